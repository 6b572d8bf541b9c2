//! What the store is told of each RPC and resource.

use crate::support::generate;

#[test]
fn an_rpc_has_its_verb_its_names_and_the_tables_that_it_needs() {
    let update = |more| format!("message Q {{ Shelf shelf = 2; {more} }}");
    for (rpc, messages, expected) in [
        (
            "rpc GetPage(ByName) returns (Page);",
            "",
            r#"Get).names(&[&[1]]).needs(&["api.Page","api.Shelf","api.Book"])"#,
        ),
        (
            "rpc DeleteShelf(ByName) returns (Nothing);",
            "",
            r#"Delete).names(&[&[1]]).needs(&["api.Shelf","api.Sign","api.Book","api.Page"])"#,
        ),
        (
            "rpc CreateShelf(Q) returns (Shelf);",
            &update(""),
            r#"Create).needs(&["api.Shelf","api.Sign"])"#,
        ),
        (
            "rpc UpdateShelf(Q) returns (Shelf);",
            &update(""),
            r#"Update).names(&[&[2,1]]).needs(&["api.Shelf"])"#,
        ),
        (
            "rpc UpdateShelf(Q) returns (Shelf);",
            &update("string name = 1; bool allow_missing = 3;"),
            r#"Update).names(&[&[1]]).needs(&["api.Shelf","api.Sign"])"#,
        ),
        (
            "rpc GetPen(other.GetPenRequest) returns (other.Pen);",
            "",
            r#"Get).names(&[&[1]]).needs(&["other.Pen","api.Shelf"])"#,
        ),
        (
            r#"rpc Count(OfBook) returns (Nothing) { option (google.api.http).get = "/{name=**}:count"; }"#,
            "",
            r#"Custom).names(&[&[1]]).needs(&["api.Book","api.Shelf"])"#,
        ),
        (
            r#"rpc Copy(Q) returns (Nothing) { option (google.api.http).post = "/{to.name}/{size}"; }"#,
            r#"message Q {
              ByName to = 1; int32 size = 2; string note = 3; repeated string names = 4;
              repeated string from = 5 [(google.api.resource_reference).type = "*"];
            }"#,
            "Custom).names(&[&[1,1],&[4],&[5]])",
        ),
        ("rpc Upload(stream Book) returns (Nothing);", "", "Custom)"),
    ] {
        assert_eq!(generate(rpc, messages, "store").description(), expected, "{rpc}");
    }
}

#[test]
fn a_batch_that_is_not_served_still_has_the_names_of_its_items() {
    let rpcs = "rpc BatchDeleteBooks(B) returns (Shelf); rpc DeleteBook(ByName) returns (Nothing);";
    let output = generate(rpcs, "message B { repeated ByName requests = 3; }", "store");
    assert!(output.description().starts_with("Delete).names(&[&[3,1]])"));
}

#[test]
fn only_a_resource_that_can_be_deleted_has_a_purge_time() {
    let time = |name, number| {
        format!(
            "google.protobuf.Timestamp {name} = {number} [(google.api.field_behavior) = OUTPUT_ONLY];"
        )
    };
    let [delete, purge, expire] =
        [("delete_time", 2), ("purge_time", 3), ("expire_time", 4)].map(|(it, at)| time(it, at));
    for (fields, options, expected) in [
        (format!("{delete} {expire} {purge}"), "", Some("purge_time")),
        (format!("{delete} {expire}"), "", Some("expire_time")),
        (format!("{delete} {expire}"), "role=expire_time=none", None),
        (format!("{delete} oneof end {{ {expire} }}"), "", None),
        (format!("{delete} google.protobuf.Timestamp expire_time = 4;"), "", None),
        (purge.clone(), "", None),
    ] {
        let note = format!(
            r#"message Note {{
              option (google.api.resource) = {{type: "api.example.com/Note" pattern: "notes/{{note}}"}};
              string name = 1; {fields}
            }}"#
        );
        let code = generate("", &note, options).code;
        let rows = code.split(';').filter(|row| row.contains("PURGE_TIME"));
        let names: Vec<_> = rows.map(|row| row.split('"').nth(1).unwrap()).collect();
        assert_eq!(names, Vec::from_iter(expected), "{fields}");
    }
}
