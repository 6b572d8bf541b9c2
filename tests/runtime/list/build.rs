//! Generates the library twice: with accessors for everything, and with its people and the
//! well-known types from elsewhere.

use prost_aip_build::Builder;

// The workspaces in ../sqlite-* run this too, from their own folders.
const PROTOS: &str = "../../runtime/list/proto";
const LIBRARY: &str = "../../runtime/list/proto/library/v1/library.proto";
const LOOSE: &str = "../../runtime/list/proto/loose/v1/loose.proto";
const PEOPLE: &str = "../../runtime/list/proto/people/v1/people.proto";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = std::env::var("OUT_DIR")?;
    Builder::new().compile_protos(&[LIBRARY, LOOSE, PEOPLE], &[PROTOS])?;
    Builder::new()
        .out_dir(format!("{out}/foreign"))
        .compile_well_known_types(true)
        .extern_path(".google.protobuf", "::pbjson_types")
        .extern_path(".people.v1", "crate::people::v1")
        .configure_prost(|config| {
            config.btree_map(["."]).bytes(["."]);
        })
        .compile_protos(&[LIBRARY], &[PROTOS])?;
    Ok(())
}
