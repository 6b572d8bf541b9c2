//! The plugin as a program, and the files that it names.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use plugin_request::Request;
use prost::Message;
use prost_types::compiler::CodeGeneratorResponse;
use prost_types::compiler::code_generator_response::Feature;

use crate::support::{LIBRARY, PLUGIN, Protos, assert_contains, encode_request, respond};

fn run(arguments: &[&str], input: &[u8]) -> Output {
    let mut command = Command::new(PLUGIN);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

fn file_names(protos: &Protos, parameter: &str) -> Vec<String> {
    let response = respond(protos, parameter);
    assert_eq!(response.error, None);
    response.file.iter().map(|file| file.name().to_owned()).collect()
}

#[test]
fn prints_its_version() {
    let output = run(&["--version"], b"");
    assert!(output.status.success());
    assert_eq!(
        text(&output.stdout),
        format!("protoc-gen-rust-aip {}\n", env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn prints_its_help() {
    let output = run(&["--help"], b"");
    assert!(output.status.success());
    assert_contains(text(&output.stdout), "--rust-aip_out=DIR");
}

#[test]
#[cfg(target_os = "linux")]
fn prints_its_help_on_a_terminal() {
    let terminal = std::fs::File::options().read(true).write(true).open("/dev/ptmx").unwrap();
    let output = Command::new(PLUGIN).stdin(terminal).output().unwrap();
    assert_eq!(output.stdout, run(&["--help"], b"").stdout);
}

#[test]
fn refuses_other_arguments() {
    let output = run(&["library.proto"], b"");
    assert_eq!(output.status.code(), Some(1));
    assert_contains(text(&output.stderr), "unknown argument `library.proto`; see --help");
}

#[test]
fn refuses_input_that_is_no_request() {
    let request = encode_request(&Protos::library(), "");
    for input in [LIBRARY.as_bytes(), &[0xFF; 20], &request[..request.len() - 1]] {
        let output = run(&[], input);
        assert_eq!((output.status.code(), text(&output.stdout)), (Some(1), ""));
        assert_contains(text(&output.stderr), "the input is not a valid CodeGeneratorRequest");
    }
}

#[test]
fn a_damaged_request_gives_all_files_or_none() {
    let request = encode_request(&Protos::library(), "tonic,lint=warn");
    // The library's own descriptor is last.
    let start = request.windows(24).rposition(|name| name == b"library/v1/library.proto").unwrap();
    let (mut refused, mut answered) = (0, 0);
    for index in (start..start + 700).step_by(5) {
        let mut damaged = request.clone();
        damaged[index] ^= 1 << (index % 7);
        match prost_aip_build::plugin::execute(damaged).map(|reply| reply.response) {
            Ok(response) if response.error.is_none() => {
                assert_eq!(response.file.len(), 1);
                answered += 1;
            }
            Ok(response) => {
                assert_eq!(response.file, []);
                refused += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 0 && answered > 0, "{refused} refused, {answered} answered");
}

#[test]
fn names_a_file_that_has_no_descriptor() {
    let request = Request::new(&[], &["lost.proto"]).with_parameter("");
    let response = prost_aip_build::plugin::execute(request).unwrap().response;
    assert_contains(response.error(), "\"lost.proto\" has no descriptor");
}

#[test]
fn declares_optional_fields_on_errors_too() {
    for (parameter, fails) in [("", false), ("bogus", true)] {
        let response = respond(&Protos::library(), parameter);
        assert_eq!(response.error.is_some(), fails);
        assert_eq!(response.supported_features, Some(Feature::Proto3Optional as u64));
    }
}

#[test]
fn warns_on_standard_error_and_still_answers() {
    let source = LIBRARY.replace("child_type = \"library.example.com/Book", "type = \"x.com/Lost");
    let output = run(&[], &encode_request(&Protos::new(&[("a.proto", source)]), ""));
    assert!(output.status.success());
    assert_contains(text(&output.stderr), ": warning: library.v1.ListBooksRequest.parent: ");
    assert_eq!(CodeGeneratorResponse::decode(&*output.stdout).unwrap().file.len(), 1);
}

#[test]
fn imports_get_no_output_and_empty_packages_do() {
    let protos = Protos::new(&[("a.proto", "package a; import 'library.proto';")]);
    assert_eq!(file_names(&protos.with_import("library.proto", LIBRARY), ""), ["a/a.aip.rs"]);
}

#[test]
fn a_package_covers_its_imported_files() {
    let protos = Protos::new(&[("a.proto", "package library.v1; import 'library.proto';")]);
    let response = respond(&protos.with_import("library.proto", LIBRARY), "");
    assert_contains(response.file[0].content(), "pub struct BookName");
}

#[test]
fn folders_are_spelled_as_modules() {
    let protos = Protos::new(&[("a.proto", "package myCorp.type.self.V1;")]);
    assert_eq!(file_names(&protos, ""), ["my_corp/r#type/self_/v1/myCorp.type.self.V1.aip.rs"]);
    assert_eq!(file_names(&protos, "flat_output_dir"), ["myCorp.type.self.V1.aip.rs"]);
}

#[test]
fn a_file_without_a_package_takes_the_default_name() {
    let protos = Protos::new(&[("a.proto", "message A {}")]);
    assert_eq!(file_names(&protos, "include"), ["_.aip.rs", "_"]);
    let named = file_names(&protos, "include,default_package_filename=root.rs");
    assert_eq!(named, ["root.aip.rs", "root.rs"]);
}

#[test]
fn include_inserts_one_line_into_the_file_of_prost() {
    let response = respond(&Protos::library(), "include");
    let [ours, insertion] = &response.file[..] else { panic!("{:?}", response.file) };
    assert_eq!((ours.name(), ours.insertion_point()), ("library/v1/library.v1.aip.rs", ""));
    assert_eq!(insertion.name(), "library/v1/library.v1.rs");
    assert_eq!(insertion.insertion_point(), "module");
    assert_eq!(insertion.content(), "include!(\"library.v1.aip.rs\");\n");
}
