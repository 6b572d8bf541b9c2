//! Each fault in a resource annotation, and each rule for choosing among declarations and names.

use std::fmt::Write;

use crate::support::{Protos, assert_contains, encode_request};

/// The code, and the errors and warnings, for files given as their package, import and body.
fn run(files: &[(&str, &str, &str, &str)], parameter: &str) -> (String, String) {
    let files = files.iter().map(|(name, package, import, body)| {
        let mut text = format!(
            "syntax = \"proto3\"; package {package}; import \"google/api/resource.proto\"; "
        );
        if !import.is_empty() {
            write!(text, "import {import:?};").unwrap();
        }
        (name, format!("{text}\n{body}"))
    });
    let protos = Protos::new(&files.collect::<Vec<_>>());
    let reply = prost_aip_build::plugin::execute(encode_request(&protos, parameter)).unwrap();
    assert!(reply.response.error.is_none() || reply.response.file.is_empty());
    let code =
        reply.response.file.first().map(|file| file.content().to_owned()).unwrap_or_default();
    (code, reply.response.error.unwrap_or_else(|| reply.warnings.join("\n")))
}

fn run_one(body: &str, parameter: &str) -> (String, String) {
    run(&[("api.proto", "a", "", body)], parameter)
}

fn definition(type_name: &str, patterns: &[&str]) -> String {
    let patterns: Vec<String> =
        patterns.iter().map(|pattern| format!("pattern: {pattern:?}")).collect();
    format!(
        "option (google.api.resource_definition) = {{ type: {type_name:?} {} }};",
        patterns.join(" ")
    )
}

fn resource(message: &str, type_name: &str, fields: &str) -> String {
    format!(
        "message {message} {{ option (google.api.resource) = {{ type: {type_name:?} pattern: \"as/{{a}}/bs/{{b}}\" }}; {fields} }}"
    )
}

fn reference(type_name: &str) -> String {
    format!("message M {{ string f = 1 [(google.api.resource_reference).type = {type_name:?}]; }}")
}

#[test]
fn a_malformed_pattern_is_an_error_with_its_cause() {
    for (pattern, cause) in [
        ("", "is empty"),
        ("/as/{a}", "empty segment"),
        ("as/{a}/", "empty segment"),
        ("as//{a}", "empty segment"),
        ("as/{a", "unbalanced braces"),
        ("as/a}", "unbalanced braces"),
        ("as/{{a}}", "unbalanced braces"),
        ("as/{}", "empty braces"),
        ("as/{a}/bs/{a}", "twice"),
        ("as/{keyRing}/bs/{key_ring}", "twice"),
        ("as/{a}{b}", "nothing between them"),
        ("as/{a}:{b}", "separator \":\""),
        ("as/{a}~~{b}", "separator \"~~\""),
        ("as/x{a}", "text before the first variable"),
        ("as/{a}.json", "text after the last variable"),
        ("as/{a=**}/bs", "goes on after `=**`"),
        ("as/{a}~{b=**}", "beside another variable"),
        ("{name=as/*}", "binds `name`"),
        ("as/*", "`*` in the segment"),
        ("as/{a b}", "the variable \"a b\""),
        (" as/{a}", "without spaces"),
        (&"a".repeat(9_000), "8 KiB"),
    ] {
        let (_, said) = run_one(&definition("x.com/A", &[pattern]), "");
        assert!(said.starts_with("api.proto:2:1: error: x.com/A: the pattern "), "{said}");
        assert_contains(&said, cause);
    }
}

#[test]
fn a_type_needs_a_service_and_a_kind() {
    for type_name in ["A", "x.com/", "/A", "x.com/*", "x.com/A B", "x.com/É"] {
        assert_contains(
            &run_one(&definition(type_name, &["as/{a}"]), "").1,
            "is not `service/Kind`",
        );
    }
}

#[test]
fn a_bad_name_field_is_an_error_unless_allowed() {
    for (fields, cause) in [
        ("", "no name field `name`"),
        ("repeated string name = 1;", "is repeated"),
        ("int32 name = 1;", "is not a string"),
    ] {
        let body = resource("A", "x.com/A", fields);
        let (_, said) = run_one(&body, "");
        assert!(
            said.contains("error: a.A")
                && said.contains(cause)
                && said.contains("allow_missing_name_field"),
            "{said}"
        );
        let (code, said) = run_one(&body, "allow_missing_name_field");
        assert!(said.contains("warning: a.A") && said.contains(cause), "{said}");
        assert!(code.contains("pub struct AName<") && !code.contains("fn parse_name"));
    }
}

#[test]
fn declarations_merge_in_the_order_of_file_names() {
    let merge = |first: &[&str], second: &[&str]| {
        let (first, second) = (definition("x.com/A", first), definition("x.com/A", second));
        let (code, said) = run(&[("z.proto", "a", "", &second), ("b.proto", "a", "", &first)], "");
        assert!(code.find("\"as/{a}\" 0").unwrap() < code.find("\"bs/{b}\" 0").unwrap());
        said
    };
    assert_eq!(merge(&["as/{a}"], &["as/{a}", "bs/{b}"]), "");
    assert_eq!(merge(&["as/{a}", "bs/{b}"], &["as/{a}"]), "");
    assert_contains(&merge(&["as/{a}"], &["bs/{b}"]), "z.proto:2:1: warning: x.com/A: ");
}

