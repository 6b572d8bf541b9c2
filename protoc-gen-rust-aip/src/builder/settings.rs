//! Refuses settings made on prost's or tonic's own builder that would be lost, or would leave our
//! code at odds with theirs. Neither has getters, so their `Debug` output is compared with a default's.

use std::collections::BTreeMap;
use std::fmt::Debug;

use prost_build::Config;
use prost_types::FileDescriptorSet;

use crate::error::Error;

const NO_PROTOC: &str = "remove it, or run protoc yourself and call `Builder::generate`";

/// A field of [`Config`], the method that sets it, and what to do instead.
const PROST_SETTINGS: &[(&str, &str, &str)] = &[
    ("extern_paths", "extern_path", "call `Builder::extern_path`"),
    ("prost_types", "compile_well_known_types", "call `Builder::compile_well_known_types`"),
    ("out_dir", "out_dir", "call `Builder::out_dir`"),
    (
        "default_package_filename",
        "default_package_filename",
        "call `Builder::default_package_filename`",
    ),
    (
        "file_descriptor_set_path",
        "file_descriptor_set_path",
        "call `Builder::file_descriptor_set_path`",
    ),
    ("protoc_args", "protoc_arg", NO_PROTOC),
];

pub(super) fn check_prost(config: &mut Config) -> Result<(), Error> {
    let changed = changed_fields(config, &Config::new());
    let refused =
        PROST_SETTINGS.iter().filter(|(field, ..)| changed.iter().any(|name| name == field));
    let mut refused: Vec<_> = refused.map(|&(_, method, fix)| (method, fix.to_owned())).collect();
    if has_include_file(config) {
        refused.push(("include_file", "call `Builder::include_file`".to_owned()));
    }
    refuse("configure_prost", &refused)
}

/// `Debug` leaves this setting out. But given no protos, the include file is all that prost
/// writes, and it cannot be written into a folder whose name holds a NUL.
fn has_include_file(config: &mut Config) -> bool {
    let has_valid_paths = config.generate(Vec::new()).is_ok();
    has_valid_paths && config.out_dir("\0").compile_fds(FileDescriptorSet::default()).is_err()
}

pub(super) fn has_service_generator(config: &Config) -> bool {
    changed_fields(config, &Config::new()).iter().any(|field| field == "service_generator")
}

pub(super) fn is_default(config: &Config) -> bool {
    changed_fields(config, &Config::new()).is_empty()
}

#[cfg(feature = "tonic")]
pub(super) fn check_tonic(
    tonic: &tonic_prost_build::Builder,
    has_store: bool,
) -> Result<(), Error> {
    let changed = changed_fields(tonic, &tonic_prost_build::configure());
    let refused = changed.iter().filter_map(|field| {
        let method =
            field.strip_suffix("_attributes").map_or(field.as_str(), |_| &field[..field.len() - 1]);
        let fix = match method {
            "build_client" => "call `Builder::no_client`".to_owned(),
            "build_server" => "call `Builder::no_server`".to_owned(),
            "extern_path"
            | "compile_well_known_types"
            | "out_dir"
            | "include_file"
            | "file_descriptor_set_path" => format!("call `Builder::{method}`"),
            "type_attribute" | "message_attribute" | "enum_attribute" | "field_attribute"
            | "boxed" | "btree_map" | "bytes" | "skip_debug" => {
                "set it in `Builder::configure_prost`".to_owned()
            }
            "protoc_args" | "skip_protoc_run" => NO_PROTOC.to_owned(),
            "with_extended_rust_types" => {
                "remove it, or run tonic yourself and call `Builder::generate`".to_owned()
            }
            "generate_default_stubs" | "use_arc_self" if has_store => {
                "it changes the trait that `store` implements, so remove one of them".to_owned()
            }
            _ => return None,
        };
        Some((method, fix))
    });
    refuse("configure_tonic", &refused.collect::<Vec<_>>())
}

fn refuse(closure: &str, settings: &[(&str, String)]) -> Result<(), Error> {
    if settings.is_empty() {
        return Ok(());
    }
    let lines = settings
        .iter()
        .map(|(method, fix)| format!("error: `{closure}`: `{method}` cannot be set here; {fix}"));
    Err(Error::new(lines.collect::<Vec<_>>().join("\n")))
}

fn changed_fields<T: Debug>(value: &T, default: &T) -> Vec<String> {
    let defaults = debug_fields(default);
    let fields = debug_fields(value).into_iter();
    fields.filter(|(name, text)| defaults.get(name) != Some(text)).map(|(name, _)| name).collect()
}

/// A struct's fields by name. In `{:#?}` each starts on a line that is indented once.
fn debug_fields(value: &impl Debug) -> BTreeMap<String, String> {
    let mut fields = BTreeMap::<String, String>::new();
    let mut current = "";
    let text = format!("{value:#?}");
    for line in text.lines().filter_map(|line| line.strip_prefix("    ")) {
        if let Some((name, _)) = line.split_once(": ").filter(|_| !line.starts_with(' ')) {
            current = name;
        }
        fields.entry(current.to_owned()).or_default().push_str(line);
    }
    fields
}
