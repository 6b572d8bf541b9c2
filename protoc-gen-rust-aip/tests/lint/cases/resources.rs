//! Resources and their patterns.

use super::{Case, check, fails, passes};
use crate::api::{Api, edit, field, library, resource, rpc, top};

fn declare(kind: &str, pattern: &str) -> Api {
    top(&resource(kind, &[pattern]))
}

fn definition(type_name: &str, pattern: &str) -> Api {
    top(&format!(
        "option (google.api.resource_definition) = {{type: {type_name:?} pattern: {pattern:?}}};"
    ))
}

pub fn cases() -> Vec<Case> {
    [annotations(), own_fields(), hierarchy(), patterns(), plurals()]
        .into_iter()
        .flatten()
        .collect()
}

#[test]
fn each_rule_finds_its_faults_and_no_others() {
    check(cases());
}

fn plurals() -> Vec<Case> {
    let loan = |pattern| {
        top(&resource("BookLoan", &[pattern])
            .replace(" pattern:", " plural: \"bookLoans\" pattern:"))
    };
    vec![
        fails(
            "pattern-collection-plural",
            loan("readers/{reader}/loans/{loan}"),
            r#"the collection `loans` is not the plural, "bookLoans""#,
        ),
        fails("pattern-collection-plural", loan("bookLoan/{book_loan}"), "`bookLoan` is not"),
        passes("pattern-collection-plural", loan("books/{book_id}/loans/{loan}")),
        passes("pattern-collection-plural", loan("book/loans/{loan}")),
        passes("pattern-collection-plural", loan("book-loans/{book_loan}")),
        passes("pattern-collection-plural", loan("books/{book}/loan")),
        passes("pattern-collection-plural", declare("Loan", "debts/{loan}")),
    ]
}

