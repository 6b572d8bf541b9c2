//! The schemas of messages and their fields.

use serde_json::{Value, json};

use crate::support::{Output, generate, generate_files, reference, rpc};

/// With `M` as a request's body and as a response.
fn echo(messages: &str) -> Output {
    generate(
        &[rpc("Echo(Wrap) -> M", "post: '/a' body: 'm'")],
        &format!("message Wrap {{ M m = 1; }} {messages}"),
    )
}

fn property(declaration: &str) -> Value {
    echo(&format!("message M {{ {declaration}; }}")).schema("M")["properties"]["f"].clone()
}

#[test]
fn values_are_as_the_layer_writes_them() {
    let int64 = json!({"type": "string", "format": "int64", "pattern": "^-?[0-9]+$"});
    let words = json!({"type": "string", "enum": ["NaN", "Infinity", "-Infinity"]});
    for (declaration, schema) in [
        ("sint64 f = 1", int64.clone()),
        ("google.protobuf.Int64Value f = 1", int64.clone()),
        (
            "fixed32 f = 1",
            json!({"type": "integer", "format": "uint32", "minimum": 0, "maximum": u32::MAX}),
        ),
        ("double f = 1", json!({"anyOf": [{"type": "number", "format": "double"}, words]})),
        ("google.protobuf.Value f = 1", json!({})),
        ("google.protobuf.NullValue f = 1", json!({"type": "null"})),
        ("google.protobuf.Any f = 1", json!({"$ref": "#/components/schemas/google.protobuf.Any"})),
        ("repeated M f = 1", json!({"type": "array", "items": reference("M")})),
        (
            "map<bool, int64> f = 1",
            json!({"type": "object", "propertyNames": {"enum": ["false", "true"]}, "additionalProperties": int64}),
        ),
        (
            "string g = 1 [json_name = 'f', (google.api.field_info).format = UUID4]",
            json!({"type": "string", "format": "uuid"}),
        ),
    ] {
        assert_eq!(property(declaration), schema, "{declaration}");
    }
}

#[test]
fn an_enum_is_a_name_or_a_number() {
    let output = echo("message M { Mood f = 1; } enum Mood { CALM = 0; GLAD = 1; }");
    let forms = json!([{"type": "string", "enum": ["CALM", "GLAD"]}, {"type": "integer", "format": "int32"}]);
    assert_eq!(*output.schema("Mood"), json!({"anyOf": forms}));
}

#[test]
fn a_oneof_has_at_most_one_member_and_a_required_one_has_one() {
    let output = echo(
        "message M {
          oneof a { string x = 1 [REQUIRED]; string y = 2; }
          oneof b { string z = 3 [REQUIRED]; }
          optional string w = 4;
        }",
    );
    let each = json!([{"required": ["x"]}, {"required": ["y"]}]);
    let mut rule = json!({"if": {"anyOf": each}, "then": {"oneOf": each}});
    assert_eq!(output.schema("M")["allOf"], json!([rule]));
    rule["else"] = false.into();
    assert_eq!(output.schema("M-Input")["allOf"], json!([rule]));
    assert_eq!(output.schema("M-Input")["required"], json!(["z"]));
}

#[test]
fn a_resource_has_its_patterns_and_behaviors() {
    let output = echo("message M { Book book = 1; Shelf shelf = 2; }");
    let book = output.schema("Book");
    let resource = json!({
        "type": "api.example.com/Book", "singular": "book", "plural": "books",
        "patterns": ["shelves/{shelf}/books/{book}"], "parents": ["shelf"],
    });
    assert_eq!(book["x-aep-resource"], resource);
    assert!(output.schema("Book-Input")["x-aep-resource"].is_null());
    assert!(output.schema("Shelf")["x-aep-resource"]["plural"].is_null());
    assert_eq!(book["properties"]["reviewer"]["readOnly"], true);
    assert_eq!(book["properties"]["password"], json!({"type": "string", "writeOnly": true}));
}

#[test]
fn a_long_cycle_of_messages_takes_no_stack() {
    let links = (0..3000).map(|at| format!("message L{at} {{ L{} next = 1; }}", at + 1));
    let ends = "message L3000 { M back = 1 [REQUIRED]; } message M { L0 first = 1; }";
    let output = echo(&(links.collect::<Vec<_>>().concat() + ends));
    assert_eq!(output.schema("L3000")["properties"]["back"], reference("M"));
    assert_eq!(output.schema("L0-Input")["properties"]["next"], reference("L1-Input"));
}

#[test]
fn proto2_has_groups_and_requires_only_what_is_annotated() {
    let proto = format!(
        "syntax = 'proto2'; package api.v1;
        import 'google/api/annotations.proto'; import 'google/api/field_behavior.proto';
        message M {{
          required string id = 1;
          optional int32 size = 2 [default = 7];
          optional group Extra = 3 {{ optional string note = 4 [REQUIRED]; }}
        }}
        service Api {{ {} }}",
        rpc(
            "Echo(M) -> M",
            "post: '/a' body: '*' additional_bindings {get: '/a' response_body: 'size'}"
        ),
    );
    let output = generate_files(&[("api.proto", &proto)], "openapi");
    assert!(output.body("Echo")["required"].is_null());
    assert_eq!(output.body("Echo")["properties"]["extra"], reference("M.Extra-Input"));
    assert_eq!(output.query("Echo.2"), ["id", "size", "extra.note"]);
    assert_eq!(output.response("Echo.2")["anyOf"][1]["type"], "null");
}
