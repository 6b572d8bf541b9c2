//! A name that a finding offers is sound, or there is none.

use super::{Case, check, fails};
use crate::api::{edit, field, library, resource, top};

pub fn cases() -> Vec<Case> {
    [timestamps(), fields(), other_names()].into_iter().flatten().collect()
}

#[test]
fn each_fix_is_sound() {
    check(cases());
}

fn timestamps() -> Vec<Case> {
    const NONE: &str = "; name it with a noun or a verb's root, and then `_time`";
    let cases = [
        ("lease_expires_at", "`lease_expire_time`"),
        ("finishes_on", "`finish_time`"),
        ("sent_at_timestamp", "`send_time`"),
        ("due_date", "`due_time`"),
        ("deadline", "`deadline_time`"),
        ("due_time_on_or_before", NONE),
        ("valid_to", NONE),
        ("cancelled_at", "`cancel_time`"),
        ("last_used_at", "`last_use_time`"),
        ("catalogued_at", NONE),
        ("lapses_at", NONE),
        ("start_time_utc", NONE),
        // The book has a `create_time`.
        ("created_at", NONE),
    ];
    let case = |(name, fix)| {
        let api = field(&format!("google.protobuf.Timestamp {name} = 9;"));
        fails("field-time-suffix", api, fix)
    };
    cases.map(case).into()
}

fn fields() -> Vec<Case> {
    let cases = [
        ("field-plural", "repeated string shelf = 9;", "`shelves`"),
        ("field-plural", "repeated string contact_person = 9;", "`contact_people`"),
        ("field-plural", "repeated string grandchild = 9;", "; end it in a plural noun"),
        ("field-plural", "repeated string tag = 9; string tags = 10;", "; end it in a plural noun"),
        ("field-plural", "repeated string price_per_day = 9;", "; end it in a plural noun"),
        ("field-plural", "message Denied {} repeated Denied denied = 9;", "; end it in a plural"),
        ("field-count", "int32 num_indices = 9;", "; end it in `_count`"),
        ("field-count", "int32 num_pages_per_chapters = 9;", "; end it in `_count`"),
        ("field-is-prefix", "bool is_book = 9;", "; name it with an adjective"),
        ("field-keyword", "bool import = 9;", "; add a word"),
        ("field-uri", "string url = 9; oneof uri { string a = 10; }", "; end it in `uri`"),
        ("field-case", "string Class = 9;", "; write lower-case words"),
        ("field-digit", "string _3d = 9;", "; write lower-case words"),
        (
            "field-time-suffix",
            "google.protobuf.Timestamp sent_at = 9; google.protobuf.Timestamp sent_on = 10;",
            "sent_on: the timestamp's name does not end in `_time`; name it with",
        ),
    ];
    cases.map(|(rule, declarations, fix)| fails(rule, field(declarations), fix)).into()
}

fn other_names() -> Vec<Case> {
    let unbound = |name| edit("ScanBook", name).edit(":scan", "/x");
    vec![
        fails("http-custom-verb", unbound("CheckOut"), "end the path in `:checkOut` ["),
        fails("http-custom-verb", unbound("CheckOutBook"), "in `:checkOut` or `:checkOutBook` ["),
        fails("method-async", edit("ScanBook", "AsyncScanAsynchronyLog"), "`ScanAsynchronyLog`"),
        fails("method-async", edit("ScanBook", "Async"), "; name it for what it does"),
        fails("name-case", top("message book {}"), "; give it a PascalCase name that is free"),
        fails("enum-value-case", top("enum E { E_UNKNOWN = 0; onLoan = 1; }"), "that is free"),
        fails("enum-unspecified", top("enum E { A = 0; E_UNSPECIFIED = 1; }"), "; move `E_UNS"),
        fails("file-name", library().at("library/v1/Class.proto"), "; name it for the API"),
        fails(
            "pattern-variable-id",
            top(&resource("Page", &["books/{page_id}/pages/{page}"])),
            "; give each variable a snake_case noun",
        ),
        fails("resource-plural", top(&resource("Quiz", &["a/{b}"])), "; write the Kind's plural"),
    ]
}