fn annotations() -> Vec<Case> {
    vec![
        fails("resource-type", edit("library.example.com/", "library/"), "is not a domain name"),
        fails("resource-type", edit("com/Book", "com/book"), r#"write "library.example.com/Book""#),
        passes("resource-type", definition("other.example.com/old_kind", "olds/{old}")),
        fails("resource-kind", edit("com/Book", "com/Volume"), "or rename the message to `Volume`"),
        passes(
            "resource-kind",
            field(&resource("Page", &["pages/{page}"]).replace("/Page", "/BookPage")),
        ),
        fails("resource-singular", edit("singular: \"book\"", ""), r#"write `singular: "book"`"#),
        fails(
            "resource-singular",
            edit("singular: \"book\"", "singular: \"volume\""),
            "is not the Kind in camelCase",
        ),
        passes("resource-singular", definition("library.example.com/Shelf", "shelves/{shelf}")),
        fails(
            "resource-plural",
            declare("Shelf", "shelves/{shelf}"),
            r#"write `plural: "shelves"`"#,
        ),
        fails(
            "resource-plural",
            declare("LoanPolicy", "loans/{loan}/policies/{policy}"),
            r#"`plural: "loanPolicies"`"#,
        ),
        fails(
            "resource-plural",
            edit("plural: \"books\"", "plural: \"Books\""),
            "is not camelCase",
        ),
        passes("resource-plural", edit("plural: \"books\"", "plural: \"book\"")),
        fails(
            "resource-history",
            edit("plural:", "history: ORIGINALLY_SINGLE_PATTERN plural:"),
            "`history` is deprecated",
        ),
        passes("resource-history", library()),
    ]
}

fn own_fields() -> Vec<Case> {
    vec![
        fails(
            "resource-name-optional",
            edit("string name = 1 [(", "optional string name = 1 [("),
            "Book.name: the resource's name is `optional`",
        ),
        passes("resource-name-optional", edit("string name = 31", "optional string name = 31")),
        fails(
            "resource-name-field",
            edit("string name = 1 [(", "string path = 1 [("),
            "Book.path: it holds the resource's name",
        ),
        passes("resource-name-field", library()),
        fails(
            "resource-name-first",
            edit("// Its name.", "string title = 9;"),
            "Book.name: the resource's name is not its first",
        ),
        passes("resource-name-first", edit("string name = 1 [(", "string name = 9 [(")),
        fails(
            "resource-identifier",
            edit("IDENTIFIER", "OUTPUT_ONLY"),
            "Book.name: the resource's name is not `IDENTIFIER`",
        ),
        passes("resource-identifier", library()),
        fails(
            "resource-embedded",
            declare("Shelf", "shelves/{shelf}").field("Shelf shelf = 9;"),
            r#"refers to "library.example.com/Shelf""#,
        ),
        passes(
            "resource-embedded",
            declare("Shelf", "shelves/{shelf}")
                .field("Shelf shelf_snapshot = 9; Book original = 10;"),
        ),
    ]
}

fn hierarchy() -> Vec<Case> {
    vec![
        fails("resource-get", declare("Shelf", "shelves/{shelf}"), "add `GetShelf`"),
        passes(
            "resource-get",
            top(&resource("Topic", &["topics/{topic}"]).replace("library.", "other.")),
        ),
        passes(
            "resource-get",
            rpc("rpc GetShelf(Progress) returns (Shelf);")
                .top(&resource("Shelf", &["shelves/{shelf}"])),
        ),
        fails("resource-list", edit("rpc ListBooks", "rpc SearchBooks"), "add `ListBooks`"),
        passes("resource-list", declare("Settings", "shelves/{shelf}/settings")),
        fails(
            "resource-parent-cycle",
            declare("Shelf", "books/{book}/shelves/{shelf}"),
            "it is its own ancestor",
        ),
        fails(
            "resource-parent-cycle",
            top(&resource("Box", &["boxes/{box}", "boxes/{outer}/boxes/{box}"])),
            "through its parent library.example.com/Box",
        ),
        passes(
            "resource-parent-cycle",
            declare("Shelf", "shelves/{shelf}").top(&resource(
                "Note",
                &["shelves/{shelf}/notes/{note}", "shelves/{shelf}/books/{book}/notes/{note}"],
            )),
        ),
    ]
}

fn patterns() -> Vec<Case> {
    vec![
        fails("pattern-alternation", declare("Note", "shelves/notes/{note}"), "do not alternate"),
        fails("pattern-alternation", declare("Note", "notes/{shelf}/{note}"), "do not alternate"),
        passes("pattern-alternation", declare("Note", "shelves/main/notes/{note}")),
        passes(
            "pattern-alternation",
            declare("Note", "shelves/{shelf}/desk/notes/{note}")
                .top(&resource("Desk", &["shelves/{s}/desk"])),
        ),
        passes(
            "pattern-alternation",
            definition("other.example.com/Network", "projects/{project}/global/networks/{network}"),
        ),
        fails(
            "pattern-collection-case",
            declare("Note", "sticky_notes/{note}"),
            "write `stickyNotes`",
        ),
        passes(
            "pattern-collection-case",
            top(&resource("Note", &["stickyNotes/{note}", "_deleted-note_", "*"])),
        ),
        fails(
            "pattern-collection-unique",
            declare("Note", "notes/{outer}/notes/{note}"),
            "`notes` is in",
        ),
        passes("pattern-collection-unique", declare("Note", "shelves/notes/notes/{note}")),
        fails(
            "pattern-variable-case",
            declare("Note", "keyRings/{keyRing}/notes/{note}"),
            "write `{key_ring}`",
        ),
        passes("pattern-variable-case", declare("Note", "keyRings/{key_ring}/notes/{note}")),
        fails("pattern-variable-id", edit("{shelf}", "{shelf_id}"), "write `{shelf}`"),
        passes("pattern-variable-id", declare("DeviceId", "grids/{grid}/deviceIds/{device_id}")),
        fails("pattern-variable-singular", edit("{book}", "{volume}"), "write `{book}`"),
        fails(
            "pattern-variable-singular",
            declare("UserEvent", "events/{event}"),
            "write `{user_event}`",
        ),
        passes("pattern-variable-singular", declare("UserEvent", "users/{user}/events/{event}")),
        passes("pattern-variable-singular", declare("Loan", "loans/{user}~{book}")),
    ]
}
