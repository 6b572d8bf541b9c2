//! HTTP bindings and custom methods.

use super::{Case, check, fails, passes};
use crate::api::{edit, library, resource, rpc};

pub fn cases() -> Vec<Case> {
    [bindings(), custom_methods()].into_iter().flatten().collect()
}

#[test]
fn each_rule_finds_its_faults_and_no_others() {
    check(cases());
}

fn bindings() -> Vec<Case> {
    vec![
        fails(
            "http-binding",
            rpc("rpc Watch(Progress) returns (stream Progress);"),
            "Watch: it has no HTTP binding",
        ),
        passes("http-binding", rpc("rpc Chat(stream Progress) returns (stream Progress);")),
        fails("http-template", edit("*}:scan", "*:scan"), "is malformed"),
        fails("http-template", edit("/v1/{book", "v1/{book"), "is malformed"),
        fails(
            "http-template",
            edit("{book.name=", "{book.title="),
            "`book.title` is no singular field",
        ),
        passes(
            "http-template",
            edit("{book.name=shelves/*/books/*}", "{book.state}/{book.name=**}"),
        ),
        fails(
            "http-reference",
            edit("shelves/*/books/*}\"}", "books/*}\"}"),
            r#""books/*", which never parses as library.example.com/Book"#,
        ),
        fails(
            "http-reference",
            edit("{parent=shelves/*}", "{parent=users/*}"),
            "never parses as a parent of library.example.com/Book",
        ),
        fails(
            "http-reference",
            edit("{book.name=shelves/*/books/*}", "{book.name}"),
            r#"`book.name` the form "*""#,
        ),
        fails(
            "http-reference",
            edit(
                "/books\"}",
                "/books\" additional_bindings {get: \"/v1/{parent=users/*}/books\"}}",
            ),
            r#""users/*""#,
        ),
        passes("http-reference", edit("shelves/*/books/*", "*/main/**")),
        passes("http-reference", edit("{book}", "{book=**}").edit("books/*", "books/*/*")),
        fails(
            "http-verb",
            edit("get: \"/v1/{name", "post: \"/v1/{name"),
            "use `get` [http-verb, AIP-131]",
        ),
        fails("http-verb", edit("patch:", "put:"), "use `patch` [http-verb, AIP-134]"),
        fails(
            "http-verb",
            edit("post: \"/v1/{name", "patch: \"/v1/{name"),
            "only reads [http-verb, AIP-136]",
        ),
        passes(
            "http-verb",
            edit("patch:", "put:").edit("FieldMask update_mask", "Timestamp read_time"),
        ),
        fails("http-body", edit("body: \"book\"", "body: \"*\""), r#"write `body: "book"`"#),
        fails("http-body", edit("body: \"*\"", ""), r#"write `body: "*"`"#),
        fails("http-body", edit("{delete:", "{body: \"*\" delete:"), "remove `body`"),
        passes("http-body", edit("post: \"/v1/{name", "get: \"/v1/{name").edit("body: \"*\"", "")),
        fails(
            "http-path",
            edit("{book.name=shelves/*/books/*}", "books"),
            "make `book.name` its only variable",
        ),
        fails(
            "http-path",
            edit("{parent=shelves/*}/books", "books"),
            "make `parent` its only variable",
        ),
        fails(
            "http-path",
            edit("{parent=shelves/*}/books", "{parent=shelves/*}"),
            "end it in the collection",
        ),
        fails("http-path", edit("books/*}\"}", "books/*}:get\"}"), "remove the `:`"),
        passes(
            "http-path",
            edit("rpc GetBook", "rpc GetBookLongRunning").edit("books/*}\"}", "books/*}:get\"}"),
        ),
        passes(
            "http-path",
            edit("{parent=shelves/*}/books", "books")
                .edit("singular:", "pattern: \"books/{book}\" singular:"),
        ),
    ]
}

fn custom_methods() -> Vec<Case> {
    vec![
        fails("http-custom-verb", edit(":scan", "/scan"), "end the path in `:scan` or `:scanBook`"),
        fails("http-custom-verb", edit(":scan", ":scan_book"), "is not camelCase"),
        fails("http-custom-verb", edit(":scan", ":scanner"), "does not match the RPC's name"),
        fails(
            "http-custom-verb",
            edit("ScanBook", "BatchScanBooks").edit(":scan", ":batch"),
            "`:batchScan`",
        ),
        passes("http-custom-verb", edit(":scan", ":scanBook")),
        passes("http-custom-verb", edit("ScanBook", "LookUpBook").edit(":scan", ":lookup")),
        fails("method-preposition", edit("ScanBook", "ScanBookForUser"), "the preposition `for`"),
        passes("method-preposition", edit("ScanBook", "SignInToken")),
        passes(
            "method-preposition",
            rpc("rpc GetPathToShelf(Progress) returns (PathToShelf);")
                .top(&resource("PathToShelf", &["paths/{path}"])),
        ),
        fails(
            "method-async",
            edit("ScanBook", "ScanBookAsync"),
            "call it `ScanBook`, or `ScanBookLongRunning`",
        ),
        passes("method-async", edit("ScanBook", "StopAsyncReplication")),
        fails(
            "method-operation-info",
            rpc("rpc Sort(Progress) returns (google.longrunning.Operation);"),
            "so it gets no typed operation",
        ),
        fails(
            "method-operation-info",
            edit("metadata_type: \"Progress\"", ""),
            "has no `metadata_type`",
        ),
        fails(
            "method-operation-info",
            edit("response_type: \"Book\"", "response_type: \"Bok\""),
            r#""Bok" is no known message"#,
        ),
        fails(
            "method-operation-info",
            edit("(google.longrunning.Operation)", "(Book)"),
            "returns no operation",
        ),
        passes(
            "method-operation-info",
            rpc("rpc WaitOperation(Progress) returns (google.longrunning.Operation);"),
        ),
        passes("method-operation-info", library()),
    ]
}
