//! Makes each page the documentation of a module, so that its snippets become doctests.
//!
//! `examples/library` does not use the option `store`, so a page that needs it gets a copy of that API.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// These have APIs of their own. `.ci/steps/recipes` and `.ci/steps/tutorial` check them.
const CHECKED_ELSEWHERE: [&str; 2] = ["docs/reference/recipes.md", "docs/guide/"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../..");
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    let protos = root.join("examples/library/proto");
    prost_aip_build::Builder::new()
        .store(true)
        .include_file("packages.rs")
        .compile_protos(&[protos.join("library/v1/library.proto")], &[protos])?;

    println!("cargo:rerun-if-changed={}", root.join("docs").display());
    let mut pages: Vec<String> =
        ["README.md", "http/README.md", "runtime/README.md", "protoc-gen-rust-aip/README.md"]
            .map(String::from)
            .into();
    for part in ["docs/guide", "docs/reference", "docs/internals"] {
        for entry in fs::read_dir(root.join(part))? {
            pages.push(format!("{part}/{}", entry?.file_name().display()));
        }
    }
    pages.retain(|page| !CHECKED_ELSEWHERE.iter().any(|start| page.starts_with(start)));
    let mut modules = String::new();
    for page in pages {
        let name = page.trim_end_matches(".md").to_lowercase().replace(['/', '-'], "_");
        let mut path = root.join(&page);
        println!("cargo:rerun-if-changed={}", path.display());
        let text = fs::read_to_string(&path)?;
        if text.contains("library_store") {
            path = out_dir.join(format!("{name}.md"));
            let text = text.replace("library::v1", "manual::library::v1");
            fs::write(&path, text.replace("library::google", "manual::google"))?;
        }
        writeln!(
            modules,
            "#[doc = include_str!({:?})] mod {name} {{}}",
            path.display().to_string()
        )?;
    }
    Ok(fs::write(out_dir.join("pages.rs"), modules)?)
}
