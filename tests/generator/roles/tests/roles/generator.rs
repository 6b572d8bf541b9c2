//! What the generator says where a role is in doubt.

use std::fs;

use crate::support::{compile, run_plugin};

const BOOK: &str =
    r#"option (google.api.resource) = { type: "x.example.com/Book" pattern: "books/{book}" };"#;

/// Each of `expected` is the parts of one line, with ` … ` between them. Gives the code.
#[track_caller]
fn says(declarations: &str, options: &str, expected: &[&str]) -> String {
    let (code, lines) = run_plugin(&compile(declarations), options);
    assert_eq!(lines.len(), expected.len(), "{lines:#?}");
    for (line, expected) in lines.iter().zip(expected) {
        assert!(expected.split(" … ").all(|part| line.contains(part)), "{line}");
    }
    code
}

fn create(fields: &str) -> String {
    format!(
        "message Book {{ {BOOK} string name = 1; string title = 2; }}
         message CreateBookRequest {{ Book book = 1; {fields} }}
         service Api {{ rpc CreateBook(CreateBookRequest) returns (Book); }}"
    )
}

#[test]
fn a_field_that_nearly_has_a_role_is_warned_of_until_an_option_settles_it() {
    let (text, other) = (create("string validate_only = 2;"), create("bool dryRun = 2;"));
    says(
        &text,
        "",
        &["warning: api.CreateBookRequest.validate_only … make it a bool … validate_only=none`"],
    );
    assert!(
        !says(&text, "role=.api.CreateBookRequest.validate_only=none", &[])
            .contains("VALIDATE_ONLY")
    );
    says(&other, "", &["`role=.api.CreateBookRequest.dryRun=validate_only`"]);
    assert!(says(&other, "role=dryRun=validate_only", &[]).contains("VALIDATE_ONLY"));
    says(&other, "only=names", &[]);
    says(
        &create("bool dry_run = 2; bool validate_only = 3;"),
        "",
        &["remove it in favor of `validate_only`"],
    );
    let inside = create("Options options = 2;") + "message Options { bool validate_only = 1; }";
    says(&inside, "", &["CreateBookRequest.options: it looks like `validate_only`"]);
    says(&create("string parent = 2;"), "role=parent=none", &["leaves in place"]);
    says(&create("int64 request_id = 2;"), "", &["looks like `request_id` … make it a string"]);
}

#[test]
fn a_bad_role_is_an_error() {
    let api = create("bool trial = 2; bool validate_only = 3; string note = 4;");
    for (option, expected) in [
        ("note=validate", "the nearest valid one is `role=note=validate_only`"),
        ("api.Book.title=uid", "this is no field"),
        (".api.Book.titel=uid", "did you mean `role=.api.Book.title=uid`"),
        (".api.CreateBookRequest.note=force", "the field is not a bool"),
        ("trial=validate_only", "api.CreateBookRequest.validate_only has that role too"),
        ("note=none,role=note=request_id", "keep one"),
    ] {
        says(&api, &format!("role={option}"), &[&format!("error: option … {expected}")]);
    }
    says(&api, "role=trial=validate_only,role=validate_only=none", &[]);
}

#[test]
fn a_batch_whose_requests_cannot_take_its_mask_is_warned_of() {
    let api = |field: &str| {
        format!(
            "message Book {{ {BOOK} string name = 1; }}
             message UpdateBookRequest {{ Book book = 1; }}
             message Batch {{ repeated UpdateBookRequest requests = 1; {field} }}
             service Api {{ rpc UpdateBook(UpdateBookRequest) returns (Book); rpc BatchUpdateBooks(Batch) returns (Book); }}"
        )
    };
    for field in [
        "google.protobuf.FieldMask updateMask = 2;",
        "repeated string paths = 2;",
        "bool validateOnly = 2;",
    ] {
        says(&api(field), "", &["warning: api.Batch. … `UpdateBookRequest` cannot take it"]);
    }
    says(&api("repeated string paths = 2;"), "role=.api.Batch.paths=none", &[]);
    says(&api("google.protobuf.FieldMask readMask = 2;"), "", &[]);
}

#[test]
fn a_delete_time_that_clients_must_send_is_warned_of_where_delete_seems_soft() {
    let api = format!(
        "message Book {{ {BOOK} string name = 1; google.protobuf.Timestamp delete_time = 2 [(google.api.field_behavior) = REQUIRED]; }}
         message ByName {{ string name = 1; }}
         service Api {{ rpc DeleteBook(ByName) returns (Book); }}"
    );
    assert!(
        says(&api, "", &["asks clients for its `delete_time` … =false`"]).contains("[DELETE_TIME]")
    );
    assert!(!says(&api, "soft_delete=x.example.com/Book=false", &[]).contains("DELETE_TIME"));
}

#[test]
fn helpers_that_another_spelling_had_are_kept() {
    let book = format!(
        "message Book {{ {BOOK} string name = 1; google.protobuf.Timestamp deleteTime = 2; }} message Nothing {{}}"
    );
    let delete = "message ByName { string name = 1; } service Api { rpc DeleteBook(ByName) returns (Nothing); }";
    let code = says(&format!("{book} {delete}"), "", &["`plan_delete` takes it for hard"]);
    assert!(code.contains("DeleteRequest for ByName"));

    let others = "message Undo { string name = 1; } message Scan { string name = 1; string pageToken = 2; }
        service Api { rpc UndeleteBook(Undo) returns (Book); rpc ScanBook(Scan) returns (Nothing); }";
    let code = says(&format!("{book} {others}"), "", &[]);
    for kept in ["UndeleteRequest for Undo", "EditRequest for Undo", "EditRequest for Scan"] {
        assert!(code.contains(kept), "{kept}");
    }
}

