//! The messages and enums of the descriptors, laid out for transcoding.

use std::collections::HashMap;
use std::ops::Index;

use prost_reflect::{
    DescriptorPool, EnumDescriptor, ExtensionDescriptor, FieldDescriptor, Kind as Declared,
    MessageDescriptor,
};

use super::kinds::{Behavior, Form, form, has_behavior};
use crate::wire::records::WireType;

/// Fields with lower numbers are found without a search.
const DIRECT_NUMBERS: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct MessageId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct EnumId(usize);

/// With a field's wire type, it says how a value is encoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Double,
    Float,
    Int32,
    Int64,
    Uint32,
    Uint64,
    Sint32,
    Sint64,
    Bool,
    String,
    Bytes,
    Enum(EnumId),
    Message(MessageId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Single,
    List,
    PackedList,
    /// With the type of its entries, whose fields are the key and the value.
    Map(MessageId),
}

pub struct Field {
    /// An extension has its full name in brackets, here and as its JSON name.
    pub name: Box<str>,
    pub json_name: Box<str>,
    /// The JSON name and the proto name, each in quotes and with a colon.
    pub keys: [Box<str>; 2],
    pub number: u32,
    /// Of its value, its elements or its map's values.
    pub kind: Kind,
    pub wire_type: WireType,
    pub shape: Shape,
    /// Whether its default differs from no value.
    pub has_presence: bool,
    pub is_input_only: bool,
    /// Its place in `Message::oneofs`. An `optional` field has none.
    pub oneof: Option<usize>,
    /// `None` for an extension.
    pub descriptor: Option<FieldDescriptor>,
}

pub struct Message {
    pub descriptor: MessageDescriptor,
    pub form: Form,
    /// In the order of their numbers, with the extensions.
    pub fields: Vec<Field>,
    /// The indexes of each one's members.
    pub oneofs: Vec<Vec<usize>>,
    by_number: Vec<Option<u8>>,
    /// Each name, its field's index, and whether it is the JSON name. In the order of `name_order`.
    by_name: Vec<(Box<str>, usize, bool)>,
}

pub struct Enum {
    pub descriptor: EnumDescriptor,
    /// Whether it is `google.protobuf.NullValue`.
    pub is_null: bool,
    /// Each number's first name, in quotes.
    by_number: Vec<(i32, Box<str>)>,
    by_name: Vec<(Box<str>, i32)>,
}

pub struct Tables {
    messages: Vec<Message>,
    enums: Vec<Enum>,
    ids: Ids,
}

struct Ids {
    messages: HashMap<String, MessageId>,
    enums: HashMap<String, EnumId>,
}

/// Most names differ in length, which is quicker to compare than their text.
fn name_order(name: &str) -> (usize, &str) {
    (name.len(), name)
}

fn quoted(name: &str) -> String {
    serde_json::Value::from(name).to_string()
}

impl Tables {
    pub fn new(pool: &DescriptorPool) -> Self {
        let messages = pool.all_messages().map(|it| it.full_name().to_owned());
        let enums = pool.all_enums().map(|it| it.full_name().to_owned());
        let ids = Ids {
            messages: messages.zip((0..).map(MessageId)).collect(),
            enums: enums.zip((0..).map(EnumId)).collect(),
        };
        Self {
            messages: pool.all_messages().map(|message| Message::new(message, &ids)).collect(),
            enums: pool.all_enums().map(Enum::new).collect(),
            ids,
        }
    }

    /// `message` is from the pool of the tables.
    pub fn id(&self, message: &MessageDescriptor) -> MessageId {
        self.ids.messages[message.full_name()]
    }

    /// The type that the URL in an `Any` names, or why there is none.
    pub fn payload(&self, type_url: &str) -> Result<&Message, String> {
        let shorten = prost_aip::__private::shorten_input;
        let Some((_, name)) = type_url.rsplit_once('/') else {
            return Err(format!("the type URL {:?} has no slash", shorten(type_url)));
        };
        let id = self.ids.messages.get(name);
        id.map(|id| &self[*id]).ok_or_else(|| format!("message '{}' not found", shorten(name)))
    }

    /// The type of a field's value, of its elements or of its map's values, if that is a message.
    #[inline]
    pub fn held(&self, field: &Field) -> Option<&Message> {
        match field.kind {
            Kind::Message(id) => Some(&self[id]),
            _ => None,
        }
    }

