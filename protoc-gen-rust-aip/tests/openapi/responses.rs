//! Errors, streams, pages and long-running operations.

use serde_json::json;

use crate::support::{generate, generate_with, reference, rpc};

#[test]
fn a_stream_has_each_form_and_may_end_in_an_error() {
    let output = generate(&[rpc("Watch(ByName) -> stream Book", "get: '/a'")], "");
    let responses = &output.operation("Watch")["responses"];
    let error = &responses["default"]["content"]["application/json"]["schema"];
    assert_eq!(error["$ref"], "#/components/schemas/aip-Error");
    let item = json!({"anyOf": [reference("Book"), error]});
    assert_eq!(*output.response("Watch"), json!({"type": "array", "items": item}));
    for form in ["application/x-ndjson", "text/event-stream"] {
        assert_eq!(responses["200"]["content"][form]["x-aip-item"], item);
    }
}

#[test]
fn a_response_body_is_null_where_the_layer_writes_that() {
    let rule = "get: '/a' response_body: 'book'
        additional_bindings {get: '/b' response_body: 'note'}
        additional_bindings {get: '/c' response_body: 'tags'}";
    let reply =
        "message Reply { Book book = 1; optional string note = 2; repeated string tags = 3; }";
    let output = generate(&[rpc("See(ByName) -> Reply", rule)], reply);
    assert_eq!(*output.response("See"), reference("Book"));
    assert_eq!(*output.response("See.2"), json!({"anyOf": [{"type": "string"}, {"type": "null"}]}));
    assert_eq!(output.response("See.3")["type"], "array");
}

#[test]
fn paging_names_the_fields_that_have_the_roles() {
    let messages = "
        message Ask { string cursor = 1; int32 max_results = 2; }
        message Page { repeated Book books = 1; string next_cursor = 2; int32 total_size = 3; }";
    let rpcs =
        [rpc("ListBooks(Ask) -> Page", "get: '/a' additional_bindings {post: '/a' body: '*'}")];
    assert!(generate(&rpcs, messages).operation("ListBooks")["x-aip-paging"].is_null());

    let output = generate_with(&rpcs, messages, "openapi,page_tokens=cursor=next_cursor");
    let paging = json!({
        "in": "query", "pageToken": "cursor", "pageSize": "maxResults",
        "items": "books", "nextPageToken": "nextCursor", "totalSize": "totalSize",
    });
    assert_eq!(output.operation("ListBooks")["x-aip-paging"], paging);
    assert_eq!(output.operation("ListBooks.2")["x-aip-paging"]["in"], "body");
}

#[test]
fn an_operation_has_its_response_and_metadata_types() {
    let export = |response: &str, metadata: &str| {
        let info = format!(
            "option (google.longrunning.operation_info) = \
             {{response_type: '{response}' metadata_type: '{metadata}'}}; option"
        );
        let rpc = rpc("Export(ByName) -> google.longrunning.Operation", "post: '/a'");
        generate(&[rpc.replace("option", &info)], "")
    };
    let output = export("Book", "google.protobuf.Timestamp");
    let time = json!({"type": "string", "format": "date-time"});
    assert_eq!(
        output.operation("Export")["x-aep-long-running-operation"],
        json!({"response": {"schema": reference("Book")}, "metadata": {"schema": time}})
    );
    let typed = &output.response("Export")["allOf"][1]["properties"];
    assert_eq!(typed["response"]["allOf"][0]["properties"]["@type"]["pattern"], r"/api\.v1\.Book$");
    assert_eq!(typed["response"]["allOf"][1], reference("Book"));
    assert_eq!(typed["metadata"]["properties"]["value"], time);

    let output = export("Book", "Progress");
    output.assert_said("its `metadata_type`, \"Progress\", names no message");
    assert!(output.operation("Export")["x-aep-long-running-operation"]["metadata"].is_null());
}
