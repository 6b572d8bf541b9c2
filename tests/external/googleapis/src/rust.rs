//! Rust's names for packages and messages, and the modules of a crate.

use std::collections::BTreeMap;
use std::path::Path;

use heck::{ToSnakeCase, ToUpperCamelCase};

use crate::corpus::Located;

/// Always raw, which is the same identifier whether or not it is a keyword.
pub fn snake(name: &str) -> String {
    format!("r#{}", name.to_snake_case())
}

/// The path of a package's module, from the root of its crate.
pub fn module(package: &str) -> String {
    package.split('.').map(snake).collect::<Vec<_>>().join("::")
}

/// The type of a message, from anywhere in a shard.
pub fn message_type(located: &Located<'_>) -> String {
    let (scope, name) = located.full_name.rsplit_once('.').unwrap_or_default();
    match (scope, name.to_upper_camel_case()) {
        ("google.protobuf", name) if name == "Empty" => "()".to_owned(),
        ("google.protobuf", name) => format!("::prost_types::{name}"),
        (_, name) => format!("crate::{}::{name}", module(scope)),
    }
}

pub fn include(file: &Path) -> String {
    format!("include!({:?});\n", file.to_string_lossy())
}

/// A module for each part of each package's name.
#[derive(Default)]
pub struct Modules {
    items: String,
    children: BTreeMap<String, Modules>,
}

impl Modules {
    pub fn add(&mut self, package: &str, items: &str) {
        let parts = package.split('.');
        parts.fold(self, |outer, part| outer.children.entry(snake(part)).or_default()).items +=
            items;
    }

    pub fn source(&self) -> String {
        let children = self.children.iter();
        let children =
            children.map(|(name, inner)| format!("pub mod {name} {{\n{}}}\n", inner.source()));
        std::iter::once(self.items.clone()).chain(children).collect()
    }
}
