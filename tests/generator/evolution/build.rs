//! Generates each version of `proto/library.proto`, and a module for it with the client program.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use prost_aip_build::Builder;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const API: &str = include_str!("proto/library.proto");

type Choose = fn(Builder) -> Builder;

/// The rivals that an option settles.
const OPTIONS: [(&str, Choose); 4] = [
    ("imported_kind", |builder| builder.rename("vendor.example.com/Book", "TitleName")),
    ("items", |builder| builder.page_items(".library.Findings.books")),
    ("own_kind", |builder| builder.rename("people.example.com/Author", "PersonName")),
    ("parent_type", |builder| builder.rename("library.example.com/BookParent", "SeriesName")),
];

fn main() -> Result {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    if let Some(version) = env::args().nth(1) {
        return generate(&out.join(&version), &version);
    }
    println!("cargo::rerun-if-changed=proto");
    let (changes, rivals) = (names("change"), names("rival"));
    let settled = names("choice").into_iter().chain(OPTIONS.map(|(rival, _)| rival));

    let mut compatible = vec![("all_changes".to_owned(), labels("change", &changes))];
    compatible.extend(changes.iter().map(|name| ((*name).to_owned(), labels("change", [name]))));
    compatible.extend(settled.map(|name| {
        (format!("settled_{name}"), [labels("rival", [&name]), labels("choice", [&name])].concat())
    }));

    let client = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/evolution/client.rs");
    let mut code = Vec::new();
    report(&out, "first", &[])?;
    for (version, labels) in &compatible {
        let report = report(&out, version, labels)?;
        code.push(format!("version!({version}, {report:?}, {:?});", client.to_string_lossy()));
    }
    let reports = rivals
        .iter()
        .map(|name| Ok((name, report(&out, &format!("rival_{name}"), &labels("rival", [name]))?)));
    let reports = reports.collect::<Result<Vec<_>>>()?;
    code.push(format!("pub const RIVALS: &[(&str, &str)] = &{reports:?};"));
    Ok(fs::write(out.join("versions.rs"), code.join("\n"))?)
}

/// The names in the labels of one kind.
fn names(kind: &str) -> BTreeSet<&'static str> {
    let blocks = API.split("/*").filter_map(|block| block.strip_prefix(kind)?.split_once(':'));
    blocks.map(|(name, _)| name.trim()).collect()
}

fn labels<'a>(kind: &str, names: impl IntoIterator<Item = &'a &'a str>) -> Vec<String> {
    names.into_iter().map(|name| format!("{kind} {name}")).collect()
}

fn uncomment(labels: &[String]) -> String {
    let mut blocks = API.split("/*");
    let start = blocks.next().unwrap_or_default().to_owned();
    blocks.fold(start, |api, block| match block.split_once(':') {
        Some((label, rest)) if labels.iter().any(|wanted| wanted == label) => {
            api + &rest.replacen("*/", "", 1)
        }
        _ => api + "/*" + block,
    })
}

/// Generates a version, and gives its warnings and errors. A child process keeps them from Cargo.
fn report(out: &Path, version: &str, labels: &[String]) -> Result<String> {
    let folder = out.join(version);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir(&folder)?;
    fs::write(folder.join("library.proto"), uncomment(labels))?;
    let child = Command::new(env::current_exe()?).arg(version).output()?;
    let (printed, errors) = (String::from_utf8(child.stdout)?, String::from_utf8(child.stderr)?);
    let warnings = printed.lines().filter_map(|line| line.strip_prefix("cargo:warning="));
    let report = warnings.chain(errors.lines()).collect::<Vec<_>>().join("\n");
    if child.status.success() || version.starts_with("rival_") {
        Ok(report)
    } else {
        Err(format!("{version}: {report}").into())
    }
}

fn generate(folder: &Path, version: &str) -> Result {
    let mut builder = Builder::new()
        .out_dir(folder)
        .include_file("mod.rs")
        .no_server(true)
        .configure_tonic(|tonic| tonic.build_transport(false));
    for (_, choose) in OPTIONS.iter().filter(|(rival, _)| version == format!("settled_{rival}")) {
        builder = choose(builder);
    }
    Ok(builder.compile_protos(&[folder.join("library.proto")], &[folder, Path::new("proto")])?)
}
