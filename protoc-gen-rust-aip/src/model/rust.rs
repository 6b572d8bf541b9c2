//! The identifiers and paths that prost gives things. Its own rules are private, so tests compile
//! our output against its.

use std::fmt;

use heck::{ToSnakeCase, ToUpperCamelCase};

use crate::api::Api;
use crate::descriptors::{Field, Message, ProtoType, Shape};

/// Rust source for an identifier, with `r#` if it needs it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ident(String);

/// Rust source for a type, as seen from one package's module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TypePath(String);

const RAW_KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop",
    "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "static",
    "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use", "virtual",
    "where", "while", "yield",
];

impl Ident {
    /// `text` has only ASCII letters, digits and underscores, and is not empty.
    pub fn new(text: impl Into<String>) -> Self {
        let text = text.into();
        Self(if RAW_KEYWORDS.binary_search(&text.as_str()).is_ok() {
            format!("r#{text}")
        } else if matches!(text.as_str(), "_" | "Self" | "crate" | "extern" | "self" | "super") {
            format!("{text}_")
        } else if text.starts_with(|first: char| first.is_ascii_digit()) {
            format!("_{text}")
        } else {
            text
        })
    }

    pub fn snake(name: &str) -> Self {
        Self::new(name.to_snake_case())
    }

    pub fn camel(name: &str) -> Self {
        Self::new(name.to_upper_camel_case())
    }

    /// A name that nothing else has: prost ends only keywords with an underscore.
    pub fn with_underscore(&self) -> Self {
        Self::new(format!("{self}_"))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TypePath {
    pub fn new(source: impl Into<String>) -> Self {
        Self(source.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Display for TypePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Where prost keeps a field's value.
#[derive(Clone, Debug)]
pub(crate) enum Storage {
    /// In this field of the struct: as it is, in a `Vec`, or in a map.
    Plain(Ident),
    /// In an `Option` in this field of the struct.
    Optional(Ident),
    /// In a variant of a oneof's enum, which is in an `Option` in `field`.
    Member { field: Ident, oneof: TypePath, variant: Ident },
}

/// The type of the message called `full_name`, from the module of `package`.
fn path_of(api: &Api<'_>, package: &str, full_name: &str) -> TypePath {
    let mut path = String::new();
    let rest = match api.run.extern_prefix(full_name) {
        Some((whole, "")) => return TypePath::new(whole),
        Some((module, rest)) => {
            for (index, part) in module.split("::").enumerate() {
                // As prost does, so that both name the same type.
                path += &if index == 0 && part == "crate" {
                    part.to_owned()
                } else {
                    Ident::snake(part).0
                };
                path += "::";
            }
            rest
        }
        None => {
            let mut rest = full_name;
            let mut ours = package.split('.').filter(|part| !part.is_empty()).peekable();
            while let Some((first, after)) = rest.split_once('.')
                && ours.next_if_eq(&first).is_some()
            {
                rest = after;
            }
            ours.for_each(|_| path += "super::");
            rest
        }
    };
    let mut parts = rest.split('.');
    let last = parts.next_back().unwrap_or_default();
    for module in parts {
        path += Ident::snake(module).as_str();
        path += "::";
    }
    TypePath(path + Ident::camel(last).as_str())
}

/// The type of `message`, from the module of `package`.
pub(super) fn path(api: &Api<'_>, package: &str, message: &Message) -> TypePath {
    path_of(api, package, &message.full_name)
}

/// The enum of a oneof, from the module of the message's own package.
pub(super) fn oneof_path(api: &Api<'_>, message: &Message, oneof: usize) -> TypePath {
    let name = Ident::camel(&message.oneofs[oneof]);
    let clashes = message.nested_names.iter().any(|nested| Ident::camel(nested) == name);
    let outer = path(api, api.pool.package_of(&message.site), message);
    let modules = outer.0.rfind("::").map_or("", |end| &outer.0[..end + 2]);
    TypePath(format!(
        "{modules}{}::{name}{}",
        Ident::snake(&message.name),
        if clashes { "OneOf" } else { "" }
    ))
}

/// Paths in it are from the module of the message's own package.
pub(super) fn storage(api: &Api<'_>, message: &Message, field: &Field) -> Storage {
    match field.shape {
        Shape::Optional => Storage::Optional(Ident::snake(&field.name)),
        Shape::Oneof(oneof) => Storage::Member {
            field: Ident::snake(&message.oneofs[oneof]),
            oneof: oneof_path(api, message, oneof),
            variant: Ident::camel(&field.name),
        },
        _ => Storage::Plain(Ident::snake(&field.name)),
    }
}

/// The type of `message` where the module of `package` is `package_module`: `self` or `super`.
/// Spelling out `self` keeps a message called `T` apart from a type parameter.
pub(super) fn path_through(
    api: &Api<'_>,
    package: &str,
    package_module: &str,
    message: &Message,
) -> TypePath {
    let path = path(api, package, message);
    if api.run.is_extern(message) && !path.as_str().starts_with("super::") {
        return path;
    }
    TypePath::new(format!("{package_module}::{path}"))
}

/// `bytes` is `Bytes` whichever type prost holds it in: the runtime converts.
pub(super) fn scalar_type(scalar: ProtoType) -> &'static str {
    match scalar {
        ProtoType::String => "::std::string::String",
        ProtoType::Bytes => "::prost_aip::__private::Bytes",
        ProtoType::Bool => "bool",
        ProtoType::Float => "f32",
        ProtoType::Double => "f64",
        ProtoType::Uint32 | ProtoType::Fixed32 => "u32",
        ProtoType::Uint64 | ProtoType::Fixed64 => "u64",
        ProtoType::Int64 | ProtoType::Sint64 | ProtoType::Sfixed64 => "i64",
        _ => "i32",
    }
}
