//! The descriptor fields we read, with the `google.api` options that `prost-types` drops.

use prost::Message;
use prost::bytes::Bytes;

/// The options of messages, fields and methods stay encoded until the files are linked, because
/// what some of their numbers mean depends on the other files.
pub(super) fn decode_options<T: Message + Default>(pieces: &[Bytes]) -> Result<T, String> {
    let mut options = T::default();
    for piece in pieces {
        options
            .merge(piece.clone())
            .map_err(|error| format!("its options are malformed: {error}"))?;
    }
    Ok(options)
}

#[derive(Message)]
pub(crate) struct Request {
    #[prost(string, repeated, tag = "1")]
    pub file_to_generate: Vec<String>,
    #[prost(string, tag = "2")]
    pub parameter: String,
    #[prost(bytes = "bytes", repeated, tag = "15")]
    pub proto_file: Vec<Bytes>,
}

#[derive(Message)]
pub(crate) struct FileSet {
    #[prost(bytes = "bytes", repeated, tag = "1")]
    pub file: Vec<Bytes>,
}

#[derive(Message)]
pub(crate) struct File {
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
    #[prost(message, optional, tag = "8")]
    pub options: Option<FileOptions>,
    /// Most of a request's bytes, and needed only for diagnostics and OpenAPI: decoded on demand.
    #[prost(bytes = "bytes", tag = "9")]
    pub source_code_info: Bytes,
    #[prost(int32, repeated, tag = "10")]
    pub public_dependency: Vec<i32>,
    #[prost(string, tag = "12")]
    pub syntax: String,
}

#[derive(Message)]
pub(crate) struct FileOptions {
    #[prost(bool, tag = "23")]
    pub deprecated: bool,
    #[prost(message, repeated, tag = "1053")]
    pub resource_definition: Vec<Resource>,
}

#[derive(Message)]
pub(crate) struct MessageType {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub field: Vec<Field>,
    #[prost(message, repeated, tag = "3")]
    pub nested_type: Vec<MessageType>,
    #[prost(message, repeated, tag = "4")]
    pub enum_type: Vec<EnumType>,
    #[prost(bytes = "bytes", repeated, tag = "7")]
    pub options: Vec<Bytes>,
    #[prost(message, repeated, tag = "8")]
    pub oneof_decl: Vec<Oneof>,
}

#[derive(Message)]
pub(crate) struct MessageOptions {
    #[prost(bool, tag = "3")]
    pub deprecated: bool,
    #[prost(bool, tag = "7")]
    pub map_entry: bool,
    #[prost(message, optional, boxed, tag = "1053")]
    pub resource: Option<Box<Resource>>,
}

/// `google.api.ResourceDescriptor`.
#[derive(Message)]
pub(crate) struct Resource {
    #[prost(string, tag = "1")]
    pub r#type: String,
    #[prost(string, repeated, tag = "2")]
    pub pattern: Vec<String>,
    #[prost(string, tag = "3")]
    pub name_field: String,
    #[prost(int32, tag = "4")]
    pub history: i32,
    #[prost(string, tag = "5")]
    pub plural: String,
    #[prost(string, tag = "6")]
    pub singular: String,
}

#[derive(Message)]
pub(crate) struct Oneof {
    #[prost(string, tag = "1")]
    pub name: String,
}

#[derive(Message)]
pub(crate) struct Field {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(int32, tag = "3")]
    pub number: i32,
    #[prost(int32, tag = "4")]
    pub label: i32,
    #[prost(int32, tag = "5")]
    pub r#type: i32,
    #[prost(string, tag = "6")]
    pub type_name: String,
    #[prost(bytes = "bytes", tag = "7")]
    pub default_value: Bytes,
    #[prost(bytes = "bytes", repeated, tag = "8")]
    pub options: Vec<Bytes>,
    #[prost(int32, optional, tag = "9")]
    pub oneof_index: Option<i32>,
    #[prost(string, optional, tag = "10")]
    pub json_name: Option<String>,
    #[prost(bool, tag = "17")]
    pub proto3_optional: bool,
}

#[derive(Message)]
pub(crate) struct FieldOptions {
    #[prost(bool, tag = "3")]
    pub deprecated: bool,
    #[prost(int32, repeated, tag = "1052")]
    pub field_behavior: Vec<i32>,
    #[prost(message, optional, boxed, tag = "1055")]
    pub resource_reference: Option<Box<Reference>>,
    #[prost(message, optional, tag = "291403980")]
    pub field_info: Option<FieldInfo>,
}

/// `google.api.ResourceReference`.
#[derive(Message)]
pub(crate) struct Reference {
    #[prost(string, tag = "1")]
    pub r#type: String,
    #[prost(string, tag = "2")]
    pub child_type: String,
}

#[derive(Message)]
pub(crate) struct FieldInfo {
    #[prost(int32, tag = "1")]
    pub format: i32,
}

#[derive(Message)]
pub(crate) struct EnumType {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub value: Vec<EnumValue>,
    #[prost(message, required, tag = "3")]
    pub options: EnumOptions,
}

