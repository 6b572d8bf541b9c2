//! What the tests share.

mod project;
mod protos;
mod request;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

pub use project::Project;
pub use protos::{Protos, Run};
pub use request::{encode_request, respond};

pub const PLUGIN: &str = env!("CARGO_BIN_EXE_test-plugin");

/// A small API with a resource, a reference and a paged RPC.
pub const LIBRARY: &str = include_str!("library.proto");

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(3).unwrap().to_owned()
}

/// The folder of the annotation files that `Builder` has built in.
pub fn built_in_protos() -> PathBuf {
    repository().join("protoc-gen-rust-aip/src/builder/protos")
}

/// A path under `.tools`, which must be there.
pub fn tool(path: &str) -> PathBuf {
    let path = repository().join(".tools").join(path);
    assert!(path.exists(), "{} is missing; run scripts/install-tools", path.display());
    path
}

pub fn write(path: &Path, content: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

/// Every file under `folder`, by its relative path. A missing folder has none.
pub fn read_tree(folder: &Path) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).into_iter().flatten().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let inside = read_tree(&entry.path()).into_iter();
            files.extend(inside.map(|(path, text)| (format!("{name}/{path}"), text)));
        } else {
            files.insert(name, String::from_utf8_lossy(&fs::read(entry.path()).unwrap()).into());
        }
    }
    files
}

#[track_caller]
pub fn assert_contains(text: &str, expected: &str) {
    assert!(text.contains(expected), "expected {expected:?} in:\n{text}");
}
