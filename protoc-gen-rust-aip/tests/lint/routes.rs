//! protoc, buf and a build script report the same.

use std::path::{Path, PathBuf};
use std::process::Command;

use prost_aip_build::{Builder, Lint, Part, RuleSet};
use tempfile::TempDir;

use crate::api::{Api, edit, library, top, write};
use crate::{cases, comments};

const PLUGIN: &str = env!("CARGO_BIN_EXE_protoc-gen-rust-aip");

/// What the library imports from googleapis, at any distance.
const ANNOTATIONS: [&str; 8] = [
    "api/annotations",
    "api/client",
    "api/field_behavior",
    "api/http",
    "api/launch_stage",
    "api/resource",
    "longrunning/operations",
    "rpc/status",
];

fn tools() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../.tools")
}

/// The lint's lines, whatever their severity.
fn findings(text: &str) -> Vec<String> {
    let lines = text.lines().filter(|line| line.ends_with(']') && line.contains(", AIP-"));
    lines.map(|line| line.replacen(": error: ", ": warning: ", 1)).collect()
}

fn run(tool: &str, folder: &Path, arguments: &[&str]) -> Vec<String> {
    let mut command = Command::new(tools().join("bin").join(tool));
    let output = command.current_dir(folder).args(arguments).output();
    let output =
        output.unwrap_or_else(|error| panic!("{tool}: {error}; run scripts/install-tools"));
    let text = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{tool}: {text}");
    findings(&text)
}

/// Saves each API in Latin-1 and in a package of its own, so that one run of a compiler takes all.
struct Sources {
    folder: TempDir,
    names: Vec<String>,
}

impl Sources {
    fn new(apis: impl IntoIterator<Item = Api>) -> Self {
        let folder = TempDir::new().unwrap();
        for name in ANNOTATIONS.map(|name| format!("google/{name}.proto")) {
            let content = std::fs::read(tools().join("googleapis").join(&name)).unwrap();
            write(&folder.path().join(name), &content);
        }
        let names = apis.into_iter().enumerate().map(|(index, api)| {
            let text = api.text.replace("package library", &format!("package n{index}.library"));
            let latin1: Vec<u8> = text.chars().map(|c| u8::try_from(c).unwrap()).collect();
            let name = format!("n{index}/{}", api.path);
            write(&folder.path().join(&name), &latin1);
            name
        });
        Self { names: names.collect(), folder }
    }

    fn by_protoc(&self) -> Vec<String> {
        let include = format!("-I{}", tools().join("include").display());
        let plugin = format!("--plugin={PLUGIN}");
        let mut arguments = vec!["-I.", &include, &plugin, "--rust-aip_out=only=names,lint=warn:."];
        arguments.extend(self.names.iter().map(String::as_str));
        run("protoc", self.folder.path(), &arguments)
    }

    fn by_buf(&self) -> Vec<String> {
        let template = format!(
            r#"{{"version": "v2", "plugins": [{{"local": {PLUGIN:?}, "out": "out",
                "strategy": "all", "opt": ["only=names", "lint=warn"]}}]}}"#
        );
        let arguments = ["generate", "--template", &template, "--exclude-path", "google"];
        run("buf", self.folder.path(), &arguments)
    }

    fn by_build_script(&self) -> Vec<String> {
        let root = self.folder.path();
        let builder = Builder::new()
            .only(Part::Names)
            .lint(Lint::Deny)
            .lint_rule_set(RuleSet::Latest)
            .out_dir(root.join("out"));
        findings(&builder.compile_protos(&self.names, &[root]).unwrap_err().to_string())
    }
}

#[track_caller]
fn assert_same(found: &[String], by_protoc: &[String]) {
    assert_eq!(found.iter().zip(by_protoc).find(|(ours, theirs)| ours != theirs), None);
    assert_eq!(found.len(), by_protoc.len());
}

#[test]
#[ignore = "needs the tools of scripts/install-tools"]
fn all_routes_give_the_same_findings() {
    let definitions = "option java_package = \"x\";
        option (google.api.resource_definition) = {type: \"a.b/A\" pattern: \"as/{a_id}\"};
        // aip.dev/not-precedent
        option (google.api.resource_definition) = {type: \"a.b/B\" pattern: \"bs/{b_id}\"};
        option (google.api.resource_definition) = {type: \"a.b/C\" pattern: \"cs/{c_id}\"};";
    let odd_files = [
        top(definitions),
        Api { text: "// A licence.\n\n  message bare {}\n".to_owned(), ..library() },
        Api { text: "// Nothing.\n".to_owned(), ..library() },
    ];
    let failing = cases::all().filter(|case| case.expected.is_some()).map(|case| case.api);
    let sources = Sources::new(failing.chain(odd_files).chain(comments::marked()));
    let findings = sources.by_protoc();
    let count = |text: &str| findings.iter().filter(|line| line.contains(text)).count();
    assert_eq!([count("{a_id}"), count("{b_id}"), count("{c_id}")], [1, 0, 1]);
    assert_eq!(count(" warning: bare: "), 2);
    assert_same(&sources.by_buf(), &findings);
    assert_same(&sources.by_build_script(), &findings);

    // buf refuses Latin-1.
    let latin1 = edit("// Its name.", "// Caf\u{e9} aip.dev/not-precedent")
        .edit("IDENTIFIER", "REQUIRED")
        .field("// \u{e9}\n  bool is_signed = 9;");
    let sources = Sources::new([latin1]);
    let findings = sources.by_protoc();
    assert!(matches!(&findings[..], [only] if only.contains("field-is-prefix")), "{findings:#?}");
    assert_same(&sources.by_build_script(), &findings);
}
