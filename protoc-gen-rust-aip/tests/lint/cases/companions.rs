//! Undelete and the Batch methods.

use super::{Case, check, fails, passes};
use crate::api::{Api, rpc};

const RPCS: &str = r#"
  // Brings back a book.
  rpc UndeleteBook(UndeleteBookRequest) returns (Book) {
    option (google.api.http) = {post: "/v1/{name=shelves/*/books/*}:undelete" body: "*"};
  }
  // Gets books.
  rpc BatchGetBooks(BatchGetBooksRequest) returns (BatchGetBooksResponse) {
    option (google.api.http) = {get: "/v1/{parent=shelves/*}/books:batchGet"};
  }
  // Creates books.
  rpc BatchCreateBooks(BatchCreateBooksRequest) returns (google.longrunning.Operation) {
    option (google.api.http) = {post: "/v1/{parent=shelves/*}/books:batchCreate" body: "*"};
    option (google.longrunning.operation_info) =
      {response_type: "BatchCreateBooksResponse" metadata_type: "Progress"};
  }
  // Updates books.
  rpc BatchUpdateBooks(BatchUpdateBooksRequest) returns (BatchUpdateBooksResponse) {
    option (google.api.http) = {post: "/v1/{parent=shelves/*}/books:batchUpdate" body: "*"};
  }
  // Deletes books.
  rpc BatchDeleteBooks(BatchDeleteBooksRequest) returns (google.protobuf.Empty) {
    option (google.api.http) = {post: "/v1/{parent=shelves/*}/books:batchDelete" body: "*"};
  }"#;

const REQUIRED: &str = "(google.api.field_behavior) = REQUIRED";
const OPTIONAL: &str = "(google.api.field_behavior) = OPTIONAL";
const BOOK: &str = r#"(google.api.resource_reference).type = "library.example.com/Book""#;
const SHELF: &str = r#"(google.api.resource_reference).child_type = "library.example.com/Book""#;

fn message(name: &str, fields: &[&str]) -> String {
    let fields = fields.iter().map(|field| format!("  // A field.\n  {field};\n"));
    format!("// A message.\nmessage {name} {{\n{}}}\n", fields.collect::<String>())
}

/// The library with all five methods, and with `fields` in the message called `changed`.
fn with(changed: &str, fields: &[&str]) -> Api {
    let parent = format!("string parent = 1 [{OPTIONAL}, {SHELF}]");
    let names = format!("repeated string names = 2 [{REQUIRED}, {BOOK}]");
    let requests = |verb| format!("repeated {verb}BookRequest requests = 2 [{REQUIRED}]");
    let books = "repeated Book books = 1";
    let sound: [(&str, &[&str]); 8] = [
        ("UndeleteBookRequest", &[&format!("string name = 1 [{REQUIRED}, {BOOK}]")]),
        ("BatchGetBooksRequest", &[&parent, &names]),
        ("BatchGetBooksResponse", &[books]),
        ("BatchCreateBooksRequest", &[&parent, &requests("Create")]),
        ("BatchCreateBooksResponse", &[books]),
        ("BatchUpdateBooksRequest", &[&parent, &requests("Update")]),
        ("BatchUpdateBooksResponse", &[books]),
        ("BatchDeleteBooksRequest", &[&parent, &names]),
    ];
    assert!(changed.is_empty() || sound.iter().any(|(name, _)| *name == changed));
    let messages =
        sound.map(|(name, own)| message(name, if name == changed { fields } else { own }));
    rpc(RPCS).top(&messages.concat())
}

pub fn sound() -> Api {
    with("", &[])
}

pub fn cases() -> Vec<Case> {
    [undelete(), batch_requests(), batch_methods()].into_iter().flatten().collect()
}

#[test]
fn each_rule_finds_its_faults_and_no_others() {
    check(cases());
}

#[test]
fn the_sound_shapes_pass_every_rule() {
    assert_eq!(sound().compile().run("lint=deny,lint_rule_set=latest"), Ok(vec![]));
}

