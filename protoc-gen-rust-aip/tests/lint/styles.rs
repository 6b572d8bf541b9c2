//! APIs that the generator takes though they are not in the AIPs' style.

use crate::api::{Api, Compiled, edit, library, write};

/// What `lint=deny` only warns of, with the rules in `skipped` off. It must pass.
fn warnings(api: &Api, skipped: &[&str]) -> Vec<String> {
    let skips: Vec<_> = skipped.iter().map(|rule| format!(",lint_skip={rule}")).collect();
    api.compile().run(&format!("lint=deny{}", skips.concat())).unwrap()
}

#[track_caller]
fn assert_only(findings: &[String], text: &str) {
    assert!(matches!(findings, [only] if only.contains(text)), "{findings:#?}");
}

fn without_signature(api: Api, signature: &str) -> Api {
    api.edit(&format!("option (google.api.method_signature) = {signature:?};"), "")
}

#[test]
fn a_wrapped_response_loses_no_helpers_and_fails_no_build_that_allowed_it() {
    let api = edit(
        "(CreateBookRequest) returns (Book)",
        "(CreateBookRequest) returns (CreateBookResponse)",
    )
    .top("// From CreateBook.\nmessage CreateBookResponse {\n// It.\nBook book = 1;\n}");
    assert_only(&api.compile().findings(), "it returns `CreateBookResponse`; return `Book` itself");

    let api = without_signature(api, "parent,book,book_id");
    assert_only(&warnings(&api, &["standard-response"]), "[standard-signature,");
    let strict = "lint=deny,lint_rule_set=2,lint_skip=standard-response";
    assert!(api.compile().run(strict).unwrap_err().contains("[standard-signature,"));
    let bare = without_signature(library(), "parent,book,book_id");
    assert!(bare.compile().run("lint=deny").unwrap_err().contains("[standard-signature,"));
}

#[test]
fn other_tokens_are_a_finding_but_lose_no_pager() {
    let bytes = edit("string page_token", "bytes page_token").edit("string next_", "bytes next_");
    let findings = bytes.compile().findings();
    assert_eq!(findings.len(), 2, "{findings:#?}");
    assert!(findings.iter().all(|line| line.contains("it has the wrong name or type; declare")));
    let api = without_signature(bytes, "parent");
    assert_only(&warnings(&api, &["paging-field"]), "[standard-signature,");

    let cursors = edit("next_page_token", "next_cursor").edit("page_token", "cursor").compile();
    let findings = cursors.run("lint=warn,page_tokens=cursor=next_cursor").unwrap();
    assert_only(&findings, "it does not page by the standard fields; ");
}

#[test]
fn a_resource_without_a_type_or_a_pattern_has_only_the_generators_warning() {
    let untyped = edit("    type: \"library.example.com/Book\"\n", "")
        .edit("library.example.com/Book", "library.v1/Book");
    assert_only(&warnings(&untyped, &[]), "the resource has no type");
    let unnamed = edit("pattern: \"shelves/{shelf}/books/{book}\"", "");
    assert_only(&warnings(&unnamed, &[]), "the resource has no pattern");
}

#[test]
fn path_as_the_name_field_only_warns() {
    let api = edit("string name = 1 [(google.api.field_behavior) = IDENTIFIER]", "string path = 1")
        .edit("{book.name=", "{book.path=");
    let findings = warnings(&api, &[]);
    assert!(findings.iter().any(|line| line.contains("[resource-name-field,")), "{findings:#?}");
}

/// The library with one more RPC and its messages.
fn with_rpc(rpc: &str, messages: &str) -> Api {
    edit("service Library {", &format!("service Library {{\n{rpc}")).top(messages)
}

const UNTIDY: [&str; 4] = ["comment-missing", "behavior-missing", "http-binding", "file-layout"];

#[test]
fn a_delete_that_only_its_path_explains_fails_no_build_that_allowed_it() {
    let api = with_rpc(
        r#"rpc DeleteLentBook(DeleteLentBookRequest) returns (google.protobuf.Empty) {
          option (google.api.http).delete = "/v1/{name=shelves/*/books/*}";
        }"#,
        "message DeleteLentBookRequest { string name = 1; }",
    );
    let findings = warnings(&api, &UNTIDY).join("\n");
    assert!(findings.contains("[standard-signature,") && findings.contains("[standard-required,"));
}

#[test]
fn a_flat_update_fails_no_build_that_allowed_it() {
    let api = with_rpc(
        "rpc UpdateView(UpdateViewRequest) returns (google.protobuf.Empty);",
        "message Query { string text = 1; }
        message UpdateViewRequest {
          string name = 1; google.protobuf.FieldMask update_mask = 2; string title = 3; Query filter = 4;
        }",
    );
    let skipped = [&UNTIDY[..], &["standard-resource"]].concat();
    assert_only(&warnings(&api, &skipped), "[standard-field-type,");
}

#[test]
fn the_option_makes_a_method_custom_for_the_lint_too() {
    let api = with_rpc(
        "rpc GetQuote(GetQuoteRequest) returns (Quote);",
        "message GetQuoteRequest {} message Quote {}",
    );
    let options = format!("lint=warn,lint_skip={}", UNTIDY.join(",lint_skip="));
    assert_only(&api.compile().run(&options).unwrap(), "or make this a custom method");
    let chosen = format!("{options},custom_method=.library.v1.Library.GetQuote");
    assert_eq!(api.compile().run(&chosen).unwrap(), [""; 0]);
}

#[test]
fn an_aep_api_is_not_asked_for_what_the_aeps_do_otherwise() {
    let annotations =
        "syntax = 'proto3'; package aep.api; import 'google/protobuf/descriptor.proto';
        extend google.protobuf.MessageOptions { Resource resource = 1266; }
        message Resource { string type = 1; repeated string pattern = 2; string plural = 4; }";
    let text = r#"syntax = "proto3";
        package library.v1;
        import "aep/api/resource.proto";
        import "google/api/annotations.proto";
        service Library {
          rpc ApplyBookLoan(ApplyBookLoanRequest) returns (BookLoan) {
            option (google.api.http) = {put: "/{path=book-loans/*}" body: "book_loan"};
          }
          rpc GetBookLoan(GetBookLoanRequest) returns (BookLoan);
          rpc ListBookLoans(ListBookLoansRequest) returns (ListBookLoansResponse);
        }
        message BookLoan {
          option (aep.api.resource) =
            {type: "example.com/book-loan" pattern: "book-loans/{book_loan_id}" plural: "book-loans"};
          bool is_late = 1;
          string path = 2;
        }
        message ApplyBookLoanRequest { string path = 1; BookLoan book_loan = 2; }
        message GetBookLoanRequest { string path = 1; }
        message ListBookLoansRequest { int32 max_page_size = 1; string page_token = 2; }
        message ListBookLoansResponse { repeated BookLoan results = 1; string next_page_token = 2; }"#;
    let api = Api { text: text.to_owned(), ..library() };
    let folder = api.save();
    write(&folder.path().join("aep/api/resource.proto"), annotations.as_bytes());
    let options =
        "lint=warn,lint_skip=comment-missing,lint_skip=behavior-missing,lint_skip=http-binding";
    let findings = Compiled::new(folder.path(), api.path, true).run(options).unwrap();
    assert_only(&findings, "[field-is-prefix,");
}
