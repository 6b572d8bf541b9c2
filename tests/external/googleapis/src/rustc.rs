//! Calls rustc directly, against libraries that Cargo built once.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, thread};

use crate::Result;
use crate::cache::Key;
use crate::generate::joined;
use crate::workspace::{Workspace, stdout};

const LIBRARIES: [&str; 6] =
    ["prost", "prost_aip", "prost_aip_sqlx", "prost_types", "tonic", "tonic_prost"];

pub struct Rustc {
    program: OsString,
    arguments: Vec<OsString>,
    /// Of the compiler's version, its arguments and the libraries.
    pub key: Key,
}

/// What one compilation took.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub seconds: u64,
    /// Zero where the system has no `/proc`.
    pub megabytes: u64,
}

impl Rustc {
    pub fn new(workspace: &Workspace) -> Result<Self> {
        let folder = workspace.build_libraries()?;
        let files: Vec<_> = fs::read_dir(&folder)?.collect::<std::io::Result<_>>()?;
        let mut arguments =
            vec!["--edition=2024".into(), "-Dwarnings".into(), joined("-Ldependency=", &folder)];
        let mut libraries = Vec::new();
        for name in LIBRARIES {
            let is_it = |file: &&fs::DirEntry| {
                file.file_name().to_string_lossy().split(['-', '.']).next()
                    == Some(&format!("lib{name}"))
            };
            let library = files.iter().find(is_it).ok_or(format!("Cargo built no {name}"))?.path();
            arguments.push(joined(&format!("--extern={name}="), &library));
            libraries.push(library);
        }
        let program = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
        let version = stdout(Command::new(&program).arg("-vV"))?;
        let key = Key::of((version, &arguments, Key::of_files(libraries)?));
        Ok(Self { program, arguments, key })
    }

    /// Compiles `source` as the crate `name`, into `folder`. A warning is an error.
    pub fn compile(
        &self,
        folder: &Path,
        name: &str,
        source: &str,
        arguments: &[OsString],
    ) -> Result<Cost> {
        let (root, log) = (folder.join(format!("{name}.rs")), folder.join("rustc.log"));
        fs::write(&root, source)?;
        let start = Instant::now();
        let mut rustc = Command::new(&self.program)
            .args(&self.arguments)
            .args(arguments)
            .arg(joined("--out-dir=", folder))
            .arg(root)
            .stderr(File::create(&log)?)
            .spawn()?;
        let mut megabytes = 0;
        let status = loop {
            megabytes = peak_megabytes(rustc.id()).unwrap_or(megabytes);
            match rustc.try_wait()? {
                Some(status) => break status,
                None => thread::sleep(Duration::from_millis(50)),
            }
        };
        let report = fs::read_to_string(&log)?;
        if !status.success() || !report.is_empty() {
            let start = report.lines().take(30).collect::<Vec<_>>().join("\n");
            return Err(format!("rustc ({status}), in {}:\n{start}", log.display()).into());
        }
        Ok(Cost { seconds: start.elapsed().as_secs(), megabytes })
    }
}

fn peak_megabytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()? * 1024 / 1_000_000)
}

impl Cost {
    pub fn to_record(self) -> String {
        format!("{} {}", self.seconds, self.megabytes)
    }

    pub fn from_record(record: &str) -> Result<Self> {
        let (seconds, megabytes) = record.split_once(' ').ok_or("a damaged record of a shard")?;
        Ok(Self { seconds: seconds.parse()?, megabytes: megabytes.parse()? })
    }
}
