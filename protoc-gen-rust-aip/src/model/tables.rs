//! The static tables of a package's messages, and of the messages and enums that those reach.

use std::collections::{HashMap, HashSet, VecDeque};

use heck::ToShoutySnakeCase;

use super::domain::domain;
use super::index;
use super::rust::{self, Ident, TypePath};
use crate::api::Api;
use crate::api::behaviors::MessageFlags;
use crate::descriptors::{
    Enum, EnumId, FIELD_MASK, Field, Kind, Message, MessageId, ProtoType, Shape,
};

pub(crate) use crate::api::behaviors::Flags;

/// The messages of `google.protobuf` that the runtime has tables for.
const WELL_KNOWN: &[&str] = &[
    "Any",
    "BoolValue",
    "BytesValue",
    "DoubleValue",
    "Duration",
    "Empty",
    "FieldMask",
    "FloatValue",
    "Int32Value",
    "Int64Value",
    "ListValue",
    "StringValue",
    "Struct",
    "Timestamp",
    "UInt32Value",
    "UInt64Value",
    "Value",
];

#[derive(Default)]
pub(crate) struct Tables {
    pub messages: Vec<MessageTable>,
    pub enums: Vec<EnumTable>,
}

pub(crate) struct MessageTable {
    pub ident: Ident,
    pub full_name: String,
    pub domain: String,
    pub holds: Flags,
    pub index: Vec<u8>,
    /// `None` for a message from outside the run, which gets no accessors.
    pub rust_type: Option<TypePath>,
    pub fields: Vec<Row>,
    pub oneofs: Vec<OneofRows>,
    /// Field numbers, and the name types that they hold.
    pub references: Vec<(u32, TypePath)>,
    /// Field numbers, and the runtime's quick checks that they must pass.
    pub checks: Vec<(u32, &'static str)>,
}

pub(crate) struct OneofRows {
    pub name: String,
    pub ident: Ident,
    pub rust_type: TypePath,
    pub members: Vec<Row>,
}

pub(crate) struct Row {
    pub number: u32,
    /// The struct's field, or the oneof's variant.
    pub ident: Ident,
    pub name: String,
    pub json_name: String,
    pub shape: RowShape,
    pub kind: RowKind,
    pub flags: Flags,
}

#[derive(Clone, Copy)]
pub(crate) enum RowShape {
    Plain,
    Optional,
    List,
    /// With the runtime's name for the kind of its keys.
    Map(&'static str),
}

pub(crate) enum RowKind {
    /// The runtime's name for it.
    Scalar(&'static str),
    Enum(Ident),
    /// A message of this package, by its table.
    Own(Ident),
    /// A message of another package in the run.
    Neighbour(TypePath),
    /// A message without accessors, by its table in this file.
    Foreign(Ident),
    /// By its table in the runtime.
    WellKnown(Ident),
}

pub(crate) struct EnumTable {
    pub ident: Ident,
    pub full_name: String,
    pub values: Vec<(String, i32)>,
}

/// `references` has the name types that the fields of each message hold.
pub(super) fn build(
    api: &Api<'_>,
    package: &str,
    messages: &[&Message],
    mut references: HashMap<MessageId, Vec<(u32, TypePath)>>,
) -> Tables {
    let mut builder = Builder {
        api,
        package,
        taken: HashSet::new(),
        message_idents: HashMap::new(),
        enum_idents: HashMap::new(),
        pending: VecDeque::new(),
        tables: Tables::default(),
    };
    for message in messages.iter().filter(|message| api.run.generates(message)) {
        builder.message_ident(message);
    }
    while let Some(id) = builder.pending.pop_front() {
        let table = builder.table(&api.pool[id], references.remove(&id).unwrap_or_default());
        builder.tables.messages.push(table);
    }
    builder.tables
}

struct Builder<'b, 'a> {
    api: &'b Api<'a>,
    package: &'b str,
    taken: HashSet<Ident>,
    message_idents: HashMap<MessageId, Ident>,
    enum_idents: HashMap<EnumId, Ident>,
    /// Messages that have an identifier, but no table yet.
    pending: VecDeque<MessageId>,
    tables: Tables,
}

impl Builder<'_, '_> {
    fn is_own(&self, message: &Message) -> bool {
        self.api.pool.package_of(&message.site) == self.package && self.api.run.generates(message)
    }

    fn new_ident(&mut self, full_name: &str) -> Ident {
        let relative = full_name.strip_prefix(self.package).and_then(|rest| rest.strip_prefix('.'));
        let mut name = relative.unwrap_or(full_name).to_shouty_snake_case();
        while !self.taken.insert(Ident::new(&name)) {
            name.push('_');
        }
        Ident::new(name)
    }

    fn message_ident(&mut self, message: &Message) -> Ident {
        if let Some(ident) = self.message_idents.get(&message.id) {
            return ident.clone();
        }
        let ident = self.new_ident(&message.full_name);
        self.message_idents.insert(message.id, ident.clone());
        self.pending.push_back(message.id);
        ident
    }

    fn enum_ident(&mut self, id: EnumId) -> Ident {
        if let Some(ident) = self.enum_idents.get(&id) {
            return ident.clone();
        }
        let Enum { full_name, values, .. } = &self.api.pool[id];
        let ident = self.new_ident(full_name);
        self.enum_idents.insert(id, ident.clone());
        let values = values.iter().map(|value| (value.name.clone(), value.number)).collect();
        self.tables.enums.push(EnumTable {
            ident: ident.clone(),
            full_name: full_name.clone(),
            values,
        });
        ident
    }

