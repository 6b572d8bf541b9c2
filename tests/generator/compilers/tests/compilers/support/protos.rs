//! A folder of protos, and the ways to generate code from it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use prost_aip_build::Builder;
use serde_json::json;
use tempfile::TempDir;

use super::{LIBRARY, PLUGIN, built_in_protos, read_tree, tool, write};

pub struct Protos {
    folder: TempDir,
    /// The files to generate.
    names: Vec<String>,
}

/// What a route printed and wrote.
pub struct Run {
    pub succeeded: bool,
    /// Standard output, then standard error.
    pub printed: String,
    pub files: BTreeMap<String, String>,
}

impl Protos {
    pub fn new(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Self {
        let names = files.iter().map(|(name, _)| name.as_ref().to_owned()).collect();
        let protos = Self { folder: TempDir::new().unwrap(), names };
        for (name, content) in files {
            write(&protos.root().join(name.as_ref()), content);
        }
        protos
    }

    pub fn library() -> Self {
        Self::new(&[("library/v1/library.proto", LIBRARY)])
    }

    /// Adds a file that can be imported, but is not asked for.
    pub fn with_import(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        write(&self.root().join(name), content);
        self
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The include folder.
    pub fn root(&self) -> PathBuf {
        self.folder.path().join("proto")
    }

    /// Runs `builder` in this process. Of what it prints, only an error is kept.
    pub fn build(&self, builder: Builder) -> Run {
        let out = TempDir::new().unwrap();
        let result = builder.out_dir(out.path()).compile_protos(&self.names, &[self.root()]);
        Run::from_result(result, out.path())
    }

    /// The same, with the pinned protoc for editions.
    pub fn build_with_protoc(&self, builder: Builder) -> Run {
        self.build(builder.configure_prost(|config| {
            config.protoc_executable(tool("bin/protoc"));
        }))
    }

    /// Runs a default `Builder` in a process of its own, as Cargo would.
    pub fn build_script(&self) -> Run {
        self.build_script_with_tonic("off")
    }

    /// `mode` is `off`, `default`, `no_transport` or `no_client`.
    pub fn build_script_with_tonic(&self, mode: &str) -> Run {
        let out = TempDir::new().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_test-build-script"));
        command.current_dir(self.folder.path()).env("OUT_DIR", out.path()).env("TONIC", mode);
        // With no PATH there is no protoc to find.
        command.env("PATH", "").env_remove("PROTOC");
        command.arg("proto").args(self.names.iter().map(|name| format!("proto/{name}")));
        Run::from_command(&mut command, out.path())
    }

    /// `plugins` are names like `prost` and `rust-aip`, each with its options.
    pub fn protoc(&self, plugins: &[(&str, &str)]) -> Run {
        let out = TempDir::new().unwrap();
        let mut command = Command::new(tool("bin/protoc"));
        for include in [self.root(), built_in_protos(), tool("include")] {
            command.arg("-I").arg(include);
        }
        for (name, options) in plugins {
            command.arg(format!("--plugin=protoc-gen-{name}={}", executable(name).display()));
            command.arg(format!("--{name}_out={}", out.path().display()));
            command.arg(format!("--{name}_opt={options}"));
        }
        Run::from_command(command.args(&self.names), out.path())
    }

    /// `strategy` is `all` or `directory`.
    pub fn buf(&self, strategy: &str, plugins: &[(&str, &str)]) -> Run {
        let folder = self.folder.path();
        for (name, text) in read_tree(&built_in_protos()) {
            if !self.root().join(&name).exists() {
                write(&self.root().join(name), text);
            }
        }
        let plugins = plugins.iter().map(|(name, options)| {
            json!({"local": executable(name), "out": ".", "opt": options, "strategy": strategy})
        });
        let template = json!({"version": "v2", "plugins": plugins.collect::<Vec<_>>()});
        write(&folder.join("buf.yaml"), "version: v2\nmodules:\n  - path: proto\n");
        write(&folder.join("buf.gen.yaml"), template.to_string());

        let out = TempDir::new().unwrap();
        let mut command = Command::new(tool("bin/buf"));
        command.current_dir(folder).env("BUF_CACHE_DIR", folder.join("cache"));
        command.arg("generate").arg("--output").arg(out.path());
        command.args(self.names.iter().map(|name| format!("--path=proto/{name}")));
        Run::from_command(&mut command, out.path())
    }
}

fn executable(plugin: &str) -> PathBuf {
    if plugin == "rust-aip" { PLUGIN.into() } else { tool(&format!("bin/protoc-gen-{plugin}")) }
}

impl Run {
    pub fn from_result(result: Result<(), prost_aip_build::Error>, out: &Path) -> Self {
        Self {
            succeeded: result.is_ok(),
            printed: result.err().map(|error| error.to_string()).unwrap_or_default(),
            files: read_tree(out),
        }
    }

    fn from_command(command: &mut Command, out: &Path) -> Self {
        let output = command.output().unwrap();
        Self {
            succeeded: output.status.success(),
            printed: String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into(),
            files: read_tree(out),
        }
    }

    #[track_caller]
    pub fn success(self) -> Self {
        assert!(self.succeeded, "{}", self.printed);
        self
    }

    /// What a run printed that failed, as it should, without a panic and without writing anything.
    #[track_caller]
    pub fn failure(self) -> String {
        assert!(!self.succeeded, "it succeeded:\n{}", self.printed);
        assert!(!self.printed.contains("panicked"), "{}", self.printed);
        assert_eq!(self.names(), [""; 0], "it wrote files:\n{}", self.printed);
        self.printed
    }

    /// That `build_script` wrote each of these files too, byte for byte, but for the tree of modules.
    #[track_caller]
    pub fn assert_within(&self, build_script: &Self) {
        assert!(!self.files.is_empty());
        for (path, code) in self.files.iter().filter(|(path, _)| *path != "mod.rs") {
            let name = path.rsplit('/').next().unwrap();
            let escaped = build_script.files.get(&name.replace(".type.rs", ".r#type.rs"));
            let other = escaped.unwrap_or_else(|| panic!("the build script wrote no {name}"));
            code.lines().zip(other.lines()).for_each(|(ours, its)| assert_eq!(ours, its, "{path}"));
            assert!(code == other, "{path} differs");
        }
    }

    pub fn names(&self) -> Vec<&str> {
        self.files.keys().map(String::as_str).collect()
    }

    /// Our files, by their names without folders.
    pub fn ours(&self) -> BTreeMap<&str, &str> {
        let ours = self.files.iter().filter(|(path, _)| path.ends_with(".aip.rs"));
        ours.map(|(path, text)| (path.rsplit('/').next().unwrap(), text.as_str())).collect()
    }
}
