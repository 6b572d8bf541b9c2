//! Where things are, and what Cargo builds for the run.

use std::env;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::Result;

pub struct Workspace {
    root: PathBuf,
    /// What `scripts/install-tools` installs.
    pub tools: PathBuf,
    /// All that the run writes.
    pub work: PathBuf,
}

impl Workspace {
    pub fn find(work: Option<PathBuf>) -> Result<Self> {
        let mut metadata = cargo(Path::new(env!("CARGO_MANIFEST_DIR")));
        metadata.args(["metadata", "--no-deps", "--format-version=1"]);
        let metadata: Value = serde_json::from_str(&stdout(&mut metadata)?)?;
        let path =
            |key: &str| metadata[key].as_str().map(PathBuf::from).ok_or("odd Cargo metadata");
        let root = path("workspace_root")?;
        let tools = root.join(".tools");
        if !tools.join("googleapis").is_dir() {
            return Err("googleapis is not installed; run scripts/install-tools".into());
        }
        let work =
            std::path::absolute(work.unwrap_or(path("target_directory")?.join("googleapis")))?;
        fs::create_dir_all(&work)?;
        Ok(Self { root, tools, work })
    }

    /// Builds the plugin, and gives the path of a copy.
    pub fn build_plugin(&self) -> Result<PathBuf> {
        let folder =
            self.build("plugin", &["-p", "prost-aip-build", "--features=tonic"], |artifact| {
                artifact["executable"].as_str().into_iter().collect()
            })?;
        Ok(folder.join("protoc-gen-rust-aip"))
    }

    /// Builds the runtime and the store, and gives a folder with a copy of them and of every crate under them.
    pub fn build_libraries(&self) -> Result<PathBuf> {
        self.build("libraries", &["-p", "prost-aip-sqlx"], |artifact| {
            let files = artifact["filenames"].as_array().into_iter().flatten();
            let is_linked = |file: &&str| {
                file.rsplit('.').next().is_some_and(|end| ["rlib", "so", "dylib"].contains(&end))
            };
            files.filter_map(Value::as_str).filter(is_linked).collect()
        })
    }

    /// Copies the files that `wanted` picks, so that other builds can go on during a long run.
    fn build(
        &self,
        name: &str,
        arguments: &[&str],
        wanted: impl Fn(&Value) -> Vec<&str>,
    ) -> Result<PathBuf> {
        let folder = self.work.join(name);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir(&folder)?;
        let mut build = cargo(&self.root)
            .args(["build", "--quiet", "--message-format=json-render-diagnostics"])
            .args(arguments)
            .stdout(Stdio::piped())
            .spawn()?;
        for line in BufReader::new(build.stdout.take().ok_or("no pipe from Cargo")?).lines() {
            for file in wanted(&serde_json::from_str(&line?)?).into_iter().map(Path::new) {
                fs::copy(file, folder.join(file.file_name().unwrap_or_default()))?;
            }
        }
        if build.wait()?.success() {
            Ok(folder)
        } else {
            Err(format!("cannot build the {name}").into())
        }
    }
}

fn cargo(folder: &Path) -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(folder);
    cargo
}

/// What a command prints, if it succeeds.
pub fn stdout(command: &mut Command) -> Result<String> {
    let output = command.output();
    let program = command.get_program().display();
    let output = output.map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{program} failed ({}):\n{errors}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
