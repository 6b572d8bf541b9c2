//! The few descriptor fields and `google.api` options that the checks read. They share no code with
//! the generator, so that a fault in one shows against the other.

use prost::Message as Decode;

const REPEATED: i32 = 3;
const STRING: i32 = 9;

#[derive(Decode)]
pub struct FileSet {
    #[prost(message, repeated, tag = "1")]
    pub files: Vec<File>,
}

#[derive(Decode)]
pub struct File {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, tag = "2")]
    pub package: String,
    #[prost(string, repeated, tag = "3")]
    pub imports: Vec<String>,
    #[prost(message, repeated, tag = "4")]
    pub messages: Vec<Message>,
    #[prost(message, repeated, tag = "5")]
    pub enums: Vec<Enum>,
    #[prost(message, repeated, tag = "6")]
    pub services: Vec<Service>,
    #[prost(message, required, tag = "8")]
    pub options: FileOptions,
}

#[derive(Decode)]
pub struct FileOptions {
    #[prost(message, repeated, tag = "1053")]
    pub resource_definitions: Vec<Resource>,
}

#[derive(Decode)]
pub struct Message {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub fields: Vec<Field>,
    #[prost(message, repeated, tag = "3")]
    pub messages: Vec<Message>,
    #[prost(message, repeated, tag = "4")]
    pub enums: Vec<Enum>,
    #[prost(message, required, tag = "7")]
    pub options: MessageOptions,
}

#[derive(Decode)]
pub struct MessageOptions {
    #[prost(bool, tag = "7")]
    pub map_entry: bool,
    #[prost(message, optional, tag = "1053")]
    pub resource: Option<Resource>,
}

#[derive(Decode)]
pub struct Resource {
    #[prost(string, tag = "1")]
    pub type_name: String,
    #[prost(string, repeated, tag = "2")]
    pub patterns: Vec<String>,
    #[prost(string, tag = "3")]
    pub name_field: String,
}

#[derive(Decode)]
pub struct Field {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(int32, tag = "4")]
    label: i32,
    #[prost(int32, tag = "5")]
    kind: i32,
    /// Of a message or an enum, with a leading dot.
    #[prost(string, tag = "6")]
    pub type_name: String,
    #[prost(message, required, tag = "8")]
    pub options: FieldOptions,
    #[prost(int32, optional, tag = "9")]
    oneof_index: Option<i32>,
    #[prost(bool, tag = "17")]
    pub proto3_optional: bool,
}

#[derive(Decode)]
pub struct FieldOptions {
    #[prost(int32, repeated, tag = "1052")]
    behaviors: Vec<i32>,
    #[prost(message, optional, tag = "1055")]
    pub reference: Option<Reference>,
}

#[derive(Decode)]
pub struct Reference {
    #[prost(string, tag = "1")]
    pub type_name: String,
    #[prost(string, tag = "2")]
    pub child_type: String,
}

#[derive(Decode)]
pub struct Enum {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub values: Vec<Unread>,
}

#[derive(Decode)]
pub struct Service {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, repeated, tag = "2")]
    pub methods: Vec<Method>,
}

#[derive(Decode)]
pub struct Method {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, tag = "2")]
    pub input: String,
    #[prost(string, tag = "3")]
    pub output: String,
    #[prost(message, required, tag = "4")]
    pub options: MethodOptions,
    #[prost(bool, tag = "5")]
    pub client_streaming: bool,
    #[prost(bool, tag = "6")]
    pub server_streaming: bool,
}

#[derive(Decode)]
pub struct MethodOptions {
    #[prost(message, optional, tag = "1049")]
    pub operation_info: Option<OperationInfo>,
    #[prost(message, optional, tag = "72295729")]
    pub routing: Option<Unread>,
    #[prost(message, optional, tag = "72295728")]
    pub http: Option<HttpRule>,
}

#[derive(Decode)]
pub struct HttpRule {
    #[prost(string, tag = "2")]
    get: String,
    #[prost(string, tag = "3")]
    put: String,
    #[prost(string, tag = "4")]
    post: String,
    #[prost(string, tag = "5")]
    delete: String,
    #[prost(string, tag = "6")]
    patch: String,
    #[prost(message, repeated, tag = "11")]
    pub additional_bindings: Vec<Unread>,
}

impl HttpRule {
    pub fn path(&self) -> &str {
        let paths = [&self.get, &self.put, &self.post, &self.delete, &self.patch];
        paths.into_iter().find(|path| !path.is_empty()).map_or("", String::as_str)
    }
}

#[derive(Decode)]
pub struct OperationInfo {
    #[prost(string, tag = "1")]
    pub response_type: String,
    #[prost(string, tag = "2")]
    pub metadata_type: String,
}

/// A message that is only counted.
#[derive(Decode)]
pub struct Unread {}

impl Message {
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub fn has_string(&self, name: &str) -> bool {
        self.field(name).is_some_and(Field::is_single_string)
    }
}

impl Field {
    /// A list or a map.
    pub fn is_repeated(&self) -> bool {
        self.label == REPEATED
    }

    pub fn is_single_string(&self) -> bool {
        self.kind == STRING && !self.is_repeated()
    }

    pub fn is_in_oneof(&self) -> bool {
        self.oneof_index.is_some() && !self.proto3_optional
    }

    pub fn is_identifier(&self) -> bool {
        self.options.behaviors.contains(&8)
    }
}
