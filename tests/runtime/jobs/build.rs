//! Generates the press's API, and a client of `google.longrunning.Operations`.

use prost_aip_build::{Builder, Error};

fn main() -> Result<(), Error> {
    Builder::new()
        .store(true)
        .descriptors(true)
        .include_file("packages.rs")
        .compile_protos(&["proto/press.proto"], &["proto"])
}
