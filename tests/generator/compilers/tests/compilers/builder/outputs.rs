//! The files that `Builder` writes.

use std::fs;
use std::time::SystemTime;

use prost_aip_build::{Builder, Lint};
use tempfile::TempDir;

use crate::support::{LIBRARY, Protos, Run, assert_contains, built_in_protos, read_tree};

const NAMES_ONLY: &str = r#"
    package names.type;
    import "google/api/resource.proto";
    option (google.api.resource_definition) = { type: "a.com/Shelf" pattern: "shelves/{shelf}" };
"#;

fn descriptor_set(protos: &Protos) -> Vec<u8> {
    let mut compiler = protox::Compiler::new([protos.root(), built_in_protos()]).unwrap();
    compiler.include_imports(true).include_source_info(true);
    compiler.open_files(protos.names()).unwrap().encode_file_descriptor_set()
}

fn generate(builder: Builder, descriptor_set: &[u8]) -> Run {
    let out = TempDir::new().unwrap();
    Run::from_result(builder.out_dir(out.path()).generate(descriptor_set), out.path())
}

#[test]
fn the_file_of_prost_includes_ours_unless_told_not_to() {
    let with = Protos::library().build(Builder::new()).success();
    let without = Protos::library().build(Builder::new().include(false)).success();
    assert_eq!(
        with.names(),
        ["google.api.aip.rs", "google.api.rs", "library.v1.aip.rs", "library.v1.rs"]
    );
    let line = "include!(\"library.v1.aip.rs\");\n";
    assert_eq!(with.files["library.v1.rs"], format!("{}{line}", without.files["library.v1.rs"]));
}

#[test]
fn a_package_without_messages_gets_its_files_and_its_module() {
    let run = Protos::new(&[("a.proto", NAMES_ONLY)]).build_script().success();
    assert_contains(&run.files["names.type.aip.rs"], "pub struct ShelfName");
    assert_contains(&run.files["names.r#type.rs"], "include!(\"names.type.aip.rs\");");
    assert_contains(&run.files["names.type.rs"], "include!(\"names.r#type.rs\");");
    assert_contains(
        &run.files["mod.rs"],
        "pub mod r#type {\n        include!(concat!(env!(\"OUT_DIR\"), \"/names.r#type.rs\"));",
    );
}

#[test]
fn a_package_in_capitals_has_a_file_under_both_spellings() {
    let run =
        Protos::new(&[("a.proto", "package Shop; message A {}")]).build(Builder::new()).success();
    let spellings = run.files.iter().filter(|(name, _)| name.eq_ignore_ascii_case("shop.rs"));
    let spellings: Vec<&String> = spellings.map(|(_, code)| code).collect();
    assert_eq!(spellings.len(), if cfg!(target_os = "linux") { 2 } else { 1 });
    assert!(spellings.iter().all(|code| code.contains("pub struct A")));
}

#[test]
fn a_file_without_a_package_takes_the_default_name() {
    let protos = Protos::new(&[("a.proto", "message A {}")]);
    assert_eq!(protos.build(Builder::new()).success().names(), ["_.aip.rs", "_.rs"]);
    for name in ["root", "root.rs"] {
        let run = protos.build(Builder::new().default_package_filename(name)).success();
        assert_eq!(run.names(), ["root.aip.rs", "root.rs"]);
    }
}

#[test]
fn an_import_is_generated_unless_all_of_it_is_extern() {
    let protos = Protos::new(&[("a.proto", "package a; import 'b.proto';")])
        .with_import("b.proto", "package b.v1; message One {} message Two {}");
    let generates_b = |paths: &[&str]| {
        let builder =
            paths.iter().fold(Builder::new(), |builder, &path| builder.extern_path(path, "::b"));
        protos.build(builder).success().files.contains_key("b.v1.aip.rs")
    };
    assert!(generates_b(&[]) && generates_b(&[".b.v1.One"]) && generates_b(&[".b.v"]));
    assert!(!generates_b(&[".b"]) && !generates_b(&[".b.v1.One", ".b.v1.Two"]));
}

