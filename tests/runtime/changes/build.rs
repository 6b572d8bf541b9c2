//! Generates the fixtures.

use prost_aip_build::{Builder, Error};

fn main() -> Result<(), Error> {
    let protos = ["figures", "library", "loose", "newer", "older"]
        .map(|name| format!("proto/{name}/{name}.proto"));
    Builder::new()
        .soft_delete("loose.example.com/Memo", true)
        .soft_delete("loose.example.com/Draft", false)
        .compile_protos(&protos, &["proto"])
}
