//! Generates the API that the benchmarks use, and its descriptors for the reflection baseline.

use std::path::PathBuf;

fn main() -> Result<(), prost_aip_build::Error> {
    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    prost_aip_build::Builder::new()
        .file_descriptor_set_path(out_dir.join("descriptors.bin"))
        .compile_protos(
            &["proto/bench/v1/bench.proto", "proto/bench/v1/products.proto"],
            &["proto"],
        )
}