    /// The type of a field that holds one message, which is written as an object of its fields.
    pub fn nested(&self, field: &Field) -> Option<&Message> {
        self.held(field).filter(|held| field.shape == Shape::Single && held.form == Form::Fields)
    }

    /// The kind inside a wrapper, or else `kind`.
    pub fn unwrapped(&self, kind: Kind) -> Kind {
        match kind {
            Kind::Message(id) if self[id].form == Form::Wrapper => self[id].fields[0].kind,
            _ => kind,
        }
    }
}

impl Index<MessageId> for Tables {
    type Output = Message;

    fn index(&self, id: MessageId) -> &Message {
        &self.messages[id.0]
    }
}

impl Index<EnumId> for Tables {
    type Output = Enum;

    fn index(&self, id: EnumId) -> &Enum {
        &self.enums[id.0]
    }
}

impl Ids {
    fn kind(&self, declared: &Declared, is_group: bool) -> (Kind, WireType) {
        match declared {
            Declared::Double => (Kind::Double, WireType::Fixed64),
            Declared::Float => (Kind::Float, WireType::Fixed32),
            Declared::Int32 => (Kind::Int32, WireType::Varint),
            Declared::Int64 => (Kind::Int64, WireType::Varint),
            Declared::Uint32 => (Kind::Uint32, WireType::Varint),
            Declared::Uint64 => (Kind::Uint64, WireType::Varint),
            Declared::Sint32 => (Kind::Sint32, WireType::Varint),
            Declared::Sint64 => (Kind::Sint64, WireType::Varint),
            Declared::Fixed32 => (Kind::Uint32, WireType::Fixed32),
            Declared::Fixed64 => (Kind::Uint64, WireType::Fixed64),
            Declared::Sfixed32 => (Kind::Int32, WireType::Fixed32),
            Declared::Sfixed64 => (Kind::Int64, WireType::Fixed64),
            Declared::Bool => (Kind::Bool, WireType::Varint),
            Declared::String => (Kind::String, WireType::Bytes),
            Declared::Bytes => (Kind::Bytes, WireType::Bytes),
            Declared::Enum(it) => (Kind::Enum(self.enums[it.full_name()]), WireType::Varint),
            Declared::Message(it) => (
                Kind::Message(self.messages[it.full_name()]),
                if is_group { WireType::Group } else { WireType::Bytes },
            ),
        }
    }

    fn field(&self, field: FieldDescriptor) -> Field {
        let (kind, wire_type) = self.kind(&field.kind(), field.is_group());
        let mut shape = Shape::of(field.is_list(), field.is_packed() && wire_type.is_number());
        let mut value_kind = kind;
        if let (Kind::Message(id), Declared::Message(entry), true) =
            (kind, field.kind(), field.is_map())
        {
            shape = Shape::List;
            if let (Some(_), Some(value)) = (entry.get_field(1), entry.get_field(2)) {
                (shape, value_kind) = (Shape::Map(id), self.kind(&value.kind(), false).0);
            }
        }
        Field {
            name: field.name().into(),
            json_name: field.json_name().into(),
            keys: [field.json_name(), field.name()].map(|name| (quoted(name) + ":").into()),
            number: field.number(),
            kind: value_kind,
            wire_type,
            shape,
            has_presence: shape == Shape::Single && field.supports_presence(),
            is_input_only: has_behavior(&field, Behavior::InputOnly),
            oneof: None,
            descriptor: Some(field),
        }
    }

    fn extension(&self, field: &ExtensionDescriptor) -> Field {
        let (kind, wire_type) = self.kind(&field.kind(), field.is_group());
        let name = field.json_name();
        Field {
            name: name.into(),
            json_name: name.into(),
            keys: [name; 2].map(|name| (quoted(name) + ":").into()),
            number: field.number(),
            kind,
            wire_type,
            shape: Shape::of(field.is_list(), field.is_packed() && wire_type.is_number()),
            has_presence: !field.is_list(),
            is_input_only: false,
            oneof: None,
            descriptor: None,
        }
    }
}

