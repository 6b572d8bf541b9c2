//! The plugin under protoc and buf, beside protoc-gen-prost.

use prost_aip_build::Builder;

use crate::support::{LIBRARY, Protos, assert_contains};

/// Two folders, of which one refers to a resource in the other without importing it.
fn two_folders() -> Protos {
    let loans = r#"
        syntax = "proto3";
        package loans.v1;
        import "google/api/resource.proto";
        message Loan { string book = 1 [(google.api.resource_reference).type = "library.example.com/Book"]; }
    "#;
    Protos::new(&[("library/v1/library.proto", LIBRARY), ("loans/v1/loans.proto", loans)])
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn works_alone() {
    let protos = Protos::library();
    let plugins = [("rust-aip", "")];
    for run in [protos.protoc(&plugins), protos.buf("directory", &plugins)] {
        assert_eq!(run.success().names(), ["library/v1/library.v1.aip.rs"]);
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn each_file_of_prost_includes_one_of_ours_beside_it() {
    let packages =
        ["plain.v1", "google.type", "myCorp.HTTPApi.V2beta1", "self.super", "a_.b__c.gen"];
    let sources = packages.iter().map(|package| format!("package {package}; message A {{}}"));
    let sources = sources.chain(["message A {}".to_owned(), "package empty;".to_owned()]);
    let files: Vec<_> =
        sources.enumerate().map(|(index, text)| (format!("f{index}.proto"), text)).collect();
    let protos = Protos::new(&files);

    for options in ["", "flat_output_dir", "default_package_filename=root.rs"] {
        let ours = format!("include,{options}");
        let plugins = [("prost", options), ("rust-aip", &ours)];
        for run in [protos.protoc(&plugins).success(), protos.buf("all", &plugins).success()] {
            assert_eq!((run.files.len(), run.ours().len()), (2 * files.len(), files.len()));
            for (path, code) in run.files.iter().filter(|(path, _)| !path.ends_with(".aip.rs")) {
                let included: Vec<&str> = code.split("include!(\"").skip(1).collect();
                let [included] = included[..] else { panic!("{path}: {code}") };
                let folder = &path[..path.rfind('/').map_or(0, |slash| slash + 1)];
                let beside = format!("{folder}{}", included.split('"').next().unwrap());
                assert!(run.files.contains_key(&beside), "{path} includes {beside}");
            }
        }
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn takes_the_option_list_that_prost_takes() {
    let options = r#"boxed=.a.B.c,bytes=.,btree_map=.,extern_path=.google.protobuf=::pbjson_types,
        compile_well_known_types,retain_enum_prefix,flat_output_dir,default_package_filename=a.rs,
        disable_comments=.,skip_debug=.a,enable_type_names,file_descriptor_set,
        type_attribute=.=#[cfg_attr(feature = "a"\, derive(A\, B))],field_attribute=.=#[a = "b"],
        enum_attribute=.=#[c],message_attribute=.=#[d]"#;
    let ours = format!("{options},include");
    let run = Protos::library().protoc(&[("prost", options), ("rust-aip", &ours)]).success();
    assert_contains(&run.files["library.v1.rs"], "include!(\"library.v1.aip.rs\");");
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn a_bad_option_stops_the_other_plugins_too() {
    let protos = Protos::library();
    let plugins = [("prost", ""), ("rust-aip", "inclde")];
    for run in [protos.protoc(&plugins), protos.buf("all", &plugins)] {
        assert_contains(&run.failure(), "the nearest valid one is `include`");
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn buf_by_directory_warns_of_what_it_cannot_see() {
    let plugins = [("prost", ""), ("rust-aip", "include")];
    let all = two_folders().buf("all", &plugins).success();
    assert_eq!(all.printed, "");
    assert_contains(all.ours()["loans.v1.aip.rs"], "fn parse_book");

    let by_directory = two_folders().buf("directory", &plugins).success();
    assert_contains(&by_directory.printed, "warning: loans.v1.Loan.book: ");
    assert_contains(&by_directory.printed, "strategy: all");
    assert_eq!(by_directory.ours()["library.v1.aip.rs"], all.ours()["library.v1.aip.rs"]);
}

/// The manual names the files that each compiler has its own version of.
#[test]
#[ignore = "needs scripts/install-tools"]
fn only_the_types_that_describe_protos_make_the_routes_differ() {
    let holder = |package: &str, imports: &str, types: &str| {
        let imports =
            imports.split(' ').map(|name| format!("import 'google/protobuf/{name}.proto';"));
        let fields = types.split(' ').zip(1..);
        let fields = fields.map(|(name, at)| format!("google.protobuf.{name} f{at} = {at};"));
        let [imports, fields] = [imports.collect::<String>(), fields.collect()];
        let text =
            format!("syntax = 'proto3'; package {package}; {imports} message M {{ {fields} }}");
        (format!("{package}.proto"), text)
    };
    let outer =
        "syntax = 'proto3'; package outer; import 'schema.proto'; message M { schema.M m = 1; }";
    let protos = Protos::new(&[
        holder("schema", "descriptor", "FileDescriptorProto"),
        holder(
            "plain",
            "any duration empty field_mask source_context struct timestamp wrappers",
            "Any Duration Empty FieldMask SourceContext Struct Timestamp Int32Value",
        ),
        ("outer.proto".to_owned(), outer.to_owned()),
    ]);
    let plugins = [("rust-aip", "")];
    let build_script = protos.build(Builder::new()).success();
    let by_protoc = protos.protoc(&plugins).success();
    for run in [&by_protoc, &protos.buf("all", &plugins).success()] {
        for file in ["plain.aip.rs", "outer.aip.rs"] {
            assert_eq!(run.ours()[file], build_script.ours()[file]);
        }
    }
    let [newer, older] = [&by_protoc, &build_script].map(|run| run.ours()["schema.aip.rs"]);
    assert!(newer != older, "the exception in docs/reference/setup.md no longer holds");
}