#[test]
fn a_create_that_can_carry_only_a_name_is_warned_of() {
    let api = create("").replace("string title = 2;", "string etag = 2;");
    let code = says(&api, "", &["`create_id=.api.CreateBookRequest.book.name`"]);
    assert!(code.contains("CreateRequest for"));
    says(&api, "create_id=.api.CreateBookRequest.book.name", &[]);
    says(
        &api.replace("name = 1;", "name = 1 [(google.api.field_behavior) = IDENTIFIER];"),
        "",
        &[],
    );
}

#[test]
fn a_name_that_no_path_binds_is_warned_of() {
    let api = format!(
        r#"message Book {{ {BOOK} string uid = 1; string name = 2; }}
        message GetBookRequest {{ string uid = 1; }}
        message UpdateBookRequest {{ Book book = 1; }}
        service Api {{
          rpc GetBook(GetBookRequest) returns (Book) {{ option (google.api.http).get = "/v1/books/{{uid}}"; }}
          rpc UpdateBook(UpdateBookRequest) returns (Book) {{ option (google.api.http).patch = "/v1/books/{{book.uid}}"; }}
        }}"#
    );
    says(&api, "", &["warning: api.Book: … name_field: \"uid\""]);
    says(&api.replace("pattern:", "name_field: \"uid\" pattern:"), "", &[]);
    says(&api.replace("books/{book.uid}", "{book.name=books/*}"), "", &[]);
}

#[test]
fn a_field_that_may_repeat_what_a_path_binds_is_warned_of() {
    for (own, field, path) in [
        ("name", "string topic_name = 1;", "Topic.topic_name"),
        ("topic", "string name = 1;", "Topic.name"),
        ("id", "int64 id = 1;", "Topic.id"),
        ("name", "Meta metadata = 1;", "Meta.name"),
    ] {
        let api = format!(
            r#"message Meta {{ string name = 1; }} message Topic {{ {field} }}
            message Request {{ string {own} = 1; Topic values = 2; }}
            service Api {{ rpc UpdateTopic(Request) returns (Topic) {{ option (google.api.http).patch = "/v1/{{{own}}}"; }} }}"#
        );
        says(&api, "", &[&format!("`role=.api.{path}=identity`")]);
        assert!(says(&api, &format!("role=.api.{path}=identity"), &[]).contains("IDENTITY"));
        assert!(!says(&api, &format!("role=.api.{path}=none"), &[]).contains("IDENTITY"));
    }
}

#[test]
fn no_warning_offers_an_accessor_that_is_not_there() {
    let api = format!(
        r#"message Book {{ {BOOK} string name = 1; }}
        message ByName {{ string name = 1 [(google.api.resource_reference).type = "Book"]; }}
        service Api {{ rpc DeleteBook(ByName) returns (Book); }}"#
    );
    says(&api, "", &["if you meant"]);
}

#[test]
fn an_invisible_character_in_an_annotation_is_an_error() {
    for (from, to) in [
        ("\"books", "\"\u{200b}books"),
        ("books/", "books\u{ad}/"),
        ("x.example", "x.\u{2060}example"),
    ] {
        says(
            &format!("message Book {{ {} string name = 1; }}", BOOK.replace(from, to)),
            "",
            &["error: … \\u{"],
        );
    }
    says(
        &format!("message Book {{ {} string name = 1; }}", BOOK.replace("books", "bu\u{308}cher")),
        "",
        &[],
    );
}

#[test]
fn build_rs_names_a_pasted_character() {
    let folder = tempfile::tempdir().unwrap();
    let compile = |text: &[u8]| {
        let path = folder.path().join("a.proto");
        fs::write(&path, [b"// \xE2\x80\x9Cquoted\xA0\n", text].concat()).unwrap();
        let builder = prost_aip_build::Builder::new().out_dir(folder.path().join("out"));
        builder.compile_protos(&[path], &[folder.path()]).map_err(|error| error.to_string())
    };
    for (text, expected) in [
        (
            "syntax =\u{a0}\"proto3\";".as_bytes(),
            "a.proto:2:9: error: this is a no-break space (U+00A0)",
        ),
        (
            "syntax = “proto3”;".as_bytes(),
            "a.proto:2:10: error: this is the curly quote “ (U+201C)",
        ),
        ("message A\u{200b} {}".as_bytes(), "an invisible character (U+200B)"),
        (b"syntax = \x93proto3\x94;", "the byte 0x93 is not UTF-8"),
    ] {
        let error = compile(text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
    compile("option java_package = \"“a”\u{a0}\";".as_bytes()).unwrap();
}

#[test]
fn only_a_package_with_a_service_has_descriptors() {
    assert!(says(&create(""), "descriptors", &[]).contains("pub const DESCRIPTORS"));
    assert!(!says(&create(""), "", &[]).contains("DESCRIPTORS"));
    assert!(!says("message Alone {}", "descriptors", &[]).contains("DESCRIPTORS"));
}
