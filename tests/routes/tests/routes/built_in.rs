//! The built-in annotation files.

use std::collections::BTreeMap;
use std::path::PathBuf;

use prost_aip_build::Builder;
use protox::prost_reflect::{DescriptorPool, FileDescriptor};

use crate::support::{Protos, built_in_protos, read_tree, tool};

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

#[test]
fn each_can_be_imported_with_no_copy_of_googleapis() {
    let imports: Vec<String> = names().iter().map(|name| format!("import '{name}';")).collect();
    let run =
        Protos::new(&[("a.proto", imports.concat())]).build(Builder::new().tonic(true)).success();
    let expected =
        ["_.aip.rs", "google.api.aip.rs", "google.longrunning.aip.rs", "google.rpc.aip.rs"];
    assert_eq!(run.ours().into_keys().collect::<Vec<_>>(), expected);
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
