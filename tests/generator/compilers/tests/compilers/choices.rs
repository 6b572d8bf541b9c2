//! `lenient`, and the options that name a request, a field or an RPC.

use crate::support::{Protos, assert_contains, encode_request};

const API: &str = r#"
service S {
  rpc CreateKey(CreateKeyRequest) returns (Key);
  rpc CreateSpareKey(CreateSpareKeyRequest) returns (Key);
  rpc Turn(TurnRequest) returns (Key);
}
message Key {
  option (google.api.resource) = { type: "a.com/Key" pattern: "keys/{key}" };
  string name = 1;
  string cut = 2;
  string brand = 3;
}
message Ring { string label = 1; }
message CreateKeyRequest { Key key = 1; string code = 2; int32 size = 3; Ring ring = 4; }
message CreateSpareKeyRequest { Key key = 1; }
message TurnRequest { string way = 1; Key key = 2; }
"#;

/// The code, and the errors or else the warnings.
fn run(body: &str, parameter: &str) -> (String, String) {
    let text = format!(
        "syntax = \"proto3\"; package a; import \"google/api/resource.proto\"; \
         import \"google/protobuf/descriptor.proto\"; {body}"
    );
    let request = encode_request(&Protos::new(&[("api.proto", text)]), parameter);
    let reply = prost_aip_build::plugin::execute(request).unwrap();
    let code = reply.response.file.iter().map(|file| file.content().to_owned()).collect();
    (code, reply.response.error.unwrap_or_else(|| reply.warnings.join("\n")))
}

#[test]
fn a_choice_that_cannot_be_followed_is_an_error() {
    assert_eq!(run(API, "create_id=.a.CreateKeyRequest.code,custom_method=.a.S.Turn").1, "");
    for (options, cause) in [
        ("create_id=CreateKeyRequest.code", "this is not a full name"),
        ("create_id=.a.CreateKeyRequest.cod", "did you mean `create_id=.a.CreateKeyRequest.code`?"),
        ("create_id=.a.CreateKeyRequest.size", "there is no such string field"),
        ("create_id=.a.CreateKeyRequest.ring.label", "this field is not in the resource"),
        ("create_id=.a.TurnRequest.way", "no Create"),
        ("create_id=.a.CreateKeyRequest.code,server_id=.a.CreateKeyRequest", "says otherwise"),
        (
            "create_id=.a.CreateKeyRequest.key.cut,create_id=.a.CreateSpareKeyRequest.key.brand",
            "name the same field for both",
        ),
        ("server_id=.a.CreateKeyRequest.code", "there is no such message"),
        ("update_patch=.a.TurnRequest.way", "there is no such message field"),
        ("update_patch=.a.TurnRequest.key", "no Update has this request"),
        ("update_mask=.a.TurnRequest.key", "there is no such `FieldMask` or string field"),
        ("update_mask=.a.TurnRequest.way", "no Update has this request"),
        ("update_mask=.a.TurnRequest.way,no_update_mask=.a.TurnRequest", "says otherwise"),
        ("update_mask=.a.TurnRequest.key.cut", "this field is inside another message"),
        ("no_update_mask=.a.TurnRequest.way", "there is no such message"),
        ("custom_method=.a.S.Tunr", "did you mean `custom_method=.a.S.Turn`?"),
        ("page_tokens=cursor", "it needs two values"),
        ("page_tokens=a-b=c", "this is no pair of fields"),
        ("page_tokens=.a.TurnRequest.way=next", "no RPC has the first field"),
    ] {
        let (code, said) = run(API, options);
        assert!(code.is_empty() && said.starts_with("error: option `"), "{options}: {said}");
        assert_contains(&said, cause);
    }
}

#[test]
fn a_choice_for_another_run_only_warns() {
    for option in ["server_id=.b.CreateLockRequest", "custom_method=.b.S.Get", "page_tokens=a=b"] {
        let (code, said) = run(API, option);
        assert!(!code.is_empty() && said.starts_with("warning: option `"), "{said}");
    }
}

#[test]
fn a_choice_for_a_request_that_is_only_imported_stops_no_run() {
    let requests = "syntax = 'proto3'; package b; message Lock { string name = 1; }
        message LockRequest { Lock lock = 1; string code = 2; }";
    let api =
        "syntax = 'proto3'; package a; import 'b.proto'; message Job { b.LockRequest step = 1; }";
    let protos = Protos::new(&[("api.proto", api)]).with_import("b.proto", requests);
    let options = "create_id=.b.LockRequest.code,update_patch=.b.LockRequest.lock,\
                   page_tokens=.b.LockRequest.code=next";
    let reply = prost_aip_build::plugin::execute(encode_request(&protos, options)).unwrap();
    assert_eq!(reply.response.error, None);
}

#[test]
fn lenient_makes_each_malformed_annotation_a_warning() {
    for (annotation, fields) in [
        (r#"type: "a.com/Bad" pattern: "bads/{bad""#, "string name = 1;"),
        (r#"type: "Bad" pattern: "bads/{bad}""#, "string name = 1;"),
        (r#"type: "a.com/Bad" pattern: "bads/{bad}""#, ""),
    ] {
        let body = format!(
            "{API} message Bad {{ option (google.api.resource) = {{ {annotation} }}; {fields} }}"
        );
        let (code, said) = run(&body, "");
        assert!(code.is_empty() && said.contains("error: a.Bad: ") && said.contains("`lenient`"));
        let (code, said) = run(&body, "lenient");
        assert!(said.contains("warning: a.Bad: ") && said.lines().count() == 1, "{said}");
        assert_contains(&code, "pub struct KeyName<");
        assert_eq!(code.contains("pub struct BadName<"), fields.is_empty());
    }
}

#[test]
fn other_options_may_have_the_numbers_of_the_aeps() {
    let body = r#"
        message Note { string type = 1; string pattern = 2; }
        extend google.protobuf.MessageOptions { Note note = 1266; }
        extend google.protobuf.FieldOptions { bool is_shiny = 1265; }
        message M {
          option (note) = { type: "a.com/M" pattern: "ms/{m}" };
          string name = 1 [(is_shiny) = true];
        }"#;
    let (code, said) = run(body, "");
    assert!(said.is_empty() && code.contains("\"a.M\"") && !code.contains("MName"), "{said}");
}
