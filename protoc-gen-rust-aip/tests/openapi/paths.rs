//! Paths, their parameters and the ids of operations.

use serde_json::json;

use crate::support::{Output, generate, rpc};

fn gets(paths: &[&str]) -> Output {
    let rpcs = paths
        .iter()
        .enumerate()
        .map(|(index, path)| rpc(&format!("R{index}(Ids) -> Shelf"), &format!("get: '{path}'")));
    generate(&rpcs.collect::<Vec<_>>(), "message Ids { string name = 1; int32 page = 2; }")
}

#[test]
fn parameters_are_named_from_patterns_fields_or_collections() {
    for (template, path) in [
        ("/v1/{name=shelves/*/books/*}:lend", "/v1/shelves/{shelf}/books/{book}:lend"),
        ("/v1/{name=projects/*/locations/*}/x", "/v1/projects/{project}/locations/{location}/x"),
        (
            "/v1/{name=shelves/*/readingLamps/*}",
            "/v1/shelves/{shelf}/readingLamps/{reading_lamps_id}",
        ),
        ("/v1/{name=a/*/a/*}/pages/{page}", "/v1/a/{a_id}/a/{a_id_2}/pages/{page}"),
        ("/*/{name=*/*}", "/{segment}/{segment_2}/{segment_3}"),
        ("/", "/"),
    ] {
        let output = gets(&[template]);
        assert_eq!(output.routes(), [format!("get {path} Api.R0")]);
        assert_eq!(output.said, "");
    }
    let page = gets(&["/{page}"]).operation("R0")["parameters"][0].clone();
    assert_eq!(page["schema"], json!({"type": "integer", "format": "int32"}));
}

#[test]
fn the_fields_own_resource_names_its_ids() {
    let messages = r#"
        message Loan {
          option (google.api.resource) = {type: "a.com/Loan" pattern: "shelves/{rack}/loans/{who}~{when}"};
          string name = 1;
        }
        message OfLoan { string loan = 1 [(google.api.resource_reference).type = "a.com/Loan"]; }"#;
    let output =
        generate(&[rpc("See(OfLoan) -> Loan", "get: '/{loan=shelves/*/loans/*}'")], messages);
    assert_eq!(output.routes(), ["get /shelves/{rack}/loans/{who_when} Api.See"]);
}

#[test]
fn paths_of_one_shape_have_one_spelling() {
    let rpcs = [
        rpc("Drop(ByName) -> Shelf", "delete: '/shelves/{name}'"),
        rpc("See(ByName) -> Shelf", "get: '/{name=shelves/*}'"),
    ];
    let output = generate(&rpcs, "");
    assert_eq!(
        output.routes(),
        ["delete /shelves/{shelf} Api.Drop", "get /shelves/{shelf} Api.See"]
    );
    assert_eq!(output.operation("Drop")["parameters"][0]["name"], "shelf");
}

#[test]
fn no_binding_replaces_another() {
    let output = gets(&["/{name=shelves/*}", "/shelves/{page}", "/%73helves/*"]);
    assert_eq!(output.routes(), ["get /shelves/{shelf} Api.R0"]);
    output.assert_said(r#"Api.R1: OpenAPI leaves out GET "/shelves/{page}", because GET "/{name="#);
    output.assert_said("Api.R2: OpenAPI leaves out");

    let repeat = rpc("See(ByName) -> Shelf", "get: '/a' additional_bindings {get: '/a'}");
    let output = generate(&[repeat], "");
    assert_eq!((output.routes().len(), output.said.as_str()), (1, ""));
}

#[test]
fn a_double_wildcard_is_one_segment_unless_the_layer_routes_that_elsewhere() {
    let output = gets(&["/{name=files/**}"]);
    assert_eq!(output.routes(), ["get /files/{files_id} Api.R0"]);
    output.assert_said("a parameter is one segment");

    let output = gets(&["/{name=files/**}", "/{name=files/*}"]);
    assert_eq!(output.routes(), ["get /files/{files_id} Api.R1"]);
    output.assert_said("Api.R0: OpenAPI leaves out");
}

#[test]
fn a_warning_says_why_a_binding_is_left_out() {
    for (rule, cause) in [
        ("custom {kind: 'REPORT' path: '/a'}", "has no such method"),
        ("custom {kind: '*' path: '/a'}", "has no such method"),
        ("get: '/{title}'", "binds `title`"),
        ("get: 'a/{name'", "must start with"),
        ("post: '/a' body: 'shelf'", "its `body`, \"shelf\", is no field"),
        ("get: '/a' response_body: 'books'", "its `response_body`, \"books\", is no field"),
        ("body: '*'", "it has no method and path"),
    ] {
        let output = generate(&[rpc("See(ByName) -> Shelf", rule)], "");
        assert_eq!(output.routes(), [""; 0]);
        output.assert_said(cause);
    }
    let nested = "get: '/a' additional_bindings {get: '/b' additional_bindings {get: '/c'}}";
    generate(&[rpc("See(ByName) -> Shelf", nested)], "")
        .assert_said("inside an additional binding");
    generate(&["rpc See(ByName) returns (Shelf);".into()], "").assert_said("has no paths");

    let deep = format!("get: '/{{{}name}}'", "next.".repeat(5000));
    let chain = "message Link { string name = 1; Link next = 2; }";
    generate(&[rpc("See(Link) -> Shelf", &deep)], chain).assert_said("100 messages deep");
}

#[test]
fn ids_are_unique_and_stay_when_an_rpc_is_added() {
    let see = rpc(
        "See(ByName) -> Shelf",
        "get: '/a' additional_bindings {custom {kind: 'head' path: '/b'}}",
    );
    let before = generate(std::slice::from_ref(&see), "").routes();
    assert_eq!(before, ["get /a Api.See", "head /b Api.See.2"]);

    let other = format!("service Api_See {{ {} }}", rpc("See(ByName) -> Shelf", "get: '/c'"));
    let after = generate(&[rpc("See_2(ByName) -> Shelf", "get: '/d'"), see], &other).routes();
    assert_eq!(after[..2], before);
    assert_eq!(after[2..], ["get /c Api_See.See", "get /d Api.See_2"]);
}
