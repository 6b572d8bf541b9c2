//! Generates the baseline with prost and pbjson, and the descriptors that the layer reads.

use std::path::PathBuf;
use std::{env, fs};

const INCLUDES: [&str; 2] = ["proto", "../../protoc-gen-rust-aip/src/builder/protos"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=proto");
    let mut compiler = protox::Compiler::new(INCLUDES)?;
    compiler.include_imports(true).open_file("shop/v1/shop.proto")?;
    let descriptors = compiler.encode_file_descriptor_set();
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin"), &descriptors)?;

    prost_build::Config::new()
        .compile_well_known_types()
        .extern_path(".google.protobuf", "::pbjson_types")
        .compile_fds(compiler.file_descriptor_set())?;
    pbjson_build::Builder::new().register_descriptors(&descriptors)?.build(&[".shop"])?;
    Ok(())
}
