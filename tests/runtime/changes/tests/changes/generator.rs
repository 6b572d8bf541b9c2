//! Which requests get a plan, and what the generator says when it cannot tell.

use std::fs;

use plugin_request::Request;

const API: &str = r#"syntax = "proto3";
package api;
import "google/api/annotations.proto";
import "google/api/resource.proto";
import "google/protobuf/timestamp.proto";
import "other.proto";
message Book {
  option (google.api.resource) = {type: "api.example.com/Book" pattern: "books/{book}"};
  string name = 1;
  google.protobuf.Timestamp delete_time = 2;
}
message Nothing {}
message ByName { string name = 1; }
message Also { string name = 1; }
message OfPen { string name = 1 [(google.api.resource_reference).type = "other.example.com/Pen"]; }
"#;

const OTHER: &str = r#"syntax = "proto3";
package other;
import "google/api/resource.proto";
message Pen {
  option (google.api.resource) = {type: "other.example.com/Pen" pattern: "pens/{pen}"};
  string name = 1;
}"#;

const DELETE: &str = "rpc DeleteBook(ByName) returns (Nothing);";

/// The code for the package `api`, and the error or the warnings.
fn generate(rpcs: &str, options: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("api.proto"), format!("{API} service Api {{ {rpcs} }}")).unwrap();
    fs::write(folder.path().join("other.proto"), OTHER).unwrap();
    let built_in =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../../protoc-gen-rust-aip/src/builder/protos");
    let mut compiler = protox::Compiler::new([folder.path(), built_in.as_ref()]).unwrap();
    let set =
        compiler.include_imports(true).open_file("api.proto").unwrap().encode_file_descriptor_set();
    let request = Request::new(&set, &["api.proto", "other.proto"]).with_parameter(options);
    let outcome = prost_aip_build::plugin::execute(request).unwrap();
    let file = outcome.response.file.iter().find(|file| file.name() == "api/api.aip.rs");
    let said = outcome.response.error.clone().unwrap_or_else(|| outcome.warnings.join("\n"));
    (file.map(|file| file.content().to_owned()).unwrap_or_default(), said)
}

#[test]
fn a_delete_that_may_be_soft_or_hard_waits_for_the_option() {
    let (code, said) = generate(DELETE, "");
    assert!(code.contains("TargetRequest for ByName") && !code.contains("DeleteRequest for"));
    assert!(
        said.contains("warning: api.Api.DeleteBook")
            && said.contains("soft_delete=api.example.com/Book=true"),
        "{said}"
    );

    for choice in ["true", "false"] {
        let (code, said) = generate(DELETE, &format!("soft_delete=api.example.com/Book={choice}"));
        assert!(code.contains(&format!("bool = {choice};")) && said.is_empty(), "{said}");
    }
    let (code, said) = generate(&format!("{DELETE} rpc UndeleteBook(Also) returns (Book);"), "");
    assert!(
        code.contains("bool = true;")
            && code.contains("UndeleteRequest for Also")
            && said.is_empty()
    );
}

#[test]
fn a_bad_option_is_an_error() {
    for (option, expected) in [
        ("api.example.com/Book=soft", "`true` or `false`"),
        ("api.example.com/Book", "two values"),
        ("Book=true", "a service and a kind"),
        ("api.example.com/Bok=true", "did you mean `soft_delete=api.example.com/Book=true`"),
        ("other.example.com/Pen=true", "has no Timestamp `delete_time`"),
        ("api.example.com/Book=true,soft_delete=api.example.com/Book=false", "keep one"),
    ] {
        let (code, said) = generate(DELETE, &format!("soft_delete={option}"));
        assert!(code.is_empty() && said.contains(expected), "{said}");
    }
}

#[test]
fn only_a_custom_method_that_may_write_its_own_packages_resource_can_edit() {
    let edits = |rpcs| generate(rpcs, "").0.contains("EditRequest for");
    assert!(edits("rpc LendBook(ByName) returns (Nothing);"));
    assert!(!edits("rpc Lend(ByName) returns (Nothing);"));
    assert!(!edits(
        r#"rpc ReadBook(ByName) returns (Book) { option (google.api.http).get = "/{name=books/*}:read"; }"#
    ));
    assert!(!edits("rpc FillPen(OfPen) returns (Nothing);"));
}