fn undelete() -> Vec<Case> {
    let request = |field: &str| with("UndeleteBookRequest", &[field]);
    let returns = "(UndeleteBookRequest) returns (Book)";
    vec![
        fails("undelete-request", request("string book = 1"), "add `string name`"),
        fails("undelete-request", request("int64 name = 1"), "declare it as `string name`"),
        fails("undelete-request", request("string name = 1"), "it is not `REQUIRED`"),
        fails("undelete-request", request("string name = 1"), "it has no reference"),
        fails("undelete-request", request(&format!("string name = 1 [{SHELF}]")), "wrong resource"),
        fails(
            "undelete-request",
            sound().edit("(UndeleteBookRequest)", "(GetBookRequest)"),
            "called `UndeleteBookRequest`",
        ),
        passes("undelete-request", rpc("rpc UndeleteProgress(Progress) returns (Progress);")),
        fails(
            "undelete-response",
            sound().edit(returns, "(UndeleteBookRequest) returns (google.protobuf.Empty)"),
            "it returns `Empty`; return `Book` itself",
        ),
        passes("undelete-response", sound()),
        fails("undelete-http", sound().edit(":undelete", ":undeleteBook"), "in `:undelete` ["),
        fails(
            "undelete-http",
            sound().edit(r#"post: "/v1/{name=shelves/*/books/*}:un"#, r#"get: "/v1/{name=**}:un"#),
            "use `post`",
        ),
        // The older rule has it, with the exact fix.
        passes("undelete-http", sound().edit(":undelete", ":restore")),
        fails("http-custom-verb", sound().edit(":undelete", ":restore"), "in `:undelete` ["),
    ]
}

fn batch_requests() -> Vec<Case> {
    let get = |fields: &[&str]| with("BatchGetBooksRequest", fields);
    let create = |fields: &[&str]| with("BatchCreateBooksRequest", fields);
    vec![
        fails("batch-request", get(&["repeated int64 ids = 1"]), "add `repeated string names`"),
        fails("batch-request", get(&["string names = 1"]), "as `repeated string names`"),
        fails(
            "batch-request",
            get(&[&format!("repeated string books = 1 [{BOOK}]")]),
            "Request.books: it has the wrong name",
        ),
        fails("batch-request", get(&["repeated string names = 1"]), "it is not `REQUIRED`"),
        fails("batch-request", get(&["repeated string names = 1"]), "it has no reference"),
        passes(
            "batch-request",
            get(&[&format!("repeated GetBookRequest requests = 1 [{REQUIRED}]")]),
        ),
        fails(
            "batch-request",
            create(&["repeated Book books = 1"]),
            "add `repeated CreateBookRequest requests` [batch-request, AIP-233]",
        ),
        fails(
            "batch-request",
            with("BatchUpdateBooksRequest", &["repeated CreateBookRequest requests = 1"]),
            "as `repeated UpdateBookRequest requests` [batch-request, AIP-234]",
        ),
        fails("batch-request", with("BatchDeleteBooksRequest", &["string filter = 1"]), "AIP-235"),
        fails("batch-request", create(&["repeated CreateBookRequest requests = 1"]), "`REQUIRED`"),
        // It is about something else than the books.
        passes(
            "batch-request",
            rpc("rpc BatchUpdateCovers(Progress) returns (ListBooksResponse);"),
        ),
        fails("batch-parent", get(&[]), "add `string parent`"),
        fails("batch-parent", get(&["string parent = 1"]), ".child_type = "),
        fails("batch-parent", get(&[&format!("string parent = 1 [{BOOK}]")]), "wrong resource"),
        passes("batch-parent", get(&[]).edit("\"shelves/{shelf}/books", "\"books")),
        passes("batch-parent", get(&[]).edit("\"shelves/{shelf}/books", "\"library/books")),
    ]
}

fn batch_methods() -> Vec<Case> {
    let deletion = "(BatchDeleteBooksRequest) returns (google.protobuf.Empty)";
    let deleting = |response: &str| {
        let api = sound().top("message BatchDeleteBooksResponse { repeated Book books = 1; }");
        api.edit(deletion, &format!("(BatchDeleteBooksRequest) returns ({response})"))
    };
    vec![
        fails("batch-plural", sound().edit("BatchGetBooks", "BatchGetBook"), "to `BatchGetBooks`"),
        passes("batch-plural", sound().edit("rpc BatchGetBooks", "rpc BatchGet")),
        fails(
            "batch-response",
            sound().edit("returns (BatchGetBooksResponse)", "returns (ListBooksResponse)"),
            "return a `BatchGetBooksResponse` that has `repeated Book books`",
        ),
        fails(
            "batch-response",
            with("BatchCreateBooksResponse", &["repeated string names = 1"]),
            "add `repeated Book books`",
        ),
        fails("batch-response", deleting("Progress"), "or return `google.protobuf.Empty`"),
        passes("batch-response", deleting("BatchDeleteBooksResponse")),
        fails("batch-http", sound().edit(":batchGet", ":batchGetBooks"), "in `:batchGet` ["),
        fails(
            "batch-http",
            sound().edit(r#"get: "/v1/{parent=shelves/*}/books:"#, r#"post: "/v1/books:"#),
            "use `get`",
        ),
        passes("batch-http", sound()),
        fails(
            "http-verb",
            sound()
                .edit(r#"post: "/v1/{parent=shelves/*}/books:batchD"#, r#"delete: "/v1/b:batchD"#),
            "use `post` [",
        ),
    ]
}