impl Shape {
    fn of(is_list: bool, is_packed: bool) -> Self {
        match (is_list, is_packed) {
            (false, _) => Self::Single,
            (true, false) => Self::List,
            (true, true) => Self::PackedList,
        }
    }

    pub fn is_list(self) -> bool {
        matches!(self, Self::List | Self::PackedList)
    }

    pub fn is_map(self) -> bool {
        matches!(self, Self::Map(_))
    }
}

impl Message {
    fn new(descriptor: MessageDescriptor, ids: &Ids) -> Self {
        let extensions = descriptor.extensions().map(|it| ids.extension(&it));
        let mut fields: Vec<_> =
            descriptor.fields().map(|it| ids.field(it)).chain(extensions).collect();
        fields.sort_by_key(|field| field.number);

        let (mut by_number, mut by_name) = (Vec::new(), Vec::new());
        for (index, field) in fields.iter().enumerate() {
            if field.number < DIRECT_NUMBERS {
                by_number.resize(field.number as usize, None);
                by_number.push(u8::try_from(index).ok());
            }
            by_name.push((field.json_name.clone(), index, true));
            by_name.push((field.name.clone(), index, false));
        }
        // One field's JSON name comes before another's proto name.
        by_name.sort_by(|a, b| name_order(&a.0).cmp(&name_order(&b.0)).then(b.2.cmp(&a.2)));
        by_name.dedup_by(|a, b| a.0 == b.0);

        let (form, oneofs) = (form(&descriptor), Vec::new());
        let mut message = Self { descriptor, form, fields, oneofs, by_number, by_name };
        for oneof in message.descriptor.oneofs().filter(|oneof| !oneof.is_synthetic()) {
            let members: Vec<_> =
                oneof.fields().filter_map(|it| message.index_of(it.number())).collect();
            for member in &members {
                message.fields[*member].oneof = Some(message.oneofs.len());
            }
            message.oneofs.push(members);
        }
        message
    }

    #[inline]
    pub fn index_of(&self, number: u32) -> Option<usize> {
        match self.by_number.get(number as usize) {
            Some(index) => index.map(usize::from),
            None => self.fields.binary_search_by_key(&number, |field| field.number).ok(),
        }
    }

    /// The index of the field with this JSON name or proto name, and whether it is the JSON name.
    #[inline]
    pub fn find(&self, name: &str) -> Option<(usize, bool)> {
        let first = self.by_name.partition_point(|it| it.0.len() < name.len());
        let as_long = self.by_name[first..].iter().take_while(|it| it.0.len() == name.len());
        let mut alike = as_long.filter(|it| it.0.as_bytes().last() == name.as_bytes().last());
        alike.find(|it| *it.0 == *name).map(|it| (it.1, it.2))
    }

    /// The field with this JSON name or proto name.
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.find(name).map(|(index, _)| &self.fields[index])
    }

    /// The other members of the oneof that the field at `index` is in.
    pub fn rivals(&self, index: usize) -> impl Iterator<Item = usize> {
        let members = self.fields[index].oneof.map(|oneof| &self.oneofs[oneof][..]);
        members.unwrap_or_default().iter().copied().filter(move |member| *member != index)
    }
}

impl Enum {
    fn new(descriptor: EnumDescriptor) -> Self {
        let values = &descriptor.enum_descriptor_proto().value;
        let mut by_number: Vec<_> =
            values.iter().map(|it| (it.number(), quoted(it.name()).into())).collect();
        by_number.sort_by_key(|(number, _)| *number);
        by_number.dedup_by_key(|(number, _)| *number);
        let mut by_name: Vec<(Box<str>, _)> =
            values.iter().map(|it| (it.name().into(), it.number())).collect();
        by_name.sort_by(|a, b| name_order(&a.0).cmp(&name_order(&b.0)));
        let is_null = descriptor.full_name() == "google.protobuf.NullValue";
        Self { descriptor, is_null, by_number, by_name }
    }

    pub fn quoted_name(&self, number: i32) -> Option<&str> {
        let index = self.by_number.binary_search_by_key(&number, |(number, _)| *number).ok()?;
        Some(&self.by_number[index].1)
    }

    pub fn number(&self, name: &str) -> Option<i32> {
        let found = self.by_name.binary_search_by(|it| name_order(&it.0).cmp(&name_order(name)));
        Some(self.by_name[found.ok()?].1)
    }
}
