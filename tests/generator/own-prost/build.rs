//! Runs tonic and pbjson as before, then adds the AIP code.

use std::path::PathBuf;
use std::{env, fs};

const PROTOS: [&str; 1] = ["proto/notes/v1/notes.proto"];
/// The second is any folder that has `google/api`.
const INCLUDES: [&str; 2] = ["proto", "../../../protoc-gen-rust-aip/src/builder/protos"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=proto");
    let path = PathBuf::from(env::var("OUT_DIR")?).join("descriptors.binpb");

    // To use protoc instead, remove these three lines and `skip_protoc_run`.
    let mut compiler = protox::Compiler::new(INCLUDES)?;
    compiler.include_imports(true).include_source_info(true).open_files(PROTOS)?;
    fs::write(&path, compiler.encode_file_descriptor_set())?;

    tonic_prost_build::configure()
        .file_descriptor_set_path(&path)
        .skip_protoc_run()
        .compile_well_known_types(true)
        .extern_path(".google.protobuf", "::pbjson_types")
        .compile_protos(&PROTOS, &INCLUDES)?;

    let descriptors = fs::read(&path)?;
    pbjson_build::Builder::new().register_descriptors(&descriptors)?.build(&[".notes"])?;

    prost_aip_build::Builder::new()
        .tonic(true)
        .compile_well_known_types(true) // these two as above
        .extern_path(".google.protobuf", "::pbjson_types")
        .generate(&descriptors)?;
    Ok(())
}
