//! The plugin's options, and the `Builder` methods that mean the same.

use prost_aip_build::{Builder, Lint, Part};

use crate::support::{LIBRARY, Protos, assert_contains, respond};

#[track_caller]
fn code(protos: &Protos, parameter: &str) -> String {
    let response = respond(protos, parameter);
    assert_eq!(response.error, None, "{parameter}");
    response.file[0].content().to_owned()
}

#[track_caller]
fn refusal(parameter: &str) -> String {
    let response = respond(&Protos::library(), parameter);
    assert_eq!(response.file, [], "{parameter}");
    response.error.unwrap()
}

#[test]
fn options_that_change_nothing_here_are_accepted() {
    let protos = Protos::library();
    let plain = code(&protos, "");
    for parameter in [
        "boxed=.library.v1.Book.title,btree_map=.,bytes=.,disable_comments=.,skip_debug=.",
        "retain_enum_prefix,enable_type_names=true,file_descriptor_set=false,flat_output_dir",
        "default_package_filename,default_package_filename=root.rs",
        r#"type_attribute=.=#[cfg_attr(feature = "a"\, derive(A\, B))]"#,
        r#"field_attribute=a=#[x = "\\"],enum_attribute=.=#[a],message_attribute=.=#[b=c=d]"#,
        "extern_path=.google.type=crate::google::type,extern_path=.a.B=::std::vec::Vec<u8>",
        "extern_path=.google.protobuf.Timestamp=::my_time::Timestamp,extern_path=.a.Unit=()",
        " no_include , , tonic = false ,\n lint=off,",
    ] {
        assert_eq!(code(&protos, parameter), plain, "{parameter}");
    }
}

#[test]
fn a_misspelled_option_names_the_nearest() {
    for (typed, nearest) in [
        ("inclde", "include"),
        ("Tonic", "tonic"),
        ("extern-path=.a=::b", "extern_path"),
        ("btreemap=.", "btree_map"),
        ("allow_missing_name", "allow_missing_name_field"),
        ("pageItems=.a.B.c", "page_items"),
        ("only=name", "only=names"),
        ("only=pager", "only=pagers"),
        ("lint=warning", "lint=warn"),
    ] {
        let error = refusal(typed);
        assert_contains(&error, &format!("error: option `{typed}`: "));
        assert_contains(&error, &format!("the nearest valid one is `{nearest}`"));
    }
}

#[test]
fn a_malformed_option_says_how_to_write_it() {
    for (parameter, advice) in [
        ("tonic=yes", "write `tonic`, `tonic=true` or `tonic=false`"),
        ("only", "write `only=<names, references, pagers or fields>`"),
        ("only=names,pagers", "write `only=pagers`"),
        ("bytes=", "write `bytes=<proto path>`"),
        ("type_attribute=.=#[derive(A, B)]", r"write the comma as `\,`"),
        ("include,no_include", "`include` says the opposite"),
        ("lint=warn,lint=deny", "an earlier `lint` says otherwise"),
        ("rename=a.com/B", "write `rename=<resource type>=<RustName>`"),
        ("rename=Book=Title", "a resource type has a service and a kind"),
        ("rename=a.com/B=2B", "not a Rust identifier"),
        ("rename=a.com/B=type", "not a Rust identifier"),
        ("rename=a.com/B=gen", "not a Rust identifier"),
        ("rename=a.com/B=Self", "not a Rust identifier"),
        ("rename=a.com/B=_", "not a Rust identifier"),
        ("rename=a.com/B=C=D", "`rename=a.com/B=C=D`: the new name is not a Rust identifier"),
        ("rename=a.com/B=C,rename=a.com/B=D", "gives this type another name"),
        ("page_items=library.v1.ListBooksResponse.books", "write `page_items=.<package>"),
        ("extern_path=google.type=::a", "with a leading dot"),
        ("extern_path=.=::a", "with a leading dot"),
        ("extern_path=.a=::my-crate", "not a Rust path"),
        ("extern_path=.a=b::", "not a Rust path"),
        ("extern_path=.a=::b,extern_path=.a=::b", "has an `extern_path` already"),
        (
            "extern_path=.google.protobuf=::pbjson_types",
            "add the option `compile_well_known_types`",
        ),
        ("default_package_filename=../a.rs", "not a file name"),
    ] {
        assert_contains(&refusal(parameter), advice);
    }
}

#[test]
fn a_deeply_nested_rust_path_is_refused() {
    let nested = format!("{}u8{}", "A<".repeat(50_000), ">".repeat(50_000));
    assert_contains(&refusal(&format!("extern_path=.a.B={nested}")), "not a Rust path");
}

#[test]
fn every_bad_option_is_reported_on_a_line_of_its_own() {
    assert_eq!(refusal("inclde,tonic,only=x\ny,rename=a.com/B=2").lines().count(), 3);
}

#[test]
fn the_builder_checks_values_as_the_plugin_does() {
    let builder = Builder::new().rename("a.com/B", "2B").page_items("x").extern_path("a", "::b");
    let expected = refusal("rename=a.com/B=2B,page_items=x,extern_path=a=::b");
    assert_eq!(Protos::library().build(builder).failure(), expected);
}

#[test]
fn each_builder_method_does_what_its_option_does() {
    let protos = Protos::library();
    let new = Builder::new;
    let suggestions = ".library.v1.ListBooksResponse.suggestions";
    let mut seen = Vec::new();
    for (parameter, builder) in vec![
        ("", new()),
        ("tonic", new().tonic(true)),
        ("tonic,no_client", new().tonic(true).no_client(true)),
        ("only=names", new().only(Part::Names)),
        ("only=references", new().only(Part::References)),
        ("only=pagers", new().only(Part::Pagers)),
        ("only=fields", new().only(Part::Fields)),
        ("only=names,only=pagers", new().only(Part::Names).only(Part::Pagers)),
        (
            "rename=library.example.com/Book=Title",
            new().rename("library.example.com/Book", "Title"),
        ),
        (&format!("page_items={suggestions}"), new().page_items(suggestions)),
        ("extern_path=.library.v1.Book=::a::B", new().extern_path(".library.v1.Book", "::a::B")),
    ] {
        let expected = code(&protos, parameter);
        assert_eq!(protos.build(builder).success().ours()["library.v1.aip.rs"], expected);
        assert!(!seen.contains(&expected), "`{parameter}` changed nothing");
        seen.push(expected);
    }
}

#[test]
fn allow_missing_name_field_turns_an_error_into_a_name_type() {
    let protos = Protos::new(&[("a.proto", LIBRARY.replace("string name = 1;", ""))]);
    assert_contains(&protos.build(Builder::new()).failure(), "allow_missing_name_field");
    let run = protos.build(Builder::new().allow_missing_name_field(true)).success();
    assert_contains(run.ours()["library.v1.aip.rs"], "pub struct BookName");
    assert_eq!(run.ours()["library.v1.aip.rs"], code(&protos, "allow_missing_name_field"));
}

#[test]
fn the_builder_lints_as_the_plugin_does() {
    let protos = Protos::library();
    protos.build(Builder::new().lint(Lint::Warn)).success();
    assert_eq!(protos.build(Builder::new().lint(Lint::Deny)).failure(), refusal("lint=deny"));
    let skipping = Builder::new().lint(Lint::Warn).lint_skip("no-such-rule");
    assert_eq!(protos.build(skipping).failure(), refusal("lint=warn,lint_skip=no-such-rule"));
}
