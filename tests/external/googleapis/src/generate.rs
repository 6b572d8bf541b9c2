//! Runs protoc and the three plugins over the whole corpus.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::cache::{self, Key, Outcome};
use crate::corpus::{Corpus, WELL_KNOWN};
use crate::workspace::{Workspace, stdout};

/// One run of a plugin. Each has a folder of its own, so that a change to our plugin
/// does not rerun the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// All that our plugin emits.
    Aip,
    Prost,
    Tonic,
    /// Our name types alone.
    Names,
    /// Our plugin without `allow_missing_name_field`, which must refuse the corpus. Resources are
    /// checked whatever the parts, so it asks for the cheapest.
    Strict,
    /// The OpenAPI documents. It reads the protos themselves, for their comments.
    OpenApi,
}

impl Pass {
    /// Those that write code.
    pub const ALL: [Self; 5] = [Self::Aip, Self::Prost, Self::Tonic, Self::Names, Self::Strict];

    /// The plugin, and its options.
    fn plugin(self) -> (&'static str, &'static str) {
        match self {
            Self::Aip => ("rust-aip", "allow_missing_name_field,store"),
            Self::Prost => ("prost", ""),
            Self::Tonic => ("tonic", "no_include,no_transport"),
            Self::Names => ("rust-aip", "allow_missing_name_field,only=names"),
            Self::Strict => ("rust-aip", "only=pagers"),
            Self::OpenApi => ("rust-aip", "allow_missing_name_field,only=pagers,openapi"),
        }
    }
}

pub struct Generator<'w> {
    workspace: &'w Workspace,
    plugin: PathBuf,
    /// The encoded `FileDescriptorSet` of the corpus.
    pub descriptors: PathBuf,
    key: Key,
}

impl<'w> Generator<'w> {
    /// Builds our plugin and parses the corpus.
    pub fn new(workspace: &'w Workspace) -> Result<Self> {
        let plugin = workspace.build_plugin()?;
        let (protoc, corpus) =
            (workspace.tools.join("bin/protoc"), workspace.tools.join("googleapis"));
        let mut files = Vec::new();
        find_protos(&corpus, Path::new(""), &mut files)?;
        files.sort();
        let contents = Key::of_files(files.iter().map(|file| corpus.join(file)))?;
        let key = Key::of((&files, contents, Key::of_files([&protoc])?));

        let folder = workspace.work.join("descriptors");
        let descriptors = folder.join("set.binpb");
        cache::step(&folder, key, || {
            let mut protoc = Command::new(protoc);
            protoc.arg("-I").arg(workspace.tools.join("include")).arg("-I").arg(corpus);
            protoc.args(["--include_imports", "-o"]).arg(&descriptors);
            stdout(protoc.arg(argument_file(&folder, files.iter().map(String::as_str))?))
        })?;
        Ok(Self { workspace, plugin, descriptors, key })
    }

    fn folder(&self, pass: Pass) -> PathBuf {
        self.workspace.work.join("generated").join(format!("{pass:?}").to_lowercase())
    }

    /// Where `pass` puts the code for `package`.
    pub fn file(&self, pass: Pass, package: &str) -> PathBuf {
        let ending = match pass {
            Pass::Prost => "rs",
            Pass::Tonic => "tonic.rs",
            Pass::OpenApi => "openapi.json",
            Pass::Aip | Pass::Names | Pass::Strict => "aip.rs",
        };
        self.folder(pass).join(format!("{package}.{ending}"))
    }

    /// Generates every package. The outcome is what the plugin reported.
    pub fn run(&self, pass: Pass, corpus: &Corpus<'_>) -> Result<Outcome> {
        self.run_for(pass, corpus, &corpus.packages.keys().copied().collect::<Vec<_>>())
    }

    pub fn run_for(&self, pass: Pass, corpus: &Corpus<'_>, packages: &[&str]) -> Result<Outcome> {
        let (name, options) = pass.plugin();
        let plugin = match name {
            "rust-aip" => self.plugin.clone(),
            _ => self.workspace.tools.join(format!("bin/protoc-gen-{name}")),
        };
        let folder = self.folder(pass);
        let inputs = if pass == Pass::OpenApi {
            ["include", "googleapis"].map(|it| joined("-I", &self.workspace.tools.join(it))).into()
        } else {
            vec![joined("--descriptor_set_in=", &self.descriptors)]
        };
        let run = |is_well_known: bool| -> Result<String> {
            let packages = packages.iter().filter(|name| (**name == WELL_KNOWN) == is_well_known);
            let files =
                packages.flat_map(|name| &corpus.packages[name].files).map(|file| &*file.name);
            let own_types = if is_well_known { "compile_well_known_types" } else { "" };
            let options = ["flat_output_dir", options, own_types].into_iter();
            let options: Vec<&str> = options.filter(|option| !option.is_empty()).collect();
            let output = Command::new(self.workspace.tools.join("bin/protoc"))
                .args(&inputs)
                .arg(joined("--plugin=", &plugin))
                .arg(joined(&format!("--{name}_out="), &folder))
                .arg(format!("--{name}_opt={}", options.join(",")))
                .arg(argument_file(&folder, files)?)
                .output()?;
            let report = String::from_utf8(output.stderr)?;
            if output.status.success() || (pass == Pass::Strict && report.contains(": error: ")) {
                Ok(report)
            } else {
                Err(format!("protoc-gen-{name} failed:\n{report}").into())
            }
        };
        let key = Key::of((self.key, options, packages, Key::of_files([&plugin])?));
        cache::step(&folder, key, || Ok(run(false)? + &run(true)?))
    }
}

/// Leaves out `google/protobuf`, where the corpus has protoc's own test files. The eleven files that
/// APIs import from there come with protoc.
fn find_protos(root: &Path, folder: &Path, found: &mut Vec<String>) -> Result {
    for entry in fs::read_dir(root.join(folder))? {
        let path = folder.join(entry?.file_name());
        if path.extension().is_some_and(|extension| extension == "proto") {
            found.push(path.to_string_lossy().into_owned());
        } else if root.join(&path).is_dir() && path != Path::new("google/protobuf") {
            find_protos(root, &path, found)?;
        }
    }
    Ok(())
}

/// The names are too many for a command line.
fn argument_file<'f>(folder: &Path, files: impl Iterator<Item = &'f str>) -> Result<OsString> {
    let path = folder.join("files.txt");
    fs::write(&path, files.collect::<Vec<_>>().join("\n"))?;
    Ok(joined("@", &path))
}

pub fn joined(prefix: &str, path: &Path) -> OsString {
    [prefix.as_ref(), path.as_os_str()].into_iter().collect()
}