#[test]
fn a_reference_that_gives_no_accessor_warns() {
    let top = definition("x.com/Top", &["tops/{top}"]);
    for (field, annotation, cause) in [
        ("string f = 1", "type: \"x.com/Lost\"", "strategy: all"),
        ("string f = 1", "type: \"x.com/Tob\"", "if you meant x.com/Top"),
        ("bytes f = 1", "type: \"x.com/Top\"", "not a string"),
        ("map<string, string> f = 1", "type: \"x.com/Top\"", "not a string"),
        ("string f = 1", "child_type: \"x.com/Top\"", "which has none"),
        ("optional string parse_f = 2; string f = 1", "type: \"x.com/Top\"", "prost already gives"),
    ] {
        let (code, said) = run_one(
            &format!(
                "{top} message M {{ {field} [(google.api.resource_reference) = {{ {annotation} }}]; }}"
            ),
            "",
        );
        assert!(said.contains("warning: a.M.f: ") && said.contains(cause), "{said}");
        assert!(code.contains("pub struct TopName<") && !code.contains("fn parse_f"));
    }
}

#[test]
fn a_type_is_looked_up_from_near_to_far() {
    const FOLDER: &str = "cloudresourcemanager.googleapis.com/Folder";
    let pattern_found = |type_name: &str, own: bool, import: &str| {
        let own = if own { definition(type_name, &["own/{x}"]) } else { String::new() };
        let [imported, stranger] =
            ["imported/{x}", "stranger/{x}"].map(|pattern| definition(type_name, &[pattern]));
        let files = [
            ("a.proto", "a", import, &*reference(type_name)),
            ("a2.proto", "a", "", &*own),
            ("b.proto", "b", "", &*stranger),
            ("c.proto", "c", "d.proto", ""),
            ("d.proto", "d", "", &*imported),
        ];
        let (code, _) = run(&files, "");
        ["own/", "imported/", "folders/", "stranger/"]
            .into_iter()
            .filter(|start| code.contains(start))
            .collect::<Vec<_>>()
    };
    assert_eq!(pattern_found(FOLDER, true, "c.proto"), ["own/"]);
    assert_eq!(pattern_found(FOLDER, false, "c.proto"), ["imported/"]);
    assert_eq!(pattern_found(FOLDER, false, ""), ["folders/"]);
    assert_eq!(pattern_found("x.com/A", false, ""), ["stranger/"]);

    let (defined, on_message) =
        (definition("x.com/A", &["defined/{x}"]), resource("A", "x.com/A", "string name = 1;"));
    let (code, _) = run(
        &[
            ("a.proto", "a", "", &reference("x.com/A")),
            ("b.proto", "b", "", &defined),
            ("c.proto", "c", "", &on_message),
        ],
        "",
    );
    assert!(code.contains("as/{a}/bs/{b}") && !code.contains("defined/"));
}

#[test]
fn a_taken_identifier_falls_back_with_a_warning() {
    let book = resource("Book", "x.com/Book", "string name = 1;");
    for (other, fallback) in [
        ("message BookName {}".to_owned(), "BookResourceName"),
        ("enum BookNameParts { NONE = 0; }".to_owned(), "BookResourceName"),
        ("message BookParentName {}".to_owned(), "BookParentResourceName"),
        (definition("x.com/BookParent", &["ps/{p}"]), "BookParentResourceName"),
        (definition("auto-ml.x.com/Book", &["ps/{p}"]), "AutoMlBookName"),
    ] {
        let (code, said) = run_one(&format!("{other} {book}"), "");
        assert_contains(&code, &format!("pub struct {fallback}<"));
        assert!(
            said.contains("warning: ") && said.contains(fallback) && said.contains("`rename="),
            "{said}"
        );
    }
}

#[test]
fn a_clash_that_remains_is_an_error_that_rename_mends() {
    let body = format!(
        "message BookName {{}} message BookResourceName {{}} {}",
        resource("Book", "x.com/Book", "string name = 1;")
    );
    assert_contains(
        &run_one(&body, "").1,
        "error: a.Book: x.com/Book needs the identifier `BookResourceName`",
    );
    assert_contains(&run_one(&body, "rename=x.com/Book=BookName").1, "error: a.Book: ");
    let (code, said) = run_one(&body, "rename=x.com/Book=VolumeName");
    assert!(
        said.is_empty()
            && code.contains("pub struct VolumeName<")
            && code.contains("pub struct VolumeParentName<"),
        "{said}"
    );
    assert_contains(
        &run_one(&body, "rename=x.com/Bok=Volume").1,
        "did you mean `rename=x.com/Book=Volume`?",
    );
}

#[test]
fn users_text_stays_text() {
    let (code, said) = run_one(&definition("x\"\\.com/A", &["a`\"\\[b]/{a}"]), "");
    assert_eq!(said, "");
    assert_contains(&code, r#"/// - `a\u{60}"\[b]/{a}`"#);
    assert_contains(&code, r#"type "x\"\\.com/A""#);
    let (_, said) = run_one(&definition("x\ncargo:warning=no", &["as/{a}"]), "");
    assert_eq!(said.lines().count(), 1, "{said}");
}

#[test]
fn a_long_cycle_of_messages_does_not_overflow_the_stack() {
    const COUNT: usize = 20_000;
    let mut body = String::new();
    for index in 0..COUNT {
        write!(body, "message M{index} {{ M{} next = 1; }}", (index + 1) % COUNT).unwrap();
    }
    let files = [
        ("a.proto", "a", "b.proto", "message Start { b.M0 first = 1; }"),
        ("b.proto", "b", "", &*body),
    ];
    let (code, _) = run(&files, "extern_path=.b=::b");
    assert_eq!(code.matches("::prost_aip::__table!").count(), COUNT);
}
