//! Messages, enums, behaviors and comments.

use super::{Case, check, fails, passes};
use crate::api::{Api, edit, field, top};

fn with_behaviors(kind: &str, first: &str, second: &str) -> Api {
    let option = "(google.api.field_behavior)";
    field(&format!("{kind} extra = 9 [{option} = {first}, {option} = {second}];"))
}

fn server_fields() -> Vec<Case> {
    let kinds = "enum Status { STATUS_UNSPECIFIED = 0; } enum BindingState { B_UNKNOWN = 0; }";
    let state = |declarations: &str| field(declarations).top(kinds);
    vec![
        fails("behavior-output-only", field("string uid = 9;"), "Book.uid: the server sets"),
        fails("behavior-output-only", field("google.protobuf.Timestamp update_time = 9;"), "give it"),
        fails(
            "behavior-output-only",
            field("google.protobuf.Timestamp delete_time = 9 [(google.api.field_behavior) = OPTIONAL];"),
            "make `OUTPUT_ONLY` its only",
        ),
        fails("behavior-output-only", edit("OUTPUT_ONLY", "IMMUTABLE"), "Book.create_time"),
        passes("behavior-output-only", field("int32 uid = 9; message Log { string uid = 1; }")),
        fails("state-enum-output-only", state("BindingState binding = 9;"), "Book.binding"),
        fails("state-enum-output-only", state("Status status = 9;"), "Book.status"),
        passes(
            "state-enum-output-only",
            state(
                "State desired_state = 9; repeated State allowed_states = 10; Status tax_status = 11;
                 message Page { BindingState binding = 1; }",
            ),
        ),
        passes("state-enum-output-only", state("BindingState binding = 9;").edit("B_UNKNOWN", "B_OFF")),
        // The older rule has it.
        passes("state-enum-output-only", edit("OUTPUT_ONLY", "OPTIONAL")),
    ]
}

pub fn cases() -> Vec<Case> {
    [server_fields(), names(), behaviors(), comments()].into_iter().flatten().collect()
}

#[test]
fn each_rule_finds_its_faults_and_no_others() {
    check(cases());
}

fn names() -> Vec<Case> {
    vec![
        fails("name-case", top("message book_cover {}"), "rename it to `BookCover`"),
        fails(
            "name-case",
            top("enum cover_kind { COVER_KIND_UNSPECIFIED = 0; }"),
            "rename it to `CoverKind`",
        ),
        fails(
            "name-case",
            edit("service Library", "service Public_Library"),
            "rename it to `PublicLibrary`",
        ),
        fails("name-case", edit("rpc ScanBook", "rpc scanBook"), "rename it to `ScanBook`"),
        passes("name-case", top("message Isbn13 {}")),
        fails("message-preposition", top("message BookWithAuthor {}"), "the preposition `with`"),
        passes(
            "message-preposition",
            edit("ScanBook", "ScanBookForUser").top("message AddOn {} message Format {}"),
        ),
        fails(
            "enum-value-case",
            edit("ON_LOAN", "onLoan"),
            "State.onLoan: it is not UPPER_SNAKE_CASE; rename it to `ON_LOAN`",
        ),
        passes("enum-value-case", edit("ON_LOAN", "FLOOR_2")),
        fails(
            "enum-unspecified",
            edit("STATE_UNSPECIFIED", "SHELVED"),
            "start the enum with `STATE_UNSPECIFIED = 0`",
        ),
        fails(
            "enum-unspecified",
            edit("STATE_UNSPECIFIED", "UNSPECIFIED"),
            "rename it to `STATE_UNSPECIFIED`",
        ),
        passes(
            "enum-unspecified",
            edit("STATE_UNSPECIFIED", "UNKNOWN")
                .top("enum IPv6Mode { IPV6_MODE_UNSPECIFIED = 0; }"),
        ),
    ]
}

fn behaviors() -> Vec<Case> {
    vec![
        fails(
            "behavior-missing",
            edit("OPTIONAL", "IMMUTABLE"),
            "ListBooksRequest.filter: the request's field does not say",
        ),
        passes(
            "behavior-missing",
            edit("// Which.", "oneof order { bool newest = 8; bool oldest = 9; }"),
        ),
        fails(
            "behavior-unspecified",
            with_behaviors("string", "FIELD_BEHAVIOR_UNSPECIFIED", "IMMUTABLE"),
            "Book.extra: its behavior is",
        ),
        passes("behavior-unspecified", with_behaviors("string", "OPTIONAL", "IMMUTABLE")),
        fails(
            "behavior-conflict",
            with_behaviors("string", "OPTIONAL", "REQUIRED"),
            "both `REQUIRED` and `OPTIONAL`",
        ),
        fails(
            "behavior-conflict",
            with_behaviors("string", "OUTPUT_ONLY", "REQUIRED"),
            "both `REQUIRED` and `OUTPUT_ONLY`",
        ),
        fails(
            "behavior-conflict",
            with_behaviors("string", "OUTPUT_ONLY", "INPUT_ONLY"),
            "both `INPUT_ONLY` and `OUTPUT_ONLY`",
        ),
        fails(
            "behavior-conflict",
            with_behaviors("string", "OPTIONAL", "UNORDERED_LIST"),
            "not a list",
        ),
        passes(
            "behavior-conflict",
            with_behaviors("repeated string", "REQUIRED", "UNORDERED_LIST"),
        ),
        fails(
            "behavior-identifier",
            with_behaviors("string", "IDENTIFIER", "IMMUTABLE"),
            "Book.extra: it is `IDENTIFIER` but not",
        ),
        fails(
            "behavior-identifier",
            edit(
                "41 [(google.api.field_behavior) = REQUIRED",
                "41 [(google.api.field_behavior) = IDENTIFIER",
            ),
            "ScanBookRequest.name",
        ),
        passes("behavior-identifier", with_behaviors("string", "REQUIRED", "IMMUTABLE")),
        fails(
            "state-output-only",
            edit("OUTPUT_ONLY", "OPTIONAL"),
            "so an update can overwrite it",
        ),
        passes(
            "state-output-only",
            field("State desired_state = 9; message Address { State state = 1; }"),
        ),
        fails("etag-type", field("bytes etag = 9;"), "declare it as `string etag`"),
        passes("etag-type", field("string etag = 9;")),
    ]
}

fn comments() -> Vec<Case> {
    vec![
        fails(
            "comment-missing",
            edit("// Breaks no rule. Each test edits it.", ""),
            "library.v1.Library: it has no comment",
        ),
        fails(
            "comment-missing",
            edit("// Gets a book.", "//"),
            "Library.GetBook: it has no comment",
        ),
        fails("comment-missing", edit("// A book.", "// A book.\n"), "v1.Book: it has no comment"),
        fails(
            "comment-missing",
            edit("// Its name.", "// (-- Internal. --)"),
            "Book.name: it has no comment",
        ),
        passes("comment-missing", field("map<string, string> labels = 9; // Its labels.")),
    ]
}
