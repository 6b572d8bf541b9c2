//! Which types this run generates, and which prost takes from elsewhere.

use std::collections::{BTreeSet, HashMap};

use crate::descriptors::{Message, Pool};
use crate::diagnostics::Severity;
use crate::options::Options;

pub(crate) struct Run<'a> {
    pool: &'a Pool,
    packages: &'a BTreeSet<&'a str>,
    /// Proto names without the leading dot, and their Rust paths.
    externs: HashMap<&'a str, &'a str>,
}

const PROST_TYPES: &[(&str, &str)] = &[
    ("google.protobuf", "::prost_types"),
    ("google.protobuf.BoolValue", "bool"),
    ("google.protobuf.BytesValue", "::std::vec::Vec<u8>"),
    ("google.protobuf.DoubleValue", "f64"),
    ("google.protobuf.Empty", "()"),
    ("google.protobuf.FloatValue", "f32"),
    ("google.protobuf.Int32Value", "i32"),
    ("google.protobuf.Int64Value", "i64"),
    ("google.protobuf.StringValue", "::std::string::String"),
    ("google.protobuf.UInt32Value", "u32"),
    ("google.protobuf.UInt64Value", "u64"),
];

impl<'a> Run<'a> {
    pub fn new(pool: &'a Pool, packages: &'a BTreeSet<&'a str>, options: &'a Options) -> Self {
        let built_in = if options.compile_well_known_types { &[] } else { PROST_TYPES };
        let given = options
            .extern_paths
            .iter()
            .map(|(proto, rust)| (proto.trim_start_matches('.'), rust.as_str()));
        Self { pool, packages, externs: built_in.iter().copied().chain(given).collect() }
    }

    /// Whether `package` is being generated.
    pub fn contains(&self, package: &str) -> bool {
        self.packages.contains(package)
    }

    /// For an option that names something which is not there. buf runs a plugin once for each
    /// folder, with the same options, so it is an error only if it looks meant for this run.
    pub fn severity_of_unknown(&self, full_name: &str) -> Severity {
        let mut scopes = full_name.match_indices('.').map(|(end, _)| &full_name[..end]);
        if scopes.any(|scope| self.contains(scope) || self.pool.message_named(scope).is_some()) {
            Severity::Error
        } else {
            Severity::Warning
        }
    }

    /// Whether this run implements our traits for `message`.
    pub fn generates(&self, message: &Message) -> bool {
        self.contains(self.pool.package_of(&message.site)) && !self.is_extern(message)
    }

    /// The Rust path of the longest extern prefix of `full_name`, and the rest of the name.
    pub fn extern_prefix<'n>(&self, full_name: &'n str) -> Option<(&'a str, &'n str)> {
        let whole = self.externs.get(full_name).map(|&path| (path, ""));
        whole.or_else(|| {
            let mut dots = full_name.rmatch_indices('.');
            dots.find_map(|(dot, _)| {
                Some((*self.externs.get(&full_name[..dot])?, &full_name[dot + 1..]))
            })
        })
    }

    /// Whether prost takes it from elsewhere instead of generating it.
    pub fn is_extern(&self, message: &Message) -> bool {
        self.extern_prefix(&message.full_name).is_some()
    }
}
