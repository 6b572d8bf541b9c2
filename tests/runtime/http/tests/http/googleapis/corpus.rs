//! Google's protos, as a descriptor set for each package that has a service.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use bytes::Bytes;
use prost::Message;

/// Files stay encoded, since `prost-types` drops their annotations.
#[derive(Message)]
struct FileSet {
    #[prost(bytes = "bytes", repeated, tag = "1")]
    files: Vec<Bytes>,
}

#[derive(Message)]
struct File {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(string, tag = "2")]
    package: String,
    #[prost(string, repeated, tag = "3")]
    imports: Vec<String>,
    #[prost(bytes = "bytes", repeated, tag = "6")]
    services: Vec<Bytes>,
}

/// Those that may have a binding.
fn find_protos(root: &Path, folder: &Path, found: &mut Vec<String>) {
    for entry in fs::read_dir(root.join(folder)).expect("scripts/install-tools has run") {
        let path = folder.join(entry.unwrap().file_name());
        if root.join(&path).is_dir() {
            find_protos(root, &path, found);
        } else if path.extension().is_some_and(|extension| extension == "proto")
            && String::from_utf8_lossy(&fs::read(root.join(&path)).unwrap()).contains("api.http")
        {
            found.push(path.display().to_string());
        }
    }
}

fn compile() -> Bytes {
    let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../.tools");
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (list, set) = (scratch.join("http-protos.txt"), scratch.join("http-protos.binpb"));
    let mut protos = Vec::new();
    find_protos(&tools.join("googleapis"), Path::new(""), &mut protos);
    protos.sort();
    fs::write(&list, protos.join("\n")).unwrap();
    let mut protoc = Command::new(tools.join("bin/protoc"));
    protoc.arg("-I").arg(tools.join("include")).arg("-I").arg(tools.join("googleapis"));
    protoc.args(["--include_imports", "-o"]).arg(&set).arg(format!("@{}", list.display()));
    let output = protoc.output().unwrap();
    let report = String::from_utf8_lossy(&output.stderr);
    let errors: Vec<_> = report.lines().filter(|line| !line.contains("warning:")).collect();
    assert!(output.status.success(), "{errors:#?}");
    fs::read(set).unwrap().into()
}

/// Each package's name, and its files that have services, with all that they import.
pub fn packages() -> impl Iterator<Item = (String, Vec<u8>)> {
    let encoded = FileSet::decode(compile()).unwrap().files;
    let files: Vec<File> = encoded.iter().map(|file| File::decode(file.clone()).unwrap()).collect();
    let mut reach: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
    let mut packages: BTreeMap<String, BTreeSet<usize>> = BTreeMap::new();
    // protoc puts a file after its imports.
    for (index, file) in files.iter().enumerate() {
        let imported = file.imports.iter().flat_map(|name| &reach[name.as_str()]).copied();
        let needed: BTreeSet<_> = imported.chain([index]).collect();
        if !file.services.is_empty() {
            packages.entry(file.package.clone()).or_default().extend(&needed);
        }
        reach.insert(&file.name, needed);
    }
    packages.into_iter().map(move |(package, needed)| {
        let files = needed.into_iter().map(|index| encoded[index].clone()).collect();
        (package, FileSet { files }.encode_to_vec())
    })
}
