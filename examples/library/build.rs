//! Generates prost's, tonic's and our code. It needs no protoc, and no copy of googleapis.

use prost_aip_build::{Builder, Error, Lint};

fn main() -> Result<(), Error> {
    Builder::new()
        .tonic(true)
        .lint(Lint::Deny)
        .compile_protos(&["proto/library/v1/library.proto"], &["proto"])
}
