//! Which client methods the plugin emits when an RPC's types are in another package.

use std::fs;
use std::process::Command;

use plugin_request::Request;
use prost::Message;
use prost_types::compiler::CodeGeneratorResponse;

const OTHER: &str = r#"syntax = "proto3";
package other;
message Progress {}
message Page { repeated string names = 1; string next_page_token = 2; }"#;

const LONG_RUNNING: &str = r#"service Api {
  rpc Run(Request) returns (google.longrunning.Operation) {
    option (google.longrunning.operation_info) = { response_type: "Request" metadata_type: "other.Progress" };
  }
}"#;

const PAGED: &str = "service Api { rpc List(Request) returns (other.Page); }";

/// The code for the package `api`, which has `body`, and the warnings.
fn generate(body: &str, files: &[&str], parameter: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let api = format!(
        r#"syntax = "proto3";
package api;
import "google/longrunning/operations.proto";
import "other.proto";
message Request {{ string page_token = 1; }}
{body}"#
    );
    fs::write(folder.path().join("api.proto"), api).unwrap();
    fs::write(folder.path().join("other.proto"), OTHER).unwrap();
    let built_in = concat!(env!("CARGO_MANIFEST_DIR"), "/src/builder/protos");
    let mut compiler = protox::Compiler::new([folder.path(), built_in.as_ref()]).unwrap();
    let encoded =
        compiler.include_imports(true).open_file("api.proto").unwrap().encode_file_descriptor_set();

    let input = folder.path().join("request");
    fs::write(&input, Request::new(&encoded, files).with_parameter(parameter)).unwrap();
    let mut plugin = Command::new(env!("CARGO_BIN_EXE_protoc-gen-rust-aip"));
    let output = plugin.stdin(fs::File::open(input).unwrap()).output().unwrap();
    let response = CodeGeneratorResponse::decode(output.stdout.as_slice()).unwrap();
    assert_eq!(response.error, None);
    let file = response.file.iter().find(|file| file.name() == "api/api.aip.rs").unwrap();
    (file.content().to_owned(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn an_operation_type_that_the_crate_may_lack_warns_and_gives_no_method() {
    let (code, warnings) = generate(LONG_RUNNING, &["api.proto"], "tonic");
    assert!(code.contains("api_routing") && !code.contains("other::"), "{code}");
    assert!(
        warnings.contains("api.Api.Run") && warnings.contains("generate `other`"),
        "{warnings}"
    );
}

#[test]
fn an_operation_type_that_the_crate_must_have_gives_a_method() {
    let used_by_prost = format!("{LONG_RUNNING} message Holder {{ other.Page page = 1; }}");
    for (body, files, parameter, path) in [
        (LONG_RUNNING, &["api.proto", "other.proto"][..], "tonic", "super::other::Progress"),
        (LONG_RUNNING, &["api.proto"], "tonic,extern_path=.other=::far", " ::far::Progress"),
        (&used_by_prost, &["api.proto"], "tonic", "super::other::Progress"),
    ] {
        let (code, warnings) = generate(body, files, parameter);
        assert!(code.contains("run_operation") && code.contains(path), "{code}");
        assert_eq!(warnings, "");
    }
}

#[test]
fn a_pager_needs_both_messages_in_the_run() {
    let both = ["api.proto", "other.proto"];
    assert!(generate(PAGED, &both, "tonic").0.contains("list_pager"));
    for (files, parameter) in [(&both[..1], "tonic"), (&both, "tonic,extern_path=.other=::far")] {
        let (code, warnings) = generate(PAGED, files, parameter);
        assert!(!code.contains("list_pager"), "{code}");
        assert!(warnings.contains("no pager, because other.Page"), "{warnings}");
    }
}

#[test]
fn options_choose_the_parts() {
    let parts = |parameter| {
        let (code, _) = generate(PAGED, &["api.proto", "other.proto"], parameter);
        ["__paged_request", "api_routing", "list_pager"].map(|part| code.contains(part))
    };
    assert_eq!(parts(""), [true, false, false]);
    assert_eq!(parts("tonic,only=pagers"), [true, true, true]);
    assert_eq!(parts("tonic,no_client"), [true, true, false]);
    assert_eq!(parts("tonic,only=fields"), [false, true, false]);
    assert_eq!(parts("tonic,only=names"), [false, false, false]);
}
