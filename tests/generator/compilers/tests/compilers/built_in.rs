//! The built-in files of googleapis.

use std::collections::BTreeMap;
use std::path::PathBuf;

use prost_aip_build::Builder;
use protox::prost_reflect::{DescriptorPool, FileDescriptor};

use crate::support::{Project, Protos, assert_contains, built_in_protos, read_tree, tool};

/// The file that keeps only its annotations.
const PARTIAL: &str = "google/api/client.proto";

fn names() -> Vec<String> {
    read_tree(&built_in_protos()).into_keys().collect()
}

fn compile(include: PathBuf) -> DescriptorPool {
    let mut resolver = protox::file::ChainFileResolver::new();
    resolver.add(protox::file::GoogleFileResolver::new());
    resolver.add(protox::file::IncludeFileResolver::new(include));
    protox::Compiler::with_file_resolver(resolver).open_files(names()).unwrap().descriptor_pool()
}

/// Everything that `file` declares, by full name, with its numbers, types and options.
fn declarations(file: &FileDescriptor) -> BTreeMap<String, String> {
    let pool = file.parent_pool();
    let mut found = BTreeMap::new();
    let mut add = |name: &str, facts: String| found.insert(name.to_owned(), facts);
    for message in pool.all_messages().filter(|message| message.parent_file() == *file) {
        add(message.full_name(), message.options().to_string());
        for field in message.fields() {
            add(
                field.full_name(),
                format!("{:?} {}", field.field_descriptor_proto(), field.options()),
            );
        }
    }
    for enumeration in pool.all_enums().filter(|enumeration| enumeration.parent_file() == *file) {
        for value in enumeration.values() {
            add(
                &format!("{}.{}", enumeration.full_name(), value.name()),
                value.number().to_string(),
            );
        }
    }
    for extension in file.extensions() {
        add(extension.full_name(), format!("{:?}", extension.field_descriptor_proto()));
    }
    for service in file.services() {
        add(service.full_name(), service.options().to_string());
        for method in service.methods() {
            add(
                method.full_name(),
                format!("{:?} {}", method.method_descriptor_proto(), method.options()),
            );
        }
    }
    found
}

fn importing_all(body: &str) -> Protos {
    let imports: Vec<String> = names().iter().map(|name| format!("import '{name}';")).collect();
    Protos::new(&[("a.proto", format!("syntax = 'proto3'; {} {body}", imports.concat()))])
}

#[test]
fn each_can_be_imported_with_no_copy_of_googleapis() {
    let run = importing_all("").build(Builder::new().tonic(true)).success();
    for name in names() {
        let package = name.rsplit_once('/').unwrap().0.replace('/', ".");
        assert!(run.ours().contains_key(format!("{package}.aip.rs").as_str()), "{package}");
    }
}

#[test]
fn the_error_for_another_file_of_google_says_where_to_get_it() {
    let error = |name: &str| {
        Protos::new(&[("a.proto", format!("import '{name}';"))]).build(Builder::new()).failure()
    };
    assert_contains(
        &error("google/geo/type/viewport.proto"),
        "a.proto:1:1: error: import 'google/geo/type/viewport.proto' not found; it is not built in, \
         so copy it and its imports from https://github.com/googleapis/googleapis, and add the folder",
    );
    assert_contains(&error("google/protobuf/go_features.proto"), "com/protocolbuffers/protobuf");
    assert_contains(&error("google/type/date_time.proto"), "write \"google/type/datetime.proto\"");
    assert!(!error("googly/date.proto").contains("github"));

    let out = tempfile::tempdir().unwrap();
    let asked = Builder::new().out_dir(&out).compile_protos(&["google/api/quota.proto"], &[&out]);
    assert_contains(&asked.unwrap_err().to_string(), "github.com/googleapis/googleapis");
}

#[test]
fn a_copy_of_one_file_serves_the_built_in_files_that_import_it() {
    let own = "syntax = 'proto3'; package google.type; message Expr { bool mine = 1; }";
    let protos = Protos::new(&[("a.proto", "import 'google/iam/v1/policy.proto';")]);
    let run = protos.with_import("google/type/expr.proto", own).build(Builder::new()).success();
    assert_contains(&run.files["google.r#type.rs"], "pub mine: bool");
}

#[test]
#[ignore = "builds another project"]
fn the_code_for_all_of_them_compiles_and_runs() {
    let protos = importing_all(
        "package shop.v1;
         message Order { google.type.Date due_date = 1; google.iam.v1.Policy policy = 2; }",
    );
    let builder = Builder::new().configure_tonic(|tonic| tonic.build_transport(false));
    let project = Project::new("built-in", "2024");
    project.add_generated("generated", &protos.build(builder.include_file("mod.rs")).success());
    project.add_source(
        "main.rs",
        r#"
        #![deny(warnings)]
        #![allow(dead_code)]
        include!("generated/mod.rs");
        use google::{iam::v1::SetIamPolicyRequest, r#type::Date};
        use prost_aip::prelude::*;
        fn main() {
            let due = |year, day| shop::v1::Order { due_date: Some(Date { year, month: 1, day }), policy: None };
            let mut stored = due(2001, 1);
            mask!(shop::v1::Order: due_date.day).update(&mut stored, &due(1999, 7)).unwrap();
            assert_eq!(stored, due(2001, 7));
            let request = SetIamPolicyRequest { resource: "orders/a".into(), ..Default::default() };
            print!("{}", request.validate_request().unwrap_err());
        }
        "#,
    );
    let output = project.cargo(&["run"]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_contains(&String::from_utf8_lossy(&output.stdout), "policy: it is required");
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn three_folders_are_whole() {
    for folder in ["google/iam/v1", "google/rpc", "google/type"] {
        let files = |root: PathBuf| read_tree(&root.join(folder)).into_keys().collect::<Vec<_>>();
        assert_eq!(files(built_in_protos()), files(tool("googleapis")));
    }
}

#[test]
#[ignore = "needs scripts/install-tools"]
fn each_declares_what_the_real_one_does() {
    let (ours, real) = (compile(built_in_protos()), compile(tool("googleapis")));
    for name in names() {
        let real = real.get_file_by_name(&name).unwrap();
        let mut expected = declarations(&real);
        if name == PARTIAL {
            expected
                .retain(|name, _| real.extensions().any(|extension| extension.full_name() == name));
        }
        assert!(!expected.is_empty(), "{name}");
        assert_eq!(declarations(&ours.get_file_by_name(&name).unwrap()), expected, "{name}");
    }
}
