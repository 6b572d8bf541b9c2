//! Makes each page the documentation of a module, so that its snippets become doctests.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// These have APIs of their own, and each has a step in `.ci/steps`.
const CHECKED_ELSEWHERE: [&str; 2] = ["docs/recipes.md", "docs/tutorial.md"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../..");
    println!("cargo:rerun-if-changed={}", root.join("docs").display());
    let mut pages: Vec<String> =
        ["README.md", "http/README.md", "runtime/README.md", "protoc-gen-rust-aip/README.md"]
            .map(String::from)
            .into();
    for entry in fs::read_dir(root.join("docs"))? {
        pages.push(format!("docs/{}", entry?.file_name().display()));
    }
    pages.retain(|page| !CHECKED_ELSEWHERE.contains(&page.as_str()));
    let mut modules = String::new();
    for page in pages {
        let name = page.trim_end_matches(".md").to_lowercase().replace(['/', '-'], "_");
        writeln!(
            modules,
            "#[doc = include_str!({:?})] mod {name} {{}}",
            root.join(&page).display().to_string()
        )?;
    }
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("pages.rs"), modules)?)
}
