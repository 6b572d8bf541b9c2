//! The files of one run, checked and linked: every type reference is an index.

use std::collections::HashMap;
use std::ops::Index;

pub(crate) use prost_types::field_descriptor_proto::Type as ProtoType;

use super::ids::{EnumId, FileId, MessageId};
use super::raw;
use super::source::{Site, Source};
use super::whole::WholeFile;

pub(crate) const FIELD_MASK: &str = "google.protobuf.FieldMask";

/// Everything is in file-name order, then in the order of declaration, whichever compiler sent it.
#[derive(Default)]
pub(crate) struct Pool {
    pub(super) files: Vec<File>,
    pub(super) messages: Vec<Message>,
    pub(super) enums: Vec<Enum>,
    pub(super) types: HashMap<String, TypeId>,
}

#[derive(Clone, Copy)]
pub(super) enum TypeId {
    Message(MessageId),
    Enum(EnumId),
}

pub(crate) struct File {
    pub id: FileId,
    pub name: String,
    pub package: String,
    pub(super) proto3: bool,
    /// The syntax that its author chose, unless it came in another form and was rewritten.
    pub written_as: Option<Syntax>,
    /// Whether the compiler was asked for this file, as opposed to finding it in an import.
    pub requested: bool,
    /// As written, in order.
    pub import_names: Vec<String>,
    /// The indexes in `import_names` of each `import public`.
    pub public_imports: Vec<i32>,
    pub imports: Vec<FileId>,
    /// At any depth, without map entries.
    pub messages: Vec<MessageId>,
    /// At any depth.
    pub enums: Vec<EnumId>,
    pub services: Vec<Service>,
    pub resource_definitions: Vec<raw::Resource>,
    pub deprecated: bool,
    pub source: Source,
    /// Only where a descriptor set is to be written.
    pub(super) whole: Option<WholeFile>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Proto2,
    Proto3,
}

pub(crate) struct Message {
    pub id: MessageId,
    pub name: String,
    /// Without a leading dot.
    pub full_name: String,
    pub parent: Option<MessageId>,
    pub site: Site,
    pub fields: Vec<Field>,
    /// Includes the synthetic oneofs of proto3 `optional`, which no field points at.
    pub oneofs: Vec<String>,
    /// The names of the messages and enums declared directly inside, map entries included.
    pub nested_names: Vec<String>,
    pub resource: Option<Box<raw::Resource>>,
    /// Whether it has `aep.api.resource`, alone or beside Google's.
    pub is_aep_resource: bool,
    /// `<scope>/<name>`, which stands in if `resource` has no type.
    pub implied_type: Option<String>,
    pub deprecated: bool,
}

pub(crate) struct Field {
    /// Its place among the message's fields.
    pub index: usize,
    pub name: String,
    /// Its name in snake case, if that is another.
    pub(super) respelled: Option<Box<str>>,
    pub json_name: String,
    pub number: u32,
    pub shape: Shape,
    /// For a map, the type of its values.
    pub kind: Kind,
    pub behaviors: Vec<i32>,
    pub reference: Option<Box<raw::Reference>>,
    pub format: Option<Format>,
    pub defaults_to_true: bool,
    pub deprecated: bool,
}

/// How prost stores a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A proto3 scalar without presence: `T`.
    Implicit,
    /// proto2's `required`: `T`.
    Required,
    /// `Option<T>`.
    Optional,
    /// A variant of the oneof with this index.
    Oneof(usize),
    List,
    /// A map with keys of this type.
    Map(ProtoType),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Scalar(ProtoType),
    Enum(EnumId),
    Message(MessageId),
    Group(MessageId),
}

/// `google.api.FieldBehavior`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Behavior {
    Unspecified = 0,
    Optional = 1,
    Required = 2,
    OutputOnly = 3,
    InputOnly = 4,
    Immutable = 5,
    UnorderedList = 6,
    Identifier = 8,
}

/// `google.api.FieldInfo.Format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Uuid4,
    Ipv4,
    Ipv6,
    Ipv4OrIpv6,
}

pub(crate) struct Enum {
    pub name: String,
    pub full_name: String,
    pub parent: Option<MessageId>,
    pub site: Site,
    pub values: Vec<raw::EnumValue>,
    pub deprecated: bool,
}

pub(crate) struct Service {
    pub name: String,
    pub full_name: String,
    pub site: Site,
    pub methods: Vec<Method>,
    pub deprecated: bool,
}

