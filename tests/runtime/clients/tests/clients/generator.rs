//! What the generator leaves out or refuses, and how it says so.

use std::fs;

use client_tests::both::faults::v1::{faults_routing, Request};
use prost_aip_build::Builder;

use crate::routing::readable;

macro_rules! generated {
    ($path:literal) => {
        include_str!(concat!(env!("TONIC_CODE"), "/", $path, ".aip.rs"))
    };
}

#[test]
fn each_clash_and_each_lost_helper_warns_and_nothing_else_does() {
    let expected = [
        ("awkward.v1.Clash:", "`clash_operations_`"),
        ("awkward.v1.Clash:", "`clash_routing_`"),
        ("clashes.proto:10:3: warning: awkward.v1.Clash.ListBooks:", "`list_books_pager_`"),
        ("Clash.Delete:", "`delete_operation_`"),
        ("Faults.Unresolved:", "`response_type`, \"Nowhere\", names no message"),
        ("Faults.NoOperation:", "return one `google.longrunning.Operation`"),
        ("Faults.BadVariables:", "`ids` is a list or a map"),
        ("Faults.BadVariables:", "`ratio` is not a string"),
        ("Faults.BadVariables:", "has no field \"nmae\"; did you mean `name`?"),
    ];
    let warnings: Vec<_> =
        include_str!(concat!(env!("OUT_DIR"), "/warnings.txt")).lines().collect();
    assert_eq!(warnings.len(), expected.len(), "{warnings:#?}");
    for (warning, (element, cause)) in warnings.iter().zip(expected) {
        assert!(warning.contains(element) && warning.contains(cause), "{warning}");
    }
}

#[test]
fn what_warned_is_left_out_and_the_rest_stays() {
    assert!(!generated!("both/faults.v1").contains("faults_operations"));
    let request = Request { name: "n".into(), ids: vec!["i".into()], ratio: 0.5 };
    assert_eq!(readable(&faults_routing::bad_variables(request)), "name=n");
}

#[test]
fn a_streaming_rpc_gets_no_pager() {
    let code = generated!("both/awkward.v1");
    assert!(code.contains("type_pager") && !code.contains("watch_pager"));
}

/// The error for an RPC with one routing parameter.
fn refusal(field: &str, template: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (proto, out) = (folder.path().join("api.proto"), folder.path().join("out"));
    let source = format!(
        r#"syntax = "proto3";
import "google/api/routing.proto";
message Request {{ string name = 1; repeated string ids = 2; Request next = 3; }}
service Api {{
  rpc Call(Request) returns (Request) {{
    option (google.api.routing).routing_parameters = {{ field: {field:?} path_template: {template:?} }};
  }}
}}"#
    );
    fs::write(&proto, source).unwrap();
    let error = Builder::new()
        .tonic(true)
        .out_dir(&out)
        .compile_protos(&[proto], &[folder.path()])
        .unwrap_err();
    assert!(!out.exists());
    error.to_string()
}

#[test]
fn a_broken_routing_rule_is_an_error_that_names_the_cause() {
    for (field, template, cause) in [
        ("nmae", "", "did you mean `name`?"),
        ("", "", "has no field \"\""),
        ("name.more", "", "has no field \"name.more\""),
        ("ids", "", "is a list or a map"),
        ("next", "", "is not a string"),
        ("name", "projects/*", "has no variable"),
        ("name", "{a=*", "has an unclosed brace"),
        ("name", "{a=*}/{b=*}", "exactly one variable"),
        ("name", "{=*}", "without a name"),
        ("name", "{a=}", "has an empty segment"),
        ("name", "/{a}", "has an empty segment"),
        ("name", "v{a}", "only part of a segment"),
        ("name", "{a=v*}", "only part of a segment"),
        ("name", "{a=**}/more", "`**` before its last segment"),
    ] {
        let error = refusal(field, template);
        assert!(
            error.contains("api.proto:5:3: error: Api.Call") && error.contains(cause),
            "{error}"
        );
    }
}
