//! The option `messages`, with which the plugin writes prost's and tonic's code too.

use std::collections::BTreeMap;

use prost_aip_build::Builder;

use crate::support::{LIBRARY, Protos, Run, assert_contains, respond};

const SHAPES: &str = r#"
    syntax = "proto3";
    package a;
    import "google/protobuf/timestamp.proto";
    // A <b>comment</b>, with [a link](https://example.com).
    message Outer {
      Inner inner = 1;
      bytes data = 2;
      bytes more = 3;
      map<string, Color> colors = 4;
      google.protobuf.Timestamp time = 5;
    }
    // Left out.
    message Inner {}
    enum Color { COLOR_UNSPECIFIED = 0; }
    service Things { rpc Get(Inner) returns (Outer); }
"#;

/// Without a compiler.
fn generate(protos: &Protos, options: &str) -> Run {
    let response = respond(protos, options);
    assert!(response.file.iter().all(|file| file.insertion_point.is_none()));
    let files = response.file.iter().map(|file| (file.name().into(), file.content().into()));
    let files: BTreeMap<_, _> = files.collect();
    Run { succeeded: response.error.is_none(), printed: response.error().into(), files }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn it_hands_each_option_on_to_prost_and_tonic() {
    let options = r"messages,tonic,boxed=.a.Outer.inner,bytes=.a.Outer.data,bytes=.a.Outer.more,
        btree_map=.,extern_path=.google.protobuf=::pbjson_types,compile_well_known_types,
        retain_enum_prefix,disable_comments=.a.Inner,skip_debug=.a.Inner,enable_type_names,
        type_attribute=.=#[a(b\, c)],field_attribute=.=#[d],enum_attribute=.=#[e],message_attribute=.=#[f],
        no_transport,client_attribute=.=#[g],client_mod_attribute=.=#[h],server_attribute=.=#[i],
        server_mod_attribute=.=#[j]";
    let builder = Builder::new()
        .compile_well_known_types(true)
        .extern_path(".google.protobuf", "::pbjson_types")
        .configure_prost(|config| {
            config
                .boxed(".a.Outer.inner")
                .bytes([".a.Outer.data", ".a.Outer.more"])
                .btree_map(["."]);
            config.retain_enum_prefix().disable_comments([".a.Inner"]).skip_debug([".a.Inner"]);
            config
                .enable_type_names()
                .type_attribute(".", "#[a(b, c)]")
                .field_attribute(".", "#[d]");
            config.enum_attribute(".", "#[e]").message_attribute(".", "#[f]");
        })
        .configure_tonic(|tonic| {
            let tonic = tonic.build_transport(false).client_attribute(".", "#[g]");
            tonic
                .client_mod_attribute(".", "#[h]")
                .server_attribute(".", "#[i]")
                .server_mod_attribute(".", "#[j]")
        });
    let protos = Protos::new(&[("a.proto", SHAPES)]);
    let build_script = protos.build(builder).success();
    let plugins = [("rust-aip", options)];
    for run in [protos.protoc(&plugins).success(), protos.buf("all", &plugins).success()] {
        assert_eq!(run.names(), ["a/a.aip.rs", "a/a.rs"]);
        run.assert_within(&build_script);
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn files_go_where_protoc_gen_prost_puts_them() {
    let packages =
        ["plain.v1", "google.type", "myCorp.HTTPApi.V2beta1", "self.super", "a_.b__c.gen"];
    let sources = packages.iter().map(|package| format!("package {package}; message A {{}}"));
    let sources = sources.chain(["message A {}".to_owned(), "package empty;".to_owned()]);
    let files: Vec<_> =
        sources.enumerate().map(|(at, text)| (format!("f{at}.proto"), text)).collect();
    let protos = Protos::new(&files);
    for options in
        ["default_package_filename=root.rs", "default_package_filename=_.rs,flat_output_dir"]
    {
        let apart = protos.protoc(&[("prost", options), ("rust-aip", options)]).success();
        let alone = protos.protoc(&[("rust-aip", &format!("messages,{options}"))]).success();
        assert_eq!(alone.names(), apart.names());
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn comments_in_latin_1_or_with_crlf_read_as_in_a_build_script() {
    let source =
        b"syntax = 'proto3';\r\npackage a;\r\n// Caf\xE9.\r\n//\r\n// More.\r\nmessage A {}\r\n";
    let protos = Protos::new(&[("a.proto", source)]);
    let run = protos.protoc(&[("rust-aip", "messages")]).success();
    assert_contains(&run.files["a/a.rs"], "/// Café.\n");
    run.assert_within(&protos.build(Builder::new()).success());
}

#[test]
fn it_includes_our_file_unless_told_not_to() {
    let includes = |options| {
        let run = generate(&Protos::library(), options).success();
        run.files["library/v1/library.v1.rs"].contains("include!(\"library.v1.aip.rs\");")
    };
    assert!(
        includes("messages")
            && !includes("messages,no_include")
            && !includes("include=false,messages")
    );
}

#[test]
fn the_tree_leads_to_each_package() {
    let protos =
        Protos::new(&[("l.proto", LIBRARY), ("t.proto", "package type;"), ("n.proto", "")]);
    let run = generate(&protos, "messages,include_file=mod.rs").success();
    let included = run.files["mod.rs"].split("include!(\"").skip(1);
    let included: Vec<_> = included.map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(included, ["_.rs", "library/v1/library.v1.rs", "r#type/type.rs"]);
    assert!(included.iter().all(|path| run.files.contains_key(*path)), "{:?}", run.names());

    assert_contains(&generate(&protos, "include_file=mod.rs").failure(), "add that option");
    assert_contains(&generate(&protos, "messages,include_file=_.rs").failure(), "choose another");
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn a_warning_names_the_package_that_the_tree_lacks() {
    let source = "package a; import 'google/type/date.proto'; message A { optional google.type.Date on = 1; }";
    let protos = Protos::new(&[("a.proto", format!("syntax = 'proto3'; {source}"))]);
    let printed = |options: &str| {
        protos
            .protoc(&[("rust-aip", &format!("messages,include_file=mod.rs,{options}"))])
            .success()
            .printed
    };
    assert_contains(&printed(""), "a.proto: warning: it uses google.type.Date");
    assert_eq!(printed("extern_path=.google.type=::types"), "");
}

#[test]
fn file_descriptor_set_adds_the_constant() {
    let run = generate(&Protos::library(), "messages,file_descriptor_set").success();
    let (_, constant) =
        run.files["library/v1/library.v1.rs"].split_once("const FILE_DESCRIPTOR_SET").unwrap();
    assert_contains(constant, "library/v1/library.proto");
}

#[test]
fn a_fault_that_prost_finds_is_an_error() {
    let protos = Protos::new(&[("a.proto", "enum Color { COLOR_RED = 0; RED = 1; }")]);
    assert_contains(&generate(&protos, "messages").failure(), "variant names overlap");
    let run = generate(&Protos::library(), "messages,type_attribute=.=derive(Hash)");
    assert_contains(&run.failure(), "check the attributes");
}