#[test]
fn an_include_file_in_another_folder_finds_the_code() {
    let run = Protos::library().build(Builder::new().include_file("deep/mod.rs"));
    assert_contains(&run.success().files["deep/mod.rs"], "include!(\"../library.v1.rs\");");
}

#[test]
fn two_files_of_one_name_are_an_error() {
    let protos = Protos::new(&[("a.proto", "package a;"), ("b.proto", "package a.aip;")]);
    assert_contains(
        &protos.build(Builder::new()).failure(),
        "two generated files would be called a.aip.rs",
    );
}

#[test]
fn a_failure_leaves_the_earlier_output_as_it_was() {
    let (protos, out) = (Protos::library(), TempDir::new().unwrap());
    let build = |builder: Builder| {
        builder.out_dir(out.path()).compile_protos(protos.names(), &[protos.root()])
    };
    build(Builder::new()).unwrap();
    let before = read_tree(out.path());

    // This file comes after the changed one, and cannot be written.
    fs::create_dir(out.path().join("mod.rs")).unwrap();
    let changed = Builder::new().rename("library.example.com/Book", "Title").include_file("mod.rs");
    assert_contains(&build(changed).unwrap_err().to_string(), "error: cannot write ");
    assert_eq!(read_tree(out.path()), before);
}

#[test]
fn an_unchanged_file_keeps_its_timestamp() {
    let (protos, out) = (Protos::library(), TempDir::new().unwrap());
    let folder = out.path().join("made/on/demand");
    let build = || Builder::new().out_dir(&folder).compile_protos(protos.names(), &[protos.root()]);
    build().unwrap();
    let path = folder.join("library.v1.aip.rs");
    fs::File::options()
        .append(true)
        .open(&path)
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH)
        .unwrap();
    build().unwrap();
    assert_eq!(path.metadata().unwrap().modified().unwrap(), SystemTime::UNIX_EPOCH);
}

#[test]
fn generate_writes_only_our_files() {
    let protos = Protos::library();
    let run = generate(Builder::new().tonic(true), &descriptor_set(&protos)).success();
    assert_eq!(run.names(), ["google.api.aip.rs", "library.v1.aip.rs"]);
    assert_eq!(run.ours(), protos.build(Builder::new().tonic(true)).ours());
}

#[test]
fn generate_lints_no_imported_package() {
    let protos = Protos::new(&[("a.proto", LIBRARY)]);
    let deny = || Builder::new().lint(Lint::Deny);
    assert_eq!(
        generate(deny(), &descriptor_set(&protos)).failure(),
        protos.build(deny()).failure()
    );
}

#[test]
fn generate_refuses_what_it_cannot_use() {
    let set = descriptor_set(&Protos::library());
    let with_prost = Builder::new().configure_prost(|config| {
        config.bytes(["."]);
    });
    for (run, cause) in [
        (generate(Builder::new(), LIBRARY.as_bytes()), "not a valid FileDescriptorSet"),
        (generate(Builder::new(), &[]), "it holds no file"),
        (
            generate(Builder::new().include_file("mod.rs"), &set),
            "`include_file`: `Builder::generate`",
        ),
        (generate(with_prost, &set), "`configure_prost`: `Builder::generate`"),
    ] {
        assert_contains(&run.failure(), cause);
    }
}

#[test]
fn the_written_descriptor_set_keeps_the_annotations() {
    let (protos, out) = (Protos::library(), TempDir::new().unwrap());
    let builder = Builder::new().out_dir(out.path()).file_descriptor_set_path("set.bin");
    builder.compile_protos(protos.names(), &[protos.root()]).unwrap();
    let run = generate(Builder::new(), &fs::read(out.path().join("set.bin")).unwrap()).success();
    assert_contains(run.ours()["library.v1.aip.rs"], "pub struct BookName");
}
