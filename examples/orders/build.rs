//! Generates prost's, tonic's and our code, and the descriptor set and OpenAPI document for the HTTP layer.

use std::path::PathBuf;

use prost_aip_build::{Builder, Error, Lint, RuleSet};

fn main() -> Result<(), Error> {
    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    Builder::new()
        .store(true)
        .openapi(true)
        .openapi_title("Orders")
        .openapi_security("key", "bearer")
        .openapi_merge("orders.v1", "google.longrunning")
        .lint(Lint::Deny)
        .lint_rule_set(RuleSet::Latest)
        .file_descriptor_set_path(out_dir.join("descriptors.bin"))
        .compile_protos(
            &["orders", "customers", "exports", "resources"]
                .map(|file| format!("proto/orders/v1/{file}.proto")),
            &["proto"],
        )
}
