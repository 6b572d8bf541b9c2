//! What turns findings on and off, and how they read.

use prost_aip_build::{Builder, Lint, RuleSet};

use crate::api::{Api, Compiled, edit, field, library, resource, rpc, top, write};

fn with_one_fault() -> Api {
    field("// Whether it is signed.\n  bool is_signed = 9;")
}

fn the_finding(severity: &str) -> String {
    format!(
        "library/v1/library.proto:{}:3: {severity}: library.v1.Book.is_signed: it starts with \
         `is_`; rename it to `signed` [field-is-prefix, AIP-140]",
        with_one_fault().line_of("is_signed")
    )
}

#[test]
fn a_sound_api_passes_deny() {
    assert_eq!(library().compile().run("lint=deny,lint_rule_set=latest"), Ok(vec![]));
}

#[test]
fn off_is_silent_warn_generates_and_deny_refuses() {
    let request = with_one_fault().compile();
    assert_eq!(request.run(""), Ok(vec![]));
    assert_eq!(request.run("lint=warn"), Ok(vec![the_finding("warning")]));
    assert_eq!(request.run("lint=deny"), Err(the_finding("error")));
    assert_eq!(request.run("lint=deny,lint_skip=field-is-prefix"), Ok(vec![]));
}

#[test]
fn a_build_script_has_the_same_controls() {
    let api = with_one_fault();
    let folder = api.save();
    let out = folder.path().join("out");
    let build = |builder: Builder| {
        let result = builder.out_dir(&out).compile_protos(&[api.path], &[folder.path()]);
        result.map_err(|error| error.to_string())
    };
    assert_eq!(build(Builder::new().lint(Lint::Deny)), Err(the_finding("error")));
    assert!(build(Builder::new().lint_skip("is-prefix")).unwrap_err().contains("no such rule"));
    assert!(!out.exists());
    assert_eq!(build(Builder::new().lint(Lint::Deny).lint_skip("field-is-prefix")), Ok(()));
}

#[test]
fn a_newer_rule_only_warns_until_its_set_is_denied() {
    let api = edit("string name = 1 [(", "optional string name = 1 [(");
    let request = api.compile();
    let warnings = request.findings();
    assert!(matches!(&warnings[..], [only] if only.contains("[resource-name-optional,")));
    let error = warnings[0].replace(": warning: ", ": error: ");
    for options in ["lint=deny", "lint=deny,lint_rule_set=1", "lint=warn,lint_rule_set=2"] {
        assert_eq!(request.run(options), Ok(warnings.clone()), "{options}");
    }
    for options in ["lint=deny,lint_rule_set=2", "lint_rule_set=latest,lint=deny"] {
        assert_eq!(request.run(options), Err(error.clone()), "{options}");
    }

    let folder = api.save();
    let build = |builder: Builder| {
        let builder = builder.lint(Lint::Deny).out_dir(folder.path().join("out"));
        builder.compile_protos(&[api.path], &[folder.path()]).map_err(|error| error.to_string())
    };
    assert_eq!(build(Builder::new()), Ok(()));
    assert_eq!(build(Builder::new().lint_rule_set(RuleSet::V2)), Err(error));
}

#[test]
fn an_unknown_rule_is_an_error_even_with_the_lint_off() {
    let error = library().compile().run("lint_skip=field-plurals").unwrap_err();
    assert_eq!(
        error,
        "error: option `lint_skip=field-plurals`: there is no such rule; \
         the nearest valid one is `lint_skip=field-plural`"
    );
}

#[test]
fn not_precedent_silences_each_kind_of_element() {
    const MARK: &str = "// (-- aip.dev/not-precedent: kept for old clients. --)\n";
    let definition = "option (google.api.resource_definition) = \
                      {type: \"library.example.com/Shelf\" pattern: \"shelves/{shelf_id}\"};";
    let cases = [
        (with_one_fault(), "bool is_signed"),
        (top("message cover {}"), "message cover"),
        (top("enum kind { KIND_UNSPECIFIED = 0; }"), "enum kind"),
        (edit("ON_LOAN", "onLoan"), "onLoan"),
        (rpc("rpc Watch(Progress) returns (Progress);"), "rpc Watch"),
        (top("service Late {}"), "service Late"),
        (top(definition), definition),
        (library().at("library.proto"), "package library"),
        (edit("v1;", "v1;\nimport \"google/rpc/status.proto\";"), "import \"google/api/annot"),
    ];
    for (api, element) in cases {
        assert_ne!(api.compile().findings(), [""; 0], "{element}");
        let marked = api.edit(element, &format!("{MARK}{element}"));
        assert_eq!(marked.compile().findings(), [""; 0], "{element}");
    }
}

#[test]
fn not_precedent_may_trail() {
    let trailing = field("bool is_signed = 9; // aip.dev/not-precedent");
    assert_eq!(trailing.compile().findings(), [""; 0]);
}

#[test]
fn what_is_deprecated_is_left_alone() {
    let api = rpc("rpc get_by(Progress) returns (Progress) { option deprecated = true; }")
        .field("uint32 numPages = 9 [deprecated = true];");
    assert_eq!(api.compile().findings(), [""; 0]);
}

#[test]
fn imports_are_not_checked() {
    let api = edit("timestamp.proto\";", "timestamp.proto\";\nimport \"library/v1/Old.proto\";");
    let folder = api.save();
    let old = "syntax = \"proto2\"; package library.v1; message old { optional uint32 A = 1; }";
    write(&folder.path().join("library/v1/Old.proto"), old.as_bytes());
    assert_eq!(Compiled::new(folder.path(), api.path, true).findings(), [""; 0]);
    assert_ne!(Compiled::new(folder.path(), "library/v1/Old.proto", true).findings(), [""; 0]);
}

#[test]
fn without_source_info_comments_are_not_missed() {
    let api = with_one_fault();
    let findings = Compiled::new(api.save().path(), api.path, false).findings();
    assert_eq!(findings.len(), 1, "{findings:#?}");
    assert!(
        findings[0].starts_with("library/v1/library.proto: warning: library.v1.Book.is_signed")
    );
}

#[test]
fn a_long_ring_of_parents_is_one_finding() {
    const LENGTH: usize = 300;
    let ring = (0..LENGTH).map(|own| {
        let parent = (own + 1) % LENGTH;
        resource(&format!("R{own}"), &[&format!("c{parent}/{{r{parent}}}/c{own}/{{r{own}}}")])
    });
    let findings = top(&ring.collect::<String>()).compile().findings();
    assert_eq!(findings.iter().filter(|line| line.contains("[resource-parent-cycle")).count(), 1);
}
