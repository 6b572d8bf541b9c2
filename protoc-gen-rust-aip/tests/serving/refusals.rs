//! The methods that get no default, and the fields that a default refuses.

use crate::support::{generate, generate_files};

const UNTYPED: &str = r#"rpc DeleteBook(ByName) returns (google.longrunning.Operation) {
  option (google.longrunning.operation_info) = { response_type: "Nothing" metadata_type: "Unknown" };
}"#;

const LONG_READ: &str = r#"rpc GetBook(ByName) returns (google.longrunning.Operation) {
  option (google.longrunning.operation_info) = { response_type: "Book" metadata_type: "Nothing" };
}"#;

const NOTE: &str = r#"message Note {
  option (google.api.resource) = {type: "api.example.com/Note" pattern: "notes/{note}"};
  string name = 1;
  google.protobuf.Timestamp deleteTime = 2;
}"#;

/// An RPC, its messages, and the reason.
const REFUSED: &[(&str, &str, &str)] = &[
    (UNTYPED, "", "its operation has no known types"),
    (LONG_READ, "", "it is a read that is long-running"),
    ("rpc ListBooks(Paged) returns (stream Book);", "", "it streams"),
    ("rpc GetCount(ByName) returns (Nothing);", "", "it is no standard method of a resource"),
    ("rpc UndeleteBook(OfBook) returns (Book);", "", "it is no standard method of a resource"),
    ("rpc DeleteBookCover(OfBook) returns (Nothing);", "", "it is not named for `Book`"),
    ("rpc GetLatestBook(ByName) returns (Book);", "", "it is not named for `Book`"),
    ("rpc ListLostBooks(Paged) returns (Books);", "", "it is not named for `Book`"),
    ("rpc DeleteSign(ByName) returns (Nothing);", "", "`Sign` has the pattern of a singleton"),
    (
        "rpc CreateSign(Q) returns (Sign);",
        "message Q { string parent = 1; Sign sign = 2; }",
        "`Sign` has the pattern of a singleton",
    ),
    (
        "rpc ListBooks(Q) returns (Books);",
        "message Q { string page_token = 1; }",
        "its request does not say which `Book` it means",
    ),
    (
        r#"rpc GetBook(ByName) returns (Book) { option (google.api.http).get = "/{name=shelves/*}"; }"#,
        "",
        "its request does not say which `Book` it means",
    ),
    ("rpc DeleteNote(ByName) returns (Nothing);", NOTE, "its Delete may be soft or hard"),
    (
        "rpc GetBook(Q) returns (Book);",
        "message Q { string name = 1; string language = 2 [(google.api.field_behavior) = REQUIRED]; }",
        "it would ignore the required `Q.language`",
    ),
    (
        "rpc ListShelves(Q) returns (R);",
        "message Q { string parent = 1 [(google.api.field_behavior) = REQUIRED]; string page_token = 2; }
         message R { repeated Shelf shelves = 1; string next_page_token = 2; }",
        "it would ignore the required `Q.parent`",
    ),
    ("rpc DeleteBook(ByName) returns (Shelf);", "", "its response has no one place for `Book`"),
    (
        "rpc DeleteBook(ByName) returns (google.longrunning.Operation);",
        "",
        "its response has no one place for `Book`",
    ),
    (
        "rpc GetBook(ByName) returns (GetBookResponse);",
        "message GetBookResponse { Book book = 1; int32 loans = 2; }",
        "it cannot fill `GetBookResponse.loans`",
    ),
    (
        "rpc ListBooks(Paged) returns (R);",
        "message R { repeated Book books = 1; string next_page_token = 2; int32 count = 3; }",
        "it cannot fill `R.count`",
    ),
    (
        "rpc CreateShelf(Q) returns (Shelf);",
        "message Q { Shelf shelf = 1; string slug = 2; }",
        "`Q` does not implement `CreateRequest`",
    ),
    (
        "rpc BatchDeleteBooks(Q) returns (Nothing);",
        "message Q { repeated string names = 1; }",
        "it is no standard method of a resource",
    ),
];

#[test]
fn a_method_in_doubt_has_no_default_and_a_warning_that_custom_method_ends() {
    for (rpc, messages, reason) in REFUSED {
        let name = rpc.split([' ', '(']).nth(1).unwrap();
        let output = generate(rpc, messages, "store");
        let warning = format!("api.Api.{name}: the store does not serve it, because {reason}");
        assert!(output.said.contains(&warning), "{rpc}\n{}", output.said);
        assert!(!output.serves() && output.has("rt::unimplemented"), "{rpc}");

        let option = format!("custom_method=.api.Api.{name}");
        assert!(output.said.contains(&option), "{}", output.said);
        let output = generate(rpc, messages, &format!("store,{option}"));
        assert!(!output.said.contains("the store") && !output.serves(), "{}", output.said);
        assert!(!generate(rpc, messages, "tonic").said.contains("the store"));
    }
}

