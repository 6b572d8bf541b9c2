//! Generates the fixtures. `kinds.v1` is generated twice: once as usual, and once with its types
//! marked extern, so that `wire.v1` can reach them only through their encoding.

use std::path::PathBuf;

use prost_aip_build::{Builder, Error};

fn main() -> Result<(), Error> {
    let protos = [
        "books/v1/books.proto",
        "kinds/v1/kinds.proto",
        "names/v1/names.proto",
        "shapes/v1/shapes.proto",
        "wire/v1/wire.proto",
    ];
    let protos = protos.map(|file| format!("proto/{file}"));
    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    Builder::new()
        .file_descriptor_set_path(out_dir.join("descriptors.bin"))
        .compile_protos(&protos, &["proto"])?;

    Builder::new()
        .out_dir(out_dir.join("extern"))
        .extern_path(".kinds.v1", "crate::kinds::v1")
        .extern_path(".books.v1", "crate::books::v1")
        .compile_protos(&["proto/wire/v1/wire.proto"], &["proto"])
}
