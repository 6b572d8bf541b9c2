//! Protobuf editions through each route. `tests/generator/editions` runs the code.

use std::fs;
use std::process::Command;

use prost_aip_build::{Builder, Lint};

use crate::support::{Protos, Run, assert_contains, read_tree, repository, tool};

const PONG: &str =
    "// New.\nedition = \"2023\";\npackage a;\nmessage Pong { reserved old; string id = 1; }\n";

fn fixtures() -> Protos {
    Protos::new(&Vec::from_iter(read_tree(&repository().join("tests/generator/editions/proto"))))
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn three_routes_give_the_same_bytes() {
    let protos = fixtures();
    let build_script = protos.build_with_protoc(Builder::new().store(true).openapi(true)).success();
    let plugins = [("rust-aip", "messages,store,openapi")];
    for run in [protos.protoc(&plugins).success(), protos.buf("all", &plugins).success()] {
        assert_eq!(run.files.len(), 6);
        run.assert_within(&build_script);
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn an_edition_that_is_only_imported_does_not_block_proto3() {
    let api = "syntax = 'proto3'; package api; import 'opts.proto'; message Key { string text = 1 [(opts.secret) = true]; }";
    let options = "edition = '2023'; package opts; import 'google/protobuf/descriptor.proto';
        extend google.protobuf.FieldOptions { bool secret = 50001; }";
    let protos = Protos::new(&[("api.proto", api)]).with_import("opts.proto", options);
    let build_script = protos.build_with_protoc(Builder::new()).success();
    for plugins in [[("rust-aip", "")], [("rust-aip", "messages")]] {
        protos.protoc(&plugins).success().assert_within(&build_script);
        protos.buf("all", &plugins).success().assert_within(&build_script);
    }
}

#[test]
fn without_protoc_a_build_script_says_so_and_nothing_else() {
    let importer =
        ("api.proto", "syntax = 'proto3'; import 'pong.proto'; message A { Lost a = 1; }");
    for protos in [
        Protos::new(&[("pong.proto", PONG)]),
        Protos::new(&[importer]).with_import("pong.proto", PONG),
    ] {
        let printed = protos.build_script().failure();
        let lines: Vec<_> = printed.lines().filter(|line| !line.starts_with("cargo:")).collect();
        assert_eq!(lines.len(), 1, "{printed}");
        assert_contains(lines[0], "pong.proto:2:1: error: a file in an edition needs protoc");
    }
}

#[test]
fn the_word_alone_needs_no_protoc() {
    let source =
        "/* edition */ // edition\nsyntax = 'proto3'; message edition { int32 edition = 1; }";
    Protos::new(&[("a.proto", source)]).build_script().success();
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn a_later_edition_is_refused() {
    let protos = Protos::new(&[("a.proto", "edition = '2026'; package a;")]);
    for run in
        [protos.build_with_protoc(Builder::new()), protos.protoc(&[("rust-aip", "messages")])]
    {
        assert_contains(&run.failure(), "a.proto: error: its edition is later than 2024");
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn protocs_errors_read_like_ours() {
    let failure =
        |source| Protos::new(&[("d/a.proto", source)]).build_with_protoc(Builder::new()).failure();
    assert_eq!(
        failure("edition = '2023';\nmessage A {\n\tLost a = 1;\n}"),
        "d/a.proto:3:9: error: \"Lost\" is not defined."
    );
    assert_contains(
        &failure(
            "edition = '2024';\n// import 'no.proto';\nimport option 'google/api/resourc' \"e.prot\";",
        ),
        "d/a.proto:3:1: error: import 'google/api/resource.prot' not found; write \"google/api/resource.proto\"",
    );
    assert_contains(&failure("edition = '2023'; }"), "d/a.proto:1:19: error: Expected top-level");
    assert_contains(&failure("edition = '2023'; import '../b.proto';"), "../b.proto");
}

#[cfg(unix)]
#[test]
fn a_protoc_from_before_editions_is_named_as_the_cause() {
    use std::os::unix::fs::PermissionsExt;

    let protos = Protos::new(&[("pong.proto", PONG)]);
    let old = protos.root().join("protoc");
    // What protoc 21 prints.
    let script = "#!/bin/sh\necho 'pong.proto:2:1: Expected top-level statement (e.g. \"message\").' >&2; exit 1";
    // A child writes it, so that no other test's fork holds it open when it runs.
    let written =
        Command::new("sh").args(["-c", "printf %s \"$1\" >\"$0\""]).arg(&old).arg(script).status();
    assert!(written.unwrap().success());
    fs::set_permissions(&old, fs::Permissions::from_mode(0o755)).unwrap();
    let run = protos.build(Builder::new().configure_prost(|config| {
        config.protoc_executable(&old);
    }));
    assert_contains(&run.failure(), "pong.proto:2:1: error: this protoc is too old");
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn a_build_script_reads_an_edition_however_it_was_saved() {
    let build = |bytes: Vec<u8>| {
        Protos::new(&[("pong.proto", bytes)]).build_with_protoc(Builder::new()).success().files
    };
    let utf_16 = format!("\u{FEFF}{PONG}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let others = [format!("\u{FEFF}{PONG}"), PONG.replace('\n', "\r\n"), PONG.replace('\n', "\r")];
    for saved in others.map(String::into_bytes).into_iter().chain([utf_16]) {
        assert_eq!(build(saved), build(PONG.into()));
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn the_lint_takes_an_edition_for_what_was_written() {
    let findings = fixtures().build_with_protoc(Builder::new().lint(Lint::Deny)).failure();
    assert_contains(&findings, "comment-missing");
    for rule in ["file-proto3", "resource-name-optional", "file-import-order"] {
        assert_contains(
            &fs::read_to_string(repository().join("docs/reference/lint.md")).unwrap(),
            rule,
        );
        assert!(!findings.contains(rule), "{findings}");
    }
}

/// The bytes of the first byte string after the constant `name`.
fn constant(code: &str, name: &str) -> Vec<u8> {
    let (_, rest) = code.split_once(&format!("const {name}:")).unwrap();
    let literal = &rest[rest.find("b\"").unwrap()..rest.find("\n\";").unwrap() + 2];
    syn::parse_str::<syn::LitByteStr>(literal).unwrap().value()
}

/// buf checks a set as grpcurl and other programs in Go do.
#[test]
#[ignore = "needs scripts/install-tools"]
fn the_descriptors_for_reflection_are_valid() {
    let edition = |text: &str| format!("edition = '2023'; package a; {text}");
    let protos = Protos::new(&[
        ("old.proto", "syntax = 'proto2'; package a; enum Old { ONE = 1; }".to_owned()),
        ("uses_old.proto", edition("import 'old.proto'; message U { Old old = 1; } enum Mid { MID = 0; }")),
        ("uses_mid.proto", edition("import 'uses_old.proto'; message V { map<int32, Mid> mid = 1; }")),
        ("clash.proto", edition("message C { option features.json_format = LEGACY_BEST_EFFORT; int32 a_b = 1; int32 a__b = 2; }")),
        ("mixed.proto", edition("enum Open { O = 0; } message M { int32 a = 1 [features.field_presence = IMPLICIT];
            int32 b = 2 [default = 5]; int32 c = 3 [features.field_presence = LEGACY_REQUIRED]; message _b {} }")),
        ("open.proto", edition("enum Wide { W = 0; } message N { int32 b = 2 [default = 5]; }")),
        ("api.proto", "syntax = 'proto3'; package a; import 'mixed.proto'; import 'open.proto';
            message R { Open open = 1; Wide wide = 2; } service S {}".to_owned()),
    ]);
    let run = protos.protoc(&[("rust-aip", "messages,descriptors,file_descriptor_set")]).success();
    for (file, name) in [("a/a.aip.rs", "DESCRIPTORS"), ("a/a.rs", "FILE_DESCRIPTOR_SET")] {
        let set = protos.root().join("set.binpb");
        fs::write(&set, constant(&run.files[file], name)).unwrap();
        let mut buf = Command::new(tool("bin/buf"));
        buf.env("BUF_CACHE_DIR", protos.root().join("cache")).arg("convert").arg(&set);
        buf.args(["--type=a.R", "--from=-#format=binpb", "--to=-#format=json"]);
        let mut protoc = Command::new(tool("bin/protoc"));
        protoc
            .arg("--descriptor_set_in")
            .arg(&set)
            .arg("-o")
            .arg(set.with_extension("out"))
            .args(protos.names());
        for output in [buf, protoc].map(|mut checker| checker.output().unwrap()) {
            assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        }
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn the_set_that_a_build_script_writes_generates_the_same() {
    let out = tempfile::tempdir().unwrap();
    let set = out.path().join("set.bin");
    let build_script =
        fixtures().build_with_protoc(Builder::new().file_descriptor_set_path(&set)).success();
    let again = out.path().join("again");
    let result = Builder::new().out_dir(&again).generate(&fs::read(set).unwrap());
    Run::from_result(result, &again).success().assert_within(&build_script);
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn a_bool_whose_default_is_true_gets_a_warning() {
    let source = &read_tree(&fixtures().root())["library.proto"];
    let source = source.replace("bool force = 2;", "bool force = 2 [default = true];");
    let source = source.replace("bool private = 4;", "bool private = 4 [default = true];");
    let run = Protos::new(&[("library.proto", source)]).protoc(&[("rust-aip", "")]).success();
    assert_contains(&run.printed, "library.Book.private: its default is `true`, but a filter");
    assert_contains(&run.printed, "library.DeleteShelfRequest.force: its default is `true`");
}
