//! Compiles protos with protoc, since protox cannot parse editions.
//!
//! protoc is given copies in a folder of their own. So it has the built-in files, and reads each
//! file in whatever encoding a build script takes.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use super::sources::{Sources, is_well_known, to_import_name};
use super::statements;
use crate::error::Error;
use crate::messages::catch_panic;

/// What prost-build puts before protoc's own words.
const FAILED: &str = "protoc failed: ";
const NOT_FOUND: &str = "a file in an edition needs protoc, which was not found";
const GET_PROTOC: &str = "install protoc 32 or later from \
    https://github.com/protocolbuffers/protobuf/releases, and put it on PATH or in the variable PROTOC";

/// The encoded `FileDescriptorSet` of `requested` and their imports.
pub(super) fn compile(
    sources: &Sources,
    requested: &[String],
    prost: &mut prost_build::Config,
) -> Result<Vec<u8>, Error> {
    println!("cargo:rerun-if-env-changed=PROTOC");
    println!("cargo:rerun-if-env-changed=PROTOC_INCLUDE");
    let scratch = tempfile::tempdir().map_err(|error| no_scratch(&error))?;
    let [root, list, set] = ["protos", "list", "set"].map(|name| scratch.path().join(name));
    let editions = copy(sources, requested, &root)?;
    // In a file, since a command line has room for only so many names.
    let names: Vec<_> = requested.iter().map(|name| argument(&root, name)).collect();
    fs::write(&list, names.join("\n")).map_err(|error| no_scratch(&error))?;

    prost.file_descriptor_set_path(&set);
    let mut run =
        |argument: String| catch_panic("prost-build", || prost.load_fds(&[argument], &[&root]));
    let error = match run(format!("@{}", list.display()))?.and_then(|_| fs::read(&set)) {
        Ok(encoded) => return Ok(encoded),
        Err(error) => error,
    };

    // Each version has its own words for an edition that it lacks, so it is asked about that alone.
    let probe = root.join("prost-aip-probe.proto");
    for (edition, place) in
        editions.iter().filter(|(it, _)| ["2023", "2024"].contains(&it.as_str()))
    {
        fs::write(&probe, format!("edition = \"{edition}\";")).map_err(|it| no_scratch(&it))?;
        let cause = match run(probe.display().to_string())? {
            Err(it) if it.kind() == ErrorKind::NotFound => NOT_FOUND,
            Err(it) if it.to_string().starts_with(FAILED) => {
                "this protoc is too old for the file's edition"
            }
            _ => continue,
        };
        return Err(Error::new(format!("{place}: error: {cause}; {GET_PROTOC}")));
    }
    Err(explain(&error, &root))
}

/// A well-known file is not copied, and goes by its import name.
fn argument(root: &Path, name: &str) -> String {
    if is_well_known(name) { name.to_owned() } else { root.join(name).display().to_string() }
}

/// Copies `requested` and all that they import. It gives each edition that it met, and where it first did.
fn copy(
    sources: &Sources,
    requested: &[String],
    root: &Path,
) -> Result<BTreeMap<String, String>, Error> {
    let (mut editions, mut faults) = (BTreeMap::new(), Vec::new());
    let mut seen = HashSet::new();
    let mut pending: Vec<_> = requested.iter().rev().map(|it| (it.clone(), it.clone())).collect();
    while let Some((name, place)) = pending.pop() {
        // protoc refuses a name like `../a.proto`, which must not be written anywhere.
        let is_plain = to_import_name(Path::new(&name)).is_some_and(|plain| plain == name);
        if !is_plain || is_well_known(&name) || !seen.insert(name.clone()) {
            continue;
        }
        match sources.read(&name) {
            Ok(Some(text)) => {
                let path = root.join(&name);
                let folder = fs::create_dir_all(path.parent().unwrap_or(root));
                folder.and_then(|()| fs::write(&path, &*text)).map_err(|it| no_scratch(&it))?;
                let imports = statements::imports(&text).into_iter().rev();
                pending.extend(
                    imports.map(|(it, (line, column))| (it, format!("{name}:{line}:{column}"))),
                );
                if let Some((edition, (line, column))) = statements::edition(&text) {
                    editions.entry(edition).or_insert_with(|| format!("{name}:{line}:{column}"));
                }
            }
            // protoc has more of these than protox, such as `go_features.proto`.
            Ok(None) if name.starts_with("google/protobuf/") => {}
            Ok(None) => {
                let advice = sources.advice(&name);
                faults.push(format!("{place}: error: import '{name}' not found; {advice}"));
            }
            Err(fault) => faults.push(fault),
        }
    }
    if faults.is_empty() { Ok(editions) } else { Err(Error::new(faults.join("\n"))) }
}

fn explain(error: &io::Error, root: &Path) -> Error {
    let text = error.to_string();
    let Some(printed) = text.strip_prefix(FAILED) else {
        return Error::new(format!("error: {text}"));
    };
    let printed = printed.replace(&format!("{}{}", root.display(), std::path::MAIN_SEPARATOR), "");
    if let Some(name) = printed.lines().find_map(missing_well_known) {
        return Error::new(format!(
            "error: protoc cannot find {name}; check its spelling, and keep the `include` folder of \
             protoc's release beside its `bin`, or name that folder in the variable PROTOC_INCLUDE"
        ));
    }
    let faults = printed.lines().filter(|line| !line.contains(": warning: ")).map(as_diagnostic);
    let faults = faults.collect::<Vec<_>>().join("\n");
    Error::new(if faults.is_empty() { "error: protoc failed, and gave no reason" } else { &faults })
}

fn missing_well_known(line: &str) -> Option<&str> {
    line.strip_suffix(": File not found.").filter(|name| name.starts_with("google/protobuf/"))
}

/// `file:line:column: error: cause`, like our own.
fn as_diagnostic(line: &str) -> String {
    match line.split_once(": ") {
        Some((place, cause)) => format!("{place}: error: {cause}"),
        None => format!("error: protoc: {line}"),
    }
}

fn no_scratch(error: &io::Error) -> Error {
    Error::new(format!("error: cannot copy the protos to a temporary folder for protoc: {error}"))
}
