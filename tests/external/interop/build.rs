//! Generates Secret Manager from Google's protos, which are not in the repository. The crate is
//! empty unless `INTEROP_TOOLS` names the `.tools` folder, as in `.ci/steps/interop`.

use prost_aip_build::{Builder, Error};

fn main() -> Result<(), Error> {
    println!("cargo::rustc-check-cfg=cfg(has_tools)");
    println!("cargo::rerun-if-env-changed=INTEROP_TOOLS");
    let Ok(tools) = std::env::var("INTEROP_TOOLS") else { return Ok(()) };
    println!("cargo::rustc-cfg=has_tools");
    let googleapis = format!("{tools}/googleapis");
    let out_dir = std::env::var("OUT_DIR").unwrap_or_default();
    Builder::new()
        .no_client(true)
        .store(true)
        .file_descriptor_set_path(format!("{out_dir}/descriptors.bin"))
        .include_file("packages.rs")
        .compile_protos(
            &[format!("{googleapis}/google/cloud/secretmanager/v1/service.proto")],
            &[googleapis],
        )
}
