//! The comments that silence findings: api-linter's, and `aip.dev/not-precedent` around an element.

use crate::api::{Api, edit, field, rpc, top};
use crate::cases::companions;

const REASON: &str = "aip.dev/not-precedent: kept for old clients.";

fn disable(rule: &str) -> String {
    format!("// (-- api-linter: {rule}=disabled\n//     {REASON} --)\n")
}

fn bare() -> String {
    format!("// (-- {REASON} --)\n")
}

fn before(api: &Api, element: &str, comment: &str) -> Api {
    api.clone().edit(element, &format!("{comment}{element}"))
}

/// The ids of the rules that find something.
fn rules(api: &Api) -> Vec<String> {
    let id = |line: &String| Some(line.rsplit_once(" [")?.1.split_once(',')?.0.to_owned());
    api.compile().findings().iter().map(|line| id(line).unwrap()).collect()
}

/// One field, in a oneof of a nested message, that breaks two rules.
fn nested() -> Api {
    field("// A note.\nmessage Note {\noneof origin {\n// Who.\nuint32 sent_by = 1;\n}\n}")
}

const BOTH: [&str; 2] = ["field-preposition", "field-unsigned"];
const AROUND: [&str; 4] = ["oneof origin", "message Note", "message Book {", "syntax ="];

/// APIs in which a comment leaves one finding or none, for the compilers to agree on.
pub fn marked() -> Vec<Api> {
    let comment = disable("core::0140::prepositions");
    let places = AROUND.into_iter().chain(["package library", "import \"google/api/client"]);
    let comments = [format!("{comment}\n"), comment, bare()];
    places.flat_map(|at| comments.each_ref().map(|text| before(&nested(), at, text))).collect()
}

#[test]
fn a_disabled_rule_is_silent_inside_the_element_and_others_are_not() {
    assert_eq!(rules(&nested()), BOTH);
    let comment = disable("core::0140::prepositions");
    for element in AROUND {
        assert_eq!(rules(&before(&nested(), element, &comment)), ["field-unsigned"], "{element}");
    }
    let own = "// (-- api-linter: core::0140::prepositions=disabled --)\n";
    assert_eq!(rules(&before(&nested(), "uint32 sent_by", own)), ["field-unsigned"]);
    assert_eq!(rules(&before(&nested(), "message Progress", &comment)), BOTH);
}

#[test]
fn a_file_is_marked_among_its_first_statements() {
    let comment = disable("core::0140::prepositions");
    for statement in ["syntax =", "package library", "import \"google/api/annotations"] {
        for text in [comment.clone(), format!("// A licence.\n\n{comment}\n// More.\n")] {
            assert_eq!(rules(&before(&nested(), statement, &text)), ["field-unsigned"], "{text}");
        }
    }
}

#[test]
fn not_precedent_alone_silences_all_that_is_inside() {
    for element in AROUND {
        assert_eq!(rules(&before(&nested(), element, &bare())), [""; 0], "{element}");
    }
    let service = rpc("rpc scan_all(Progress) returns (Progress);");
    assert_eq!(rules(&before(&service, "service Library", &bare())), [""; 0]);
    assert_eq!(rules(&before(&edit("ON_LOAN", "onLoan"), "enum State", &bare())), [""; 0]);
}

#[test]
fn not_precedent_on_a_statement_is_not_for_the_whole_file() {
    assert_eq!(rules(&before(&nested(), "package library", &bare())), BOTH);
    let old = "syntax = \"proto2\";\npackage library.v1;\nmessage Old {}".to_owned();
    assert_eq!(
        rules(&before(&Api { text: old, ..nested() }, "syntax", &bare())),
        ["comment-missing"]
    );
}

#[test]
fn a_rule_is_named_as_api_linter_allows() {
    let left = |comment: &str| rules(&before(&nested(), "message Note", &format!("{comment}\n")));
    let names =
        ["core::0140", "0140", "prepositions", "::prepositions", "CORE::0140::Prepositions"];
    for name in names.into_iter().chain(["0140::prepositions", "field-preposition"]) {
        assert_eq!(left(&format!("// api-linter:{name} = disabled")), ["field-unsigned"], "{name}");
    }
    for comment in [
        "// (-- api-linter: all=disabled --)",
        "/* (-- api-linter: core=disabled --) */",
        "// (-- api-linter: core::0140=disabled\r\n//     api-linter: core::0141=disabled --)",
        "// (-- api-linter: core::0140=disabled --) (-- api-linter: core::0141=disabled --)",
    ] {
        assert_eq!(left(comment), [""; 0], "{comment}");
    }
    for rest in [
        "core::0136::prepositions=disabled",
        "core::014=disabled",
        "all=enabled",
        "all",
        "=disabled",
    ] {
        assert_eq!(left(&format!("// api-linter: {rest}")), BOTH, "{rest}");
    }
}

#[test]
fn a_rule_of_methods_is_disabled_for_one_kind_of_method() {
    let api = companions::sound().edit("patch:", "post:").edit("delete:", "post:");
    let api = api.edit(":batchDelete", ":drop").edit(":batchGet", ":fetch");
    let all = ["http-verb", "http-verb", "http-custom-verb", "http-custom-verb"];
    assert_eq!(rules(&api), all);
    let left = |rule| rules(&before(&api, "service Library", &disable(rule)));
    assert_eq!(left("core::0134::http-method"), all[1..]);
    assert_eq!(left("http-method"), all[2..]);
    assert_eq!(left("core::0235::http-uri-suffix"), all[..3]);
}

#[test]
fn a_comment_counts_where_api_linter_reports_the_fault() {
    let cases = [
        (
            edit(
                "  // How many.\n  int32 page_size = 2 [(google.api.field_behavior) = OPTIONAL];",
                "",
            ),
            "message ListBooksRequest",
            ["core::0158::request-page-size-field", "core::0158::request-page-token-field"],
            "paging-missing",
        ),
        (
            rpc("rpc GetProgress(GetBookRequest) returns (Progress);"),
            "message Progress",
            ["core::0123::resource-annotation", "core::0123::resource-plural"],
            "standard-resource",
        ),
        (
            edit("rpc GetBook", "rpc PeekBook"),
            "service Library",
            ["core::0121::resource-must-support-get", "core::0121::resource-must-support-list"],
            "resource-get",
        ),
        (
            top("// Late.\nservice Late {}"),
            "service Late",
            ["core::0191::file-layout", "core::0191::filenames"],
            "file-layout",
        ),
    ];
    for (api, element, names, rule) in cases {
        let finds =
            |name| rules(&before(&api, element, &format!("// api-linter: {name}=disabled\n")));
        assert_eq!(
            names.map(|name| finds(name).contains(&rule.to_owned())),
            [false, true],
            "{rule}"
        );
    }
}
