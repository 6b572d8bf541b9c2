//! Generates the API of the recipes, and the descriptor set that protovalidate reads its rules from.

use std::env;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-env-changed=PROTOVALIDATE_PROTOS");
    let protovalidate = env::var("PROTOVALIDATE_PROTOS").map_err(
        |_| "set PROTOVALIDATE_PROTOS to the folder that holds buf/validate/validate.proto",
    )?;
    prost_aip_build::Builder::new()
        .tonic(true)
        .extern_path(".buf.validate", "::prost_protovalidate::types")
        .file_descriptor_set_path(env::var("OUT_DIR")? + "/descriptors.bin")
        .compile_protos(&["proto/teams/v1/teams.proto"], &["proto", &protovalidate])?;
    Ok(())
}
