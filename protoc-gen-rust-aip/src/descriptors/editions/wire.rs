//! A file's descriptor, with all that the older syntaxes can say. Options stay encoded, so that
//! annotations are kept. `export` and `local` are left out, since only the compiler heeds them.

use prost::Message;
use prost::bytes::Bytes;

/// Enough of a file to tell whether it is in an edition.
#[derive(Message)]
pub(super) struct Heading {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, tag = "12")]
    pub syntax: String,
    #[prost(int32, tag = "14")]
    pub edition: i32,
}

#[derive(Clone, Message)]
pub(super) struct File {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, tag = "2")]
    pub package: String,
    #[prost(string, repeated, tag = "3")]
    pub dependency: Vec<String>,
    #[prost(message, repeated, tag = "4")]
    pub message_type: Vec<MessageType>,
    #[prost(message, repeated, tag = "5")]
    pub enum_type: Vec<EnumType>,
    #[prost(message, repeated, tag = "6")]
    pub service: Vec<Service>,
    #[prost(message, repeated, tag = "7")]
    pub extension: Vec<Field>,
    #[prost(bytes = "bytes", repeated, tag = "8")]
    pub options: Vec<Bytes>,
    #[prost(bytes = "bytes", tag = "9")]
    pub source_code_info: Bytes,
    #[prost(int32, repeated, packed = "false", tag = "10")]
    pub public_dependency: Vec<i32>,
    #[prost(int32, repeated, packed = "false", tag = "11")]
    pub weak_dependency: Vec<i32>,
    #[prost(string, tag = "12")]
    pub syntax: String,
    #[prost(string, repeated, tag = "15")]
    pub option_dependency: Vec<String>,
}

#[derive(Clone, Message)]
pub(super) struct MessageType {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub field: Vec<Field>,
    #[prost(message, repeated, tag = "3")]
    pub nested_type: Vec<MessageType>,
    #[prost(message, repeated, tag = "4")]
    pub enum_type: Vec<EnumType>,
    #[prost(message, repeated, tag = "5")]
    pub extension_range: Vec<ExtensionRange>,
    #[prost(message, repeated, tag = "6")]
    pub extension: Vec<Field>,
    #[prost(bytes = "bytes", repeated, tag = "7")]
    pub options: Vec<Bytes>,
    #[prost(message, repeated, tag = "8")]
    pub oneof_decl: Vec<Oneof>,
    #[prost(bytes = "bytes", repeated, tag = "9")]
    pub reserved_range: Vec<Bytes>,
    #[prost(string, repeated, tag = "10")]
    pub reserved_name: Vec<String>,
}

#[derive(Clone, Message)]
pub(super) struct ExtensionRange {
    #[prost(int32, tag = "1")]
    pub start: i32,
    #[prost(int32, tag = "2")]
    pub end: i32,
    #[prost(bytes = "bytes", repeated, tag = "3")]
    pub options: Vec<Bytes>,
}

#[derive(Clone, Message)]
pub(super) struct Field {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, optional, tag = "2")]
    pub extendee: Option<String>,
    #[prost(int32, tag = "3")]
    pub number: i32,
    #[prost(int32, tag = "4")]
    pub label: i32,
    #[prost(int32, tag = "5")]
    pub r#type: i32,
    #[prost(string, tag = "6")]
    pub type_name: String,
    #[prost(bytes = "bytes", optional, tag = "7")]
    pub default_value: Option<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "8")]
    pub options: Vec<Bytes>,
    #[prost(int32, optional, tag = "9")]
    pub oneof_index: Option<i32>,
    #[prost(string, optional, tag = "10")]
    pub json_name: Option<String>,
    #[prost(bool, tag = "17")]
    pub proto3_optional: bool,
}

#[derive(Clone, Message)]
pub(super) struct Oneof {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(bytes = "bytes", repeated, tag = "2")]
    pub options: Vec<Bytes>,
}

#[derive(Clone, Message)]
pub(super) struct EnumType {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub value: Vec<EnumValue>,
    #[prost(bytes = "bytes", repeated, tag = "3")]
    pub options: Vec<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "4")]
    pub reserved_range: Vec<Bytes>,
    #[prost(string, repeated, tag = "5")]
    pub reserved_name: Vec<String>,
}

#[derive(Clone, Message)]
pub(super) struct EnumValue {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(int32, optional, tag = "2")]
    pub number: Option<i32>,
    #[prost(bytes = "bytes", repeated, tag = "3")]
    pub options: Vec<Bytes>,
}

#[derive(Clone, Message)]
pub(super) struct Service {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub method: Vec<Method>,
    #[prost(bytes = "bytes", repeated, tag = "3")]
    pub options: Vec<Bytes>,
}

#[derive(Clone, Message)]
pub(super) struct Method {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, tag = "2")]
    pub input_type: String,
    #[prost(string, tag = "3")]
    pub output_type: String,
    #[prost(bytes = "bytes", repeated, tag = "4")]
    pub options: Vec<Bytes>,
    #[prost(bool, tag = "5")]
    pub client_streaming: bool,
    #[prost(bool, tag = "6")]
    pub server_streaming: bool,
}

/// The one field of `FieldOptions` that lowering writes.
#[derive(Message)]
pub(super) struct Packed {
    #[prost(bool, optional, tag = "2")]
    pub packed: Option<bool>,
}

impl File {
    /// At any depth, each with its full name.
    pub fn messages(&self) -> Vec<(String, &MessageType)> {
        let scope = format!(".{}", self.package);
        let mut pending: Vec<_> =
            self.message_type.iter().map(|it| (qualify(&scope, &it.name), it)).collect();
        let mut messages = Vec::new();
        while let Some((name, message)) = pending.pop() {
            pending.extend(message.nested_type.iter().map(|it| (qualify(&name, &it.name), it)));
            messages.push((name, message));
        }
        messages
    }

    pub fn for_each_message(&mut self, mut edit: impl FnMut(&mut MessageType)) {
        let mut pending: Vec<_> = self.message_type.iter_mut().collect();
        while let Some(message) = pending.pop() {
            edit(message);
            pending.extend(&mut message.nested_type);
        }
    }

    /// With the extensions.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        let inner =
            self.messages().into_iter().flat_map(|(_, it)| it.field.iter().chain(&it.extension));
        inner.chain(&self.extension)
    }

    pub fn enum_names(&self) -> Vec<String> {
        let inner = self.messages().into_iter().map(|(name, it)| (name, &it.enum_type));
        let scopes = inner.chain([(format!(".{}", self.package), &self.enum_type)]);
        scopes
            .flat_map(|(scope, enums)| enums.iter().map(move |it| qualify(&scope, &it.name)))
            .collect()
    }
}

/// `scope` and the result have a leading dot.
pub(super) fn qualify(scope: &str, name: &str) -> String {
    format!("{}.{name}", scope.trim_end_matches('.'))
}
