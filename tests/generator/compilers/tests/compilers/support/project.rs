//! A Cargo project outside the workspace, for what only a separate build can show.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

use super::{Run, read_tree, repository, write};

pub struct Project {
    folder: PathBuf,
}

impl Project {
    /// Its folder is the same on every run, and it shares the workspace's target folder, profile
    /// and versions, so that Cargo has little to build.
    pub fn new(name: &str, edition: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let runtime = serde_json::to_string(&repository().join("runtime")).unwrap();
        let manifest = format!(
            r#"
            [workspace]
            resolver = "3"

            [package]
            name = "{name}"
            edition = "{edition}"

            [dependencies]
            prost = "0.14"
            prost-aip = {{ path = {runtime}, features = ["serde", "tonic"] }}
            prost-types = "0.14"
            tokio = {{ version = "1", features = ["rt"] }}
            tonic = {{ version = "0.14", default-features = false, features = ["codegen"] }}
            tonic-prost = "0.14"

            [profile.dev]
            debug = "line-tables-only"

            [profile.dev.package."*"]
            debug = false
            "#
        );
        write(&folder.join("Cargo.toml"), manifest);
        fs::copy(repository().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        for stale in read_tree(&folder.join("src")).keys() {
            fs::remove_file(folder.join("src").join(stale)).unwrap();
        }
        Self { folder }
    }

    pub fn add_source(&self, path: &str, content: &str) {
        write(&self.folder.join("src").join(path), content);
    }

    pub fn add_generated(&self, folder: &str, run: &Run) {
        for (path, content) in &run.files {
            self.add_source(&format!("{folder}/{path}"), content);
        }
    }

    pub fn cargo(&self, arguments: &[&str]) -> Output {
        let mut command = Command::new(env!("CARGO"));
        command.current_dir(repository()).args(arguments).arg("--quiet");
        command.arg("--manifest-path").arg(self.folder.join("Cargo.toml"));
        command.arg("--target-dir").arg(Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
        command.output().unwrap()
    }

    /// The errors and warnings about the project's own files, from `cargo check` or `cargo clippy`.
    pub fn messages(&self, subcommand: &str) -> Vec<Value> {
        let output = self.cargo(&[subcommand, "--message-format=json"]);
        let lines = std::str::from_utf8(&output.stdout).unwrap().lines();
        let messages: Vec<Value> = lines
            .map(|line| serde_json::from_str::<Value>(line).unwrap())
            .filter(|line| line["reason"] == "compiler-message")
            .filter(|line| {
                line["manifest_path"]
                    .as_str()
                    .is_some_and(|path| Path::new(path).starts_with(&self.folder))
            })
            .map(|mut line| line["message"].take())
            .collect();
        let explained =
            output.status.success() || messages.iter().any(|message| message["level"] == "error");
        assert!(explained, "{}", String::from_utf8_lossy(&output.stderr));
        messages
    }
}
