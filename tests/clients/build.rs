//! Generates the test protos once for each set of options.

use std::env;

use prost_aip_build::{Builder, Error, Part};

const SHOP: &str = "proto/shop/v1/shop.proto";
const ROUTES: &str = "proto/routes/v1/routes.proto";
const SHAPES: [&str; 2] = ["proto/shapes/v1/shapes.proto", "proto/shapes/v1/legacy.proto"];

fn main() -> Result<(), Error> {
    let out = env::var("OUT_DIR").expect("Cargo sets OUT_DIR");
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
    into("external")
        .tonic(true)
        .no_client(true)
        .no_server(true)
        .only(Part::Pagers)
        .extern_path(".shared.v1", "crate::both::shared::v1")
        .compile_protos(&[ROUTES], &["proto"])?;

    // `.ci/steps/interop` makes the same three folders with protoc and the plugins.
    println!("cargo::rerun-if-env-changed=PLUGIN_CODE");
    if let Ok(folder) = env::var("PLUGIN_CODE") {
        println!("cargo::rustc-env=TONIC_CODE={folder}");
        return Ok(());
    }
    println!("cargo::rustc-env=TONIC_CODE={out}");
    let awkward = "proto/awkward/v1/clashes.proto";
    into("both").tonic(true).compile_protos(&[SHOP, ROUTES, awkward], &["proto"])?;
    into("client_only")
        .tonic(true)
        .no_server(true)
        .only(Part::Pagers)
        .compile_protos(&[SHOP], &["proto"])?;
    into("server_only")
        .tonic(true)
        .no_client(true)
        .only(Part::Pagers)
        .compile_protos(&[SHOP], &["proto"])
}
