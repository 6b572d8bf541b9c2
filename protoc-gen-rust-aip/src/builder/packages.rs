//! Which of a descriptor set's packages and files a build script generates.

use std::collections::{BTreeSet, HashSet};

use crate::descriptors::{File, Pool, raw};
use crate::options::Options;

/// As with prost-build, imports are generated too, unless all that they declare is extern.
pub(super) fn in_run<'a>(pool: &'a Pool, options: &Options) -> BTreeSet<&'a str> {
    let mut extern_paths: HashSet<&str> =
        options.extern_paths.iter().map(|(path, _)| path.trim_start_matches('.')).collect();
    if !options.compile_well_known_types {
        extern_paths.insert("google.protobuf");
    }
    let is_extern = |name: &str| {
        let mut ends = name.match_indices('.').map(|(end, _)| end).chain([name.len()]);
        ends.any(|end| extern_paths.contains(&name[..end]))
    };
    let is_generated = |file: &&File| {
        let messages = pool.messages_in(file).map(|message| &message.full_name);
        let mut types = messages.chain(file.enums.iter().map(|&id| &pool[id].full_name)).peekable();
        if types.peek().is_some() {
            !types.all(|name| is_extern(name))
        } else {
            !is_extern(&file.package)
        }
    };
    let files = pool.files().iter().filter(|file| file.requested || is_generated(file));
    files.map(|file| file.package.as_str()).collect()
}

/// A descriptor set does not say which files were asked for. This takes them to be the packages
/// that have a file which nothing imports.
pub(super) fn top_files(files: &[raw::File]) -> Vec<String> {
    let imported: HashSet<&String> = files.iter().flat_map(|file| &file.dependency).collect();
    let tops = files.iter().filter(|file| !imported.contains(&file.name));
    let packages: HashSet<&String> = tops.map(|file| &file.package).collect();
    let files = files.iter().filter(|file| packages.contains(&file.package));
    files.map(|file| file.name.clone()).collect()
}
