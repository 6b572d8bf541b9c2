//! Generates the test protos once for each set of options.

use std::process::Command;
use std::{env, fs};

use prost_aip_build::{Builder, Error, Part};

const SHOP: &str = "proto/shop/v1/shop.proto";
const ROUTES: &str = "proto/routes/v1/routes.proto";
const SHAPES: [&str; 2] = ["proto/shapes/v1/shapes.proto", "proto/shapes/v1/legacy.proto"];

/// Some of the protos warn on purpose. Generating in a child process keeps that out of Cargo's
/// output and leaves it in a file for the tests.
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = env::var("OUT_DIR")?;
    if env::args().len() > 1 {
        return Ok(generate(&out)?);
    }
    let child = Command::new(env::current_exe()?).arg("generate").output()?;
    if !child.status.success() {
        return Err(String::from_utf8(child.stderr)?.into());
    }
    let printed = String::from_utf8(child.stdout)?;
    let (warnings, instructions): (Vec<_>, Vec<_>) =
        printed.lines().partition(|line| line.contains(":warning="));
    fs::write(format!("{out}/warnings.txt"), warnings.join("\n"))?;
    println!("{}", instructions.join("\n"));
    Ok(())
}

fn generate(out: &str) -> Result<(), Error> {
    let into = |folder| Builder::new().out_dir(format!("{out}/{folder}"));

    let shapes =
        |folder| into(folder).only(Part::Pagers).page_items(".shapes.v1.ChosenResponse.extras");
    shapes("plain").compile_protos(&SHAPES, &["proto"])?;
    shapes("reshaped")
        .compile_well_known_types(true)
        .extern_path(".google.protobuf", "::pbjson_types")
        .configure_prost(|config| {
            config.btree_map(["."]).bytes(["."]);
            config
                .boxed(".shapes.v1.WrapperRequest.skip")
                .boxed(".shapes.v1.WrapperResponse.total_size");
        })
        .compile_protos(&SHAPES, &["proto"])?;
    into("with_ids").compile_protos(&["proto/ids/v1/ids.proto"], &["proto"])?;
    into("external")
        .tonic(true)
        .no_client(true)
        .no_server(true)
        .only(Part::Pagers)
        .extern_path(".shared.v1", "crate::both::shared::v1")
        .compile_protos(&[ROUTES], &["proto"])?;

    let rest = ["proto/awkward/v1/clashes.proto", "proto/faults/v1/faults.proto"];
    into("both").tonic(true).compile_protos(&[[SHOP, ROUTES], rest].concat(), &["proto"])?;
    let shop = |folder| into(folder).tonic(true).only(Part::Pagers);
    shop("client_only").no_server(true).compile_protos(&[SHOP], &["proto"])?;
    shop("server_only").no_client(true).compile_protos(&[SHOP], &["proto"])?;

    // `.ci/steps/interop` makes the last three folders again with protoc and the plugins.
    println!("cargo::rerun-if-env-changed=PLUGIN_CODE");
    println!("cargo::rustc-env=TONIC_CODE={}", env::var("PLUGIN_CODE").as_deref().unwrap_or(out));
    Ok(())
}
