//! Editions need protoc, so the crate is empty until `scripts/install-tools` has run.

use std::path::{Path, PathBuf};

use prost_aip_build::{Builder, Error};

fn main() -> Result<(), Error> {
    let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../.tools");
    let (protoc, conformance) = (tools.join("bin/protoc"), tools.join("conformance"));
    println!("cargo::rustc-check-cfg=cfg(has_tools)");
    println!("cargo::rerun-if-changed={}", conformance.display());
    if !conformance.exists() {
        return Ok(());
    }
    println!("cargo::rustc-cfg=has_tools");

    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    let builder = |folder: &str| {
        Builder::new().out_dir(out_dir.join(folder)).include_file("mod.rs").configure_prost(
            |config| {
                config.protoc_executable(&protoc);
            },
        )
    };
    builder("ours")
        .store(true)
        .descriptors(true)
        .openapi(true)
        .configure_tonic(|tonic| tonic.build_transport(false))
        .compile_protos(&["library.proto", "features.proto"], &["proto"])?;

    let messages = |name| format!("google/protobuf/test_messages_{name}.proto");
    let editions = ["edition2023", "proto2_editions", "proto3_editions"].map(messages);
    builder("editions").compile_protos(&editions, &[&conformance])?;
    // With an edition beside them they go through protoc too. protox spells a float's default otherwise.
    builder("twins")
        .compile_protos(&["proto2", "proto3", "edition2023"].map(messages), &[&conformance])
}