#[derive(Message)]
pub(crate) struct EnumOptions {
    #[prost(bool, tag = "3")]
    pub deprecated: bool,
}

#[derive(Message)]
pub(crate) struct EnumValue {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(int32, tag = "2")]
    pub number: i32,
    #[prost(message, required, tag = "3")]
    pub options: EnumValueOptions,
}

#[derive(Message)]
pub(crate) struct EnumValueOptions {
    #[prost(bool, tag = "1")]
    pub deprecated: bool,
}

#[derive(Message)]
pub(crate) struct Service {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub method: Vec<Method>,
    #[prost(message, required, tag = "3")]
    pub options: ServiceOptions,
}

#[derive(Message)]
pub(crate) struct ServiceOptions {
    #[prost(bool, tag = "33")]
    pub deprecated: bool,
}

#[derive(Message)]
pub(crate) struct Method {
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

#[derive(Message)]
pub(crate) struct MethodOptions {
    #[prost(bool, tag = "33")]
    pub deprecated: bool,
    #[prost(message, optional, tag = "1049")]
    pub operation_info: Option<OperationInfo>,
    #[prost(string, repeated, tag = "1051")]
    pub method_signature: Vec<String>,
    #[prost(message, optional, tag = "72295728")]
    pub http: Option<HttpRule>,
    #[prost(message, optional, tag = "72295729")]
    pub routing: Option<RoutingRule>,
}

/// `google.longrunning.OperationInfo`.
#[derive(Message)]
pub(crate) struct OperationInfo {
    #[prost(string, tag = "1")]
    pub response_type: String,
    #[prost(string, tag = "2")]
    pub metadata_type: String,
}

/// `google.api.HttpRule`.
#[derive(Message)]
pub(crate) struct HttpRule {
    #[prost(oneof = "HttpPattern", tags = "2, 3, 4, 5, 6, 8")]
    pub pattern: Option<HttpPattern>,
    #[prost(string, tag = "7")]
    pub body: String,
    #[prost(message, repeated, tag = "11")]
    pub additional_bindings: Vec<HttpRule>,
    #[prost(string, tag = "12")]
    pub response_body: String,
}

#[derive(prost::Oneof)]
pub(crate) enum HttpPattern {
    #[prost(string, tag = "2")]
    Get(String),
    #[prost(string, tag = "3")]
    Put(String),
    #[prost(string, tag = "4")]
    Post(String),
    #[prost(string, tag = "5")]
    Delete(String),
    #[prost(string, tag = "6")]
    Patch(String),
    #[prost(message, tag = "8")]
    Custom(CustomHttpPattern),
}

#[derive(Message)]
pub(crate) struct CustomHttpPattern {
    #[prost(string, tag = "1")]
    pub kind: String,
    #[prost(string, tag = "2")]
    pub path: String,
}

impl HttpRule {
    /// The verb, in lower case unless it is a custom one, and the path template.
    pub fn verb_and_path(&self) -> Option<(&str, &str)> {
        Some(match self.pattern.as_ref()? {
            HttpPattern::Get(path) => ("get", path),
            HttpPattern::Put(path) => ("put", path),
            HttpPattern::Post(path) => ("post", path),
            HttpPattern::Delete(path) => ("delete", path),
            HttpPattern::Patch(path) => ("patch", path),
            HttpPattern::Custom(custom) => (&custom.kind, &custom.path),
        })
    }

    /// This binding, then the additional ones.
    pub fn bindings(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.additional_bindings)
    }
}

/// `google.api.RoutingRule`.
#[derive(Message)]
pub(crate) struct RoutingRule {
    #[prost(message, repeated, tag = "2")]
    pub routing_parameters: Vec<RoutingParameter>,
}

#[derive(Message)]
pub(crate) struct RoutingParameter {
    #[prost(string, tag = "1")]
    pub field: String,
    #[prost(string, tag = "2")]
    pub path_template: String,
}

#[derive(Message)]
pub(crate) struct SourceCodeInfo {
    #[prost(message, repeated, tag = "1")]
    pub location: Vec<Location>,
}

/// Bytes that are not UTF-8 are taken for Latin-1, as a build script takes them.
pub(crate) fn comment_text(comment: &[u8]) -> String {
    let mut text = String::with_capacity(comment.len());
    for chunk in comment.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

/// Comments stay bytes: protoc passes Latin-1 through.
#[derive(Message)]
pub(crate) struct Location {
    #[prost(int32, repeated, tag = "1")]
    pub path: Vec<i32>,
    #[prost(int32, repeated, tag = "2")]
    pub span: Vec<i32>,
    #[prost(bytes = "bytes", tag = "3")]
    pub leading_comments: Bytes,
    #[prost(bytes = "bytes", tag = "4")]
    pub trailing_comments: Bytes,
    #[prost(bytes = "bytes", repeated, tag = "6")]
    pub leading_detached_comments: Vec<Bytes>,
}