pub(crate) struct Method {
    pub name: String,
    pub full_name: String,
    pub site: Site,
    pub input: MessageId,
    pub output: MessageId,
    pub client_streaming: bool,
    pub server_streaming: bool,
    pub options: raw::MethodOptions,
    pub aep_operation_info: Option<raw::OperationInfo>,
}

impl Pool {
    pub fn files(&self) -> &[File] {
        &self.files
    }

    /// Without map entries.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        self.files.iter().flat_map(|file| self.messages_in(file))
    }

    pub fn messages_in<'a>(&'a self, file: &'a File) -> impl Iterator<Item = &'a Message> {
        file.messages.iter().map(|&id| &self[id])
    }

    pub fn methods(&self) -> impl Iterator<Item = &Method> {
        self.files.iter().flat_map(|file| &file.services).flat_map(|service| &service.methods)
    }

    /// `full_name` has no leading dot.
    pub fn message_named(&self, full_name: &str) -> Option<&Message> {
        match self.types.get(full_name)? {
            TypeId::Message(id) => Some(&self[*id]),
            TypeId::Enum(_) => None,
        }
    }

    /// The message that a field holds, singly or not.
    pub fn message_of(&self, field: &Field) -> Option<&Message> {
        field.message().map(|id| &self[id])
    }

    /// Whether a field holds the message called `full_name`, singly or not.
    pub fn holds(&self, field: &Field, full_name: &str) -> bool {
        self.message_of(field).is_some_and(|message| message.full_name == full_name)
    }

    /// The single fields that a dotted `path` leads through, from `message` on.
    pub fn fields_at<'a>(&'a self, message: &'a Message, path: &str) -> Option<Vec<&'a Field>> {
        let mut holder = Some(message);
        let fields = path.split('.').map(|name| {
            let field = holder?.field(name).filter(|field| field.is_single())?;
            holder = self.message_of(field);
            Some(field)
        });
        fields.collect()
    }

    pub fn package_of(&self, site: &Site) -> &str {
        &self[site.file].package
    }
}

impl Index<FileId> for Pool {
    type Output = File;
    fn index(&self, id: FileId) -> &File {
        &self.files[id.0]
    }
}

impl Index<MessageId> for Pool {
    type Output = Message;
    fn index(&self, id: MessageId) -> &Message {
        &self.messages[id.0]
    }
}

impl Index<EnumId> for Pool {
    type Output = Enum;
    fn index(&self, id: EnumId) -> &Enum {
        &self.enums[id.0]
    }
}

impl File {
    pub fn resource_definition_site(&self, index: usize) -> Site {
        Site::file(self.id).child(8, 1053).at(index)
    }
}

impl Message {
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// The field called `name`, if it holds one string.
    pub fn string_field(&self, name: &str) -> Option<&Field> {
        self.field(name).filter(|field| field.is_single_string())
    }

    pub fn field_site(&self, field: &Field) -> Site {
        self.site.child(2, field.index)
    }

    pub fn field_full_name(&self, field: &Field) -> String {
        format!("{}.{}", self.full_name, field.name)
    }
}

impl Field {
    /// `update_mask`, for `updateMask` too.
    pub fn snake_name(&self) -> &str {
        self.respelled.as_deref().unwrap_or(&self.name)
    }

    pub fn has(&self, behavior: Behavior) -> bool {
        self.behaviors.contains(&(behavior as i32))
    }

    /// Neither a list nor a map.
    pub fn is_single(&self) -> bool {
        !matches!(self.shape, Shape::List | Shape::Map(_))
    }

    pub fn is_single_string(&self) -> bool {
        self.is_single() && self.kind == Kind::Scalar(ProtoType::String)
    }

    pub fn is_single_integer(&self) -> bool {
        use ProtoType::{Bool, Bytes, Double, Float, String};
        self.is_single()
            && matches!(self.kind, Kind::Scalar(scalar) if ![Bool, Bytes, Double, Float, String].contains(&scalar))
    }

    pub fn message(&self) -> Option<MessageId> {
        match self.kind {
            Kind::Message(id) | Kind::Group(id) => Some(id),
            Kind::Scalar(_) | Kind::Enum(_) => None,
        }
    }
}

impl Method {
    pub fn is_unary(&self) -> bool {
        !self.client_streaming && !self.server_streaming
    }
}