    fn table(&mut self, message: &Message, references: Vec<(u32, TypePath)>) -> MessageTable {
        let api = self.api;
        let MessageFlags { fields: flags, holds } = api.flags(message.id);
        let is_own = self.is_own(message);
        let mut fields = Vec::new();
        let mut members: Vec<Vec<Row>> = message.oneofs.iter().map(|_| Vec::new()).collect();
        for field in &message.fields {
            let row = self.row(field, flags[field.index], is_own);
            if let Shape::Oneof(oneof) = field.shape { &mut members[oneof] } else { &mut fields }
                .push(row);
        }
        let oneofs =
            members.into_iter().enumerate().filter(|(_, members)| !members.is_empty()).map(
                |(index, members)| {
                    let name = message.oneofs[index].clone();
                    OneofRows {
                        ident: Ident::snake(&name),
                        name,
                        rust_type: rust::oneof_path(api, message, index),
                        members,
                    }
                },
            );
        let oneofs: Vec<_> = oneofs.collect();
        let rows = fields.iter().chain(oneofs.iter().flat_map(|oneof| &oneof.members));
        let names: Vec<_> = rows.map(|row| [&*row.name, &*row.json_name]).collect();
        MessageTable {
            index: index::build(&names),
            ident: self.message_ident(message),
            full_name: message.full_name.clone(),
            domain: domain(api, message).to_owned(),
            holds: *holds,
            rust_type: is_own.then(|| rust::path(api, self.package, message)),
            fields,
            oneofs,
            references,
            checks: checks(api, message, flags),
        }
    }

    fn row(&mut self, field: &Field, flags: Flags, in_own_message: bool) -> Row {
        let kind = match field.kind {
            Kind::Scalar(scalar) => RowKind::Scalar(scalar_name(scalar)),
            Kind::Enum(id) => RowKind::Enum(self.enum_ident(id)),
            Kind::Message(id) | Kind::Group(id) => {
                self.message_kind(&self.api.pool[id], in_own_message)
            }
        };
        let (shape, ident) = match field.shape {
            Shape::Implicit | Shape::Required => (RowShape::Plain, Ident::snake(&field.name)),
            Shape::Optional => (RowShape::Optional, Ident::snake(&field.name)),
            Shape::Oneof(_) => (RowShape::Optional, Ident::camel(&field.name)),
            Shape::List => (RowShape::List, Ident::snake(&field.name)),
            Shape::Map(key) => (RowShape::Map(scalar_name(key)), Ident::snake(&field.name)),
        };
        Row {
            number: field.number,
            ident,
            name: field.name.clone(),
            json_name: field.json_name.clone(),
            shape,
            kind,
            flags,
        }
    }

    fn message_kind(&mut self, message: &Message, in_own_message: bool) -> RowKind {
        if let Some(name) = message
            .full_name
            .strip_prefix("google.protobuf.")
            .filter(|name| WELL_KNOWN.contains(name))
        {
            RowKind::WellKnown(Ident::new(name.to_shouty_snake_case()))
        } else if self.is_own(message) {
            RowKind::Own(self.message_ident(message))
        } else if in_own_message && self.api.run.generates(message) {
            RowKind::Neighbour(rust::path(self.api, self.package, message))
        } else {
            // Also below a foreign message, whose user need not include that package's file.
            RowKind::Foreign(self.message_ident(message))
        }
    }
}

fn checks(api: &Api<'_>, message: &Message, flags: &[Flags]) -> Vec<(u32, &'static str)> {
    let mut checks = Vec::new();
    for (field, &flags) in
        message.fields.iter().zip(flags).filter(|(_, flags)| !flags.has(Flags::OUTPUT_ONLY))
    {
        let is_mask = flags.has(Flags::READ_MASK) || api.pool.holds(field, FIELD_MASK);
        if flags.has(Flags::PATCH) || (is_mask && flags.has(Flags::REQUIRED)) {
            return vec![(field.number, "never")];
        }
        let has_presence = matches!(field.shape, Shape::Optional | Shape::Oneof(_));
        let (ipv4, ipv6) = (flags.has(Flags::IPV4), flags.has(Flags::IPV6));
        let rules = [
            (flags.has(Flags::REQUIRED), if has_presence { "present" } else { "filled" }),
            (flags.has(Flags::UUID4), "uuid4"),
            (
                ipv4 || ipv6,
                if !ipv6 {
                    "ipv4"
                } else if ipv4 {
                    "ip"
                } else {
                    "ipv6"
                },
            ),
            (
                field.message().is_some_and(|inner| api.flags(inner).holds.has(Flags::CHECKED)),
                "within",
            ),
        ];
        checks.extend(
            rules.into_iter().filter(|(applies, _)| *applies).map(|(_, rule)| (field.number, rule)),
        );
    }
    checks
}

fn scalar_name(scalar: ProtoType) -> &'static str {
    match scalar {
        ProtoType::Bool => "Bool",
        ProtoType::Int32 | ProtoType::Enum => "Int32",
        ProtoType::Int64 => "Int64",
        ProtoType::Sint32 => "Sint32",
        ProtoType::Sint64 => "Sint64",
        ProtoType::Sfixed32 => "Sfixed32",
        ProtoType::Sfixed64 => "Sfixed64",
        ProtoType::Uint32 => "Uint32",
        ProtoType::Uint64 => "Uint64",
        ProtoType::Fixed32 => "Fixed32",
        ProtoType::Fixed64 => "Fixed64",
        ProtoType::Float => "Float",
        ProtoType::Double => "Double",
        ProtoType::String => "String",
        ProtoType::Bytes | ProtoType::Message | ProtoType::Group => "Bytes",
    }
}
