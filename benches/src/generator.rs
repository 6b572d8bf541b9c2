//! The plugin beside protoc-gen-prost, and `cargo check` with and without our output, on
//! `google.cloud.aiplatform.v1`. These need `scripts/install-tools`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use plugin_request::Request;
use wait4::Wait4;

use crate::report::{Goal, Report, median};

const PACKAGE: &str = "google/cloud/aiplatform/v1";

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn tool(path: &str) -> PathBuf {
    let path = repository().join(".tools").join(path);
    assert!(path.exists(), "{} is missing; run scripts/install-tools", path.display());
    path
}

pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ratios").join(name);
    fs::create_dir_all(&folder).unwrap();
    folder
}

struct Cost {
    seconds: f64,
    memory: f64,
}

/// Processor time, which a busy machine disturbs less than the clock's.
#[expect(clippy::cast_precision_loss, reason = "it ends up in a ratio")]
fn run(command: &mut Command) -> Cost {
    let done = command.stdout(Stdio::null()).spawn().unwrap().wait4().unwrap();
    assert!(done.status.success(), "{command:?} failed");
    Cost {
        seconds: (done.rusage.utime + done.rusage.stime).as_secs_f64(),
        memory: done.rusage.maxrss as f64,
    }
}

/// The `CodeGeneratorRequest` for `files`.
pub fn compile(root: &Path, files: &[String], parameter: &str) -> Vec<u8> {
    let set = scratch("sets").join("set.bin");
    let includes = [root, &tool("googleapis"), &tool("include")]
        .map(|folder| format!("-I{}", folder.display()));
    let mut protoc = Command::new(tool("bin/protoc"));
    run(protoc
        .args(includes)
        .args(["--include_imports", "--include_source_info", "-o"])
        .arg(&set)
        .args(files)
        .stderr(Stdio::null()));
    Request::new(&fs::read(set).unwrap(), files).with_parameter(parameter)
}

fn package_files() -> Vec<String> {
    let entries = fs::read_dir(tool("googleapis").join(PACKAGE))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    entries
        .filter(|name| Path::new(name).extension().is_some_and(|it| it == "proto"))
        .map(|name| format!("{PACKAGE}/{name}"))
        .collect()
}

fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(repository()).args(arguments).arg("--quiet");
    command
}

fn plugin(report: &mut Report) {
    if !report.wants("the plugin") {
        return;
    }
    run(&mut cargo(&["build", "--release", "--package", "prost-aip-build", "--features", "tonic"]));
    let ours = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .with_file_name("release")
        .join("protoc-gen-rust-aip");
    let request = |parameter: &str| {
        let file = scratch("requests").join(format!("with-{parameter}.bin"));
        fs::write(&file, compile(&tool("googleapis"), &package_files(), parameter)).unwrap();
        file
    };
    let cost = |program: &Path, request: &Path| {
        run(Command::new(program).stdin(File::open(request).unwrap()).stderr(Stdio::null()))
    };
    let prosts = request("");
    for (parameter, limit) in [("", 1.0), ("tonic", 1.0), ("only=names", 0.3)] {
        let id = format!(
            "the plugin{}",
            if parameter.is_empty() { String::new() } else { format!(" with `{parameter}`") }
        );
        let request = request(parameter);
        let pairs: Vec<_> = (0..15)
            .map(|_| (cost(&ours, &request), cost(&tool("bin/protoc-gen-prost"), &prosts)))
            .collect();
        let ratio = |of: fn(&Cost) -> f64| {
            median(pairs.iter().map(|(ours, theirs)| of(ours) / of(theirs)).collect())
        };
        report.add(
            &id,
            "time / protoc-gen-prost's",
            ratio(|cost| cost.seconds),
            Goal::AtMost(limit),
        );
        report.add(
            &id,
            "peak memory / protoc-gen-prost's",
            ratio(|cost| cost.memory),
            Goal::AtMost(1.0),
        );
    }

    for (options, others) in [("", &["prost"][..]), (",tonic", &["prost", "tonic"])] {
        let (alone, beside) =
            (request(&format!("messages{options}")), request(&format!("include{options}")));
        let ratios = (0..15).map(|_| {
            let others = others.iter().map(|name| tool(&format!("bin/protoc-gen-{name}")));
            let others: f64 = others.map(|other| cost(&other, &prosts).seconds).sum();
            cost(&ours, &alone).seconds / (cost(&ours, &beside).seconds + others)
        });
        report.add(
            &format!("the plugin with `messages{options}`"),
            "time / that of the plugins it replaces",
            median(ratios.collect()),
            Goal::AtMost(1.0),
        );
    }
}

fn check(report: &mut Report) {
    let id = "cargo check";
    if !report.wants(id) {
        return;
    }
    let folder = scratch("check");
    for (name, include) in [("with", true), ("without", false)] {
        let builder = prost_aip_build::Builder::new()
            .out_dir(folder.join(name))
            .include_file("lib.rs")
            .include(include);
        builder.compile_protos(&package_files(), &[tool("googleapis")]).unwrap();
    }
    let manifest = folder.join("Cargo.toml");
    fs::copy(repository().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let seconds = |name: &str| {
        let runtime = repository().join("runtime").display().to_string();
        let dependencies =
            format!("prost = \"0.14\"\nprost-types = \"0.14\"\nprost-aip.path = {runtime:?}");
        let package =
            format!("name = \"{name}\"\nedition = \"2024\"\n[lib]\npath = \"{name}/lib.rs\"");
        fs::write(
            &manifest,
            format!("[workspace]\n[package]\n{package}\n[dependencies]\n{dependencies}\n"),
        )
        .unwrap();
        File::options()
            .append(true)
            .open(folder.join(name).join("lib.rs"))
            .unwrap()
            .set_modified(std::time::SystemTime::now())
            .unwrap();
        run(cargo(&["check"]).arg("--manifest-path").arg(&manifest).env("CARGO_INCREMENTAL", "0"))
            .seconds
    };
    // The first run also checks the dependencies.
    seconds("without");
    let ratios = (0..5).map(|_| seconds("with") / seconds("without")).collect();
    report.add(id, "time / prost's output alone", median(ratios), Goal::AtMost(1.4));
}

pub fn measure(report: &mut Report) {
    plugin(report);
    check(report);
}