#[test]
fn the_options_that_a_warning_names_settle_it() {
    let wrapper = "message GetBookResponse { Book book = 1; int32 loans = 2; }";
    for (rpc, messages, option) in [
        (
            "rpc DeleteNote(ByName) returns (Nothing);",
            NOTE,
            "soft_delete=api.example.com/Note=true",
        ),
        (
            "rpc GetBook(ByName) returns (GetBookResponse);",
            wrapper,
            "role=.api.GetBookResponse.loans=none",
        ),
    ] {
        assert!(generate(rpc, messages, "store").said.contains(option));
        let output = generate(rpc, messages, &format!("store,{option}"));
        assert!(output.serves() && output.said.is_empty(), "{}", output.said);
    }
}

#[test]
fn a_batch_is_not_made_of_requests_that_mean_something_else() {
    let rpcs =
        "rpc DeleteBookCover(OfBook) returns (Nothing); rpc BatchDeleteBooks(Q) returns (Nothing);";
    let output = generate(rpcs, "message Q { repeated string names = 1; }", "store");
    assert!(output.has("BatchRequest for Q") && !output.serves());
}

#[test]
fn a_method_may_leave_out_its_noun_or_add_its_parents() {
    for rpc in [
        "rpc Get(ByName) returns (Book);",
        "rpc GetShelfSign(ByName) returns (Sign);",
        "rpc List(Paged) returns (Books);",
    ] {
        let output = generate(rpc, "", "store");
        assert!(output.serves() && output.said.is_empty(), "{rpc}\n{}", output.said);
    }
}

#[test]
fn a_custom_method_has_no_warning() {
    for rpc in [
        "rpc LendBook(OfBook) returns (Book);",
        "rpc Listen(stream ByName) returns (stream Book);",
        "rpc Undeleted(OfBook) returns (Book);",
        r#"rpc DeleteBookRevision(OfBook) returns (Book) {
          option (google.api.http).delete = "/{name=shelves/*/books/*}:deleteRevision";
        }"#,
    ] {
        let output = generate(rpc, "", "store");
        assert_eq!(output.said, "");
        assert!(!output.serves() && output.description().starts_with("Custom)"), "{rpc}");
    }
}

#[test]
fn messages_from_outside_the_run_are_not_served_or_cleared() {
    let rpcs =
        "rpc GetPen(other.GetPenRequest) returns (other.Pen); rpc Cut(ByName) returns (other.Key);";
    let output = generate(rpcs, "", "store");
    assert!(output.serves() && output.has("without_secrets") && output.said.is_empty());
    for output in [
        generate_files(rpcs, "", "store", &["api.proto"]),
        generate(rpcs, "", "store,extern_path=.other=::far"),
    ] {
        assert!(!output.serves() && !output.has("without_secrets"));
        for warning in [
            "because `other.GetPenRequest` is not generated in this run",
            "Cut: the `INPUT_ONLY` fields of its response are not cleared",
        ] {
            assert!(output.said.contains(warning), "{}", output.said);
        }
    }
}

#[test]
fn a_field_that_the_store_would_ignore_is_refused_with_one_warning() {
    let rpc = "rpc ListBooks(Q) returns (Books);";
    let messages = "enum View { ALL = 0; }
      message Q {
        string parent = 1; string page_token = 2; string query = 3; bool force = 4;
        View view = 5 [(google.api.field_behavior) = REQUIRED]; bool return_partial_success = 6;
      }";
    let unread = r#".unread(&[(&[3], "query"), (&[4], "force")]);"#;
    let output = generate(rpc, messages, "store");
    assert!(output.serves() && output.has(unread), "{}", output.description());
    assert_eq!(output.said.lines().count(), 1);
    assert!(output.said.contains("a request that sets `query` or `force`"), "{}", output.said);

    let output = generate(rpc, messages, "store,role=.api.Q.query=none,role=force=none");
    assert!(output.has(unread) && output.said.is_empty(), "{}", output.said);
}

#[test]
fn a_batch_refuses_what_its_items_would() {
    let rpcs = "rpc BatchDeleteBooks(B) returns (Nothing); rpc DeleteBook(Q) returns (Nothing);";
    let messages = "message Q { string name = 1; string reason = 2; bool force = 3; }
      message B { repeated Q requests = 1; string reason = 2; bool force = 3; bool allow_missing = 4; }";
    let unread =
        r#".unread(&[(&[2], "reason"), (&[4], "allow_missing"), (&[1, 2], "requests.reason")]);"#;
    let output = generate(rpcs, messages, "store");
    assert!(output.has(unread), "{}", output.description());
    assert_eq!(output.said.lines().count(), 2, "{}", output.said);
}

#[test]
fn only_a_whole_batch_has_a_request_id() {
    let rpcs = "rpc BatchDeleteBooks(B) returns (Nothing); rpc DeleteBook(Q) returns (Nothing);";
    let messages = "message Q { string name = 1; string request_id = 2; }
      message B { repeated Q requests = 1; string request_id = 2; }";
    let output = generate(rpcs, messages, "store");
    assert!(output.description().ends_with(r#".unread(&[(&[1,2],"requests.request_id")])"#));
    assert_eq!((output.code.matches(".unread").count(), &*output.said), (1, ""));
}
