//! How `Builder` finds protos, and what it says when it cannot.

use std::path::{Path, PathBuf};

use prost_aip_build::Builder;
use tempfile::TempDir;

use crate::support::{LIBRARY, Protos, Run, assert_contains};

fn compile(protos: &[&Path], includes: &[PathBuf]) -> Run {
    let out = TempDir::new().unwrap();
    Run::from_result(
        Builder::new().out_dir(out.path()).compile_protos(protos, includes),
        out.path(),
    )
}

#[test]
fn tells_cargo_of_each_file_that_it_read() {
    let protos = Protos::new(&[("a.proto", "package a; import 'b/library.proto';")])
        .with_import("b/library.proto", LIBRARY)
        .with_import("unused.proto", "");
    assert_eq!(
        protos.build_script().success().printed,
        "cargo:rerun-if-changed=proto/a.proto\ncargo:rerun-if-changed=proto/b/library.proto\n"
    );
}

#[test]
fn takes_a_path_or_an_import_name() {
    let protos = Protos::library();
    let (root, name) = (protos.root(), Path::new("library/v1/library.proto"));
    let expected = compile(&[name], std::slice::from_ref(&root)).success().files;
    for (proto, include) in [
        (root.join(name), root.clone()),
        (root.join(".").join(name), root.join("")),
        (root.join("library/..").join(name), root.clone()),
        (root.join(name), root.join("library/..")),
    ] {
        assert_eq!(compile(&[&proto, name], &[include]).success().files, expected);
    }
}

#[test]
fn says_why_a_proto_cannot_be_used() {
    let (protos, other) = (Protos::library(), Protos::library());
    let includes = [other.root(), protos.root()];
    let library = protos.root().join("library/v1/library.proto");
    for (run, cause) in [
        (compile(&[], &includes), "was given no protos"),
        (compile(&[Path::new("lost.proto")], &includes), "lost.proto: error: no such file"),
        (compile(&[&protos.root()], &includes), "this is a folder"),
        (compile(&[&library], &includes[..1]), "is under none of the includes"),
        (compile(&[&library], &includes), "comes first on the include path"),
    ] {
        assert_contains(&run.failure(), cause);
    }
}

#[test]
fn reports_every_broken_file_with_its_position() {
    let protos = Protos::new(&[
        ("syntax.proto", "syntax = 'proto3';\nmessage A {\n  string a = 1\n}\n"),
        ("importer.proto", "syntax = 'proto3';\nimport 'syntax.proto';\n"),
        ("import.proto", "syntax = 'proto3';\n\nimport 'common/date.proto';\n"),
        ("types.proto", "syntax = 'proto3';\nmessage B {\n  Lost a = 1;\n  Gone b = 2;\n}\n"),
        ("twice.proto", "syntax = 'proto3';\nmessage C {}\nmessage C {}\n"),
    ]);
    let error = protos.build(Builder::new()).failure();
    let expected = [
        "syntax.proto:4:1: error: expected ';' or '['",
        "import.proto:3:1: error: import 'common/date.proto' not found; add the folder",
        "types.proto:3:3: error: name 'Lost' is not defined",
        "types.proto:4:3: error: name 'Gone' is not defined",
        "twice.proto:3:9: error: name 'C' is defined twice",
    ];
    assert_eq!(error.lines().count(), expected.len(), "{error}");
    error.lines().zip(expected).for_each(|(line, expected)| assert_contains(line, expected));
}

#[test]
fn an_error_from_main_reads_as_text() {
    let printed = Protos::new(&[("a.proto", "message {")]).build_script().failure();
    assert_contains(&printed, "\nError: a.proto:1:9: error: expected an identifier");
}

#[test]
fn a_copy_of_an_annotation_file_wins() {
    let own = "syntax = 'proto3'; package google.rpc; message Status { bool mine = 1; }";
    let protos = Protos::new(&[("a.proto", "import 'google/rpc/status.proto';")]);
    let run = protos.with_import("google/rpc/status.proto", own).build(Builder::new()).success();
    assert_contains(&run.files["google.rpc.rs"], "pub mine: bool");
}

#[test]
fn a_copy_of_a_well_known_file_is_not_read() {
    let too_new = "edition = '2024'; package google.protobuf;";
    let protos = Protos::library().with_import("google/protobuf/descriptor.proto", too_new);
    assert_eq!(
        protos.build(Builder::new()).success().files,
        Protos::library().build(Builder::new()).files
    );
}

#[test]
fn a_panic_in_prost_is_an_error() {
    let clash = "enum Color { COLOR_RED = 0; RED = 1; }";
    let printed = Protos::new(&[("a.proto", clash)]).build_script().failure();
    assert_contains(&printed, "error: prost-build failed: Generated enum variant names overlap");

    let builder = Builder::new().configure_prost(|config| {
        config.type_attribute(".", "derive(Hash)");
    });
    assert_contains(&Protos::library().build(builder).failure(), "check the attributes");
}

#[test]
fn nesting_is_bounded() {
    let nested = |depth: usize| {
        let bindings = "additional_bindings {".repeat(depth - 3) + &"}".repeat(depth - 3);
        let source = format!(
            "import 'google/api/annotations.proto'; message A {{}} // {{{{{{
             service S {{ rpc M(A) returns (A) {{ option (google.api.http) = {{ {bindings} }}; }} }}"
        );
        Protos::new(&[("a.proto", source)]).build_script()
    };
    nested(64).success();
    for depth in [65, 100_000] {
        assert_contains(&nested(depth).failure(), "error: this is nested over 64 deep");
    }
}
