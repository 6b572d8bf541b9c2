//! A message without accessors, held as values so that it can be walked like one that has them.
//!
//! Only one level is decoded at a time. The messages inside stay encoded until they are opened.

use std::any::Any;
use std::collections::BTreeMap;

use prost::DecodeError;
use prost::bytes::Bytes;

use super::table::{Field, Kind, MessageTable, Shape};
use super::value::{Edit, Fields, Key, List, Map, Place, Value, Wire};

pub(crate) struct Dynamic {
    pub(super) table: &'static MessageTable,
    pub(super) values: BTreeMap<u32, Owned>,
    /// Fields that the table does not describe, as when the Rust type is from a newer proto.
    pub(super) unknown: Vec<u8>,
}

pub(super) enum Owned {
    Bool(bool),
    Int(i64),
    Uint(u64),
    Float(f64),
    Str(String),
    Bytes(Vec<u8>),
    Message(Encoded),
    List(Elements),
    Map(Entries),
}

#[derive(Default)]
pub(super) struct Encoded(pub(super) Bytes);

#[derive(Default)]
pub(super) struct Elements(pub(super) Vec<Owned>);

/// The kind is that of the values.
pub(super) struct Entries(pub(super) BTreeMap<Key<'static>, Owned>, Kind);

impl Owned {
    pub(super) fn zero(kind: Kind) -> Self {
        match kind {
            Kind::Bool => Self::Bool(false),
            Kind::Int32
            | Kind::Int64
            | Kind::Sint32
            | Kind::Sint64
            | Kind::Sfixed32
            | Kind::Sfixed64
            | Kind::Enum(_) => Self::Int(0),
            Kind::Uint32 | Kind::Uint64 | Kind::Fixed32 | Kind::Fixed64 => Self::Uint(0),
            Kind::Float | Kind::Double => Self::Float(0.0),
            Kind::String => Self::Str(String::new()),
            Kind::Bytes => Self::Bytes(Vec::new()),
            Kind::Message(_) | Kind::Foreign(_) => Self::Message(Encoded::default()),
        }
    }

    pub(super) fn empty(field: &Field) -> Self {
        match field.shape {
            Shape::Plain | Shape::Optional => Self::zero(field.kind),
            Shape::List => Self::List(Elements::default()),
            Shape::Map(_) => Self::Map(Entries(BTreeMap::new(), field.kind)),
        }
    }

    /// `value` is a scalar, or comes from another dynamic message.
    fn copy(value: Value<'_>, kind: Kind) -> Option<Self> {
        Some(match value {
            Value::Unset | Value::Message(_) => return None,
            Value::Bool(value) => Self::Bool(value),
            Value::Int(value) => Self::Int(value),
            Value::Uint(value) => Self::Uint(value),
            Value::Float(value) => Self::Float(value),
            Value::Str(value) => Self::Str(value.to_owned()),
            Value::Bytes(value) => Self::Bytes(value.to_owned()),
            Value::Wire(wire) => Self::Message(Encoded(wire.to_wire())),
            Value::List(list) => Self::List(Elements(
                (0..list.count())
                    .filter_map(|index| Self::copy(list.element(index), kind))
                    .collect(),
            )),
            Value::Map(map) => {
                let copy =
                    |(key, value): (Key<'_>, _)| Some((key.into_owned(), Self::copy(value, kind)?));
                Self::Map(Entries(map.entries().into_iter().filter_map(copy).collect(), kind))
            }
        })
    }

    pub(super) fn value(&self) -> Value<'_> {
        match self {
            Self::Bool(value) => Value::Bool(*value),
            Self::Int(value) => Value::Int(*value),
            Self::Uint(value) => Value::Uint(*value),
            Self::Float(value) => Value::Float(*value),
            Self::Str(value) => Value::Str(value),
            Self::Bytes(value) => Value::Bytes(value),
            Self::Message(message) => Value::Wire(message),
            Self::List(list) => Value::List(list),
            Self::Map(map) => Value::Map(map),
        }
    }

    fn place(&mut self) -> Place<'_> {
        match self {
            Self::Message(message) => Place::Wire(message),
            Self::List(list) => Place::List(list),
            Self::Map(map) => Place::Map(map),
            _ => Place::None,
        }
    }
}

impl Dynamic {
    /// The value of `field`, which is set to its default first if need be.
    pub(super) fn slot(&mut self, field: &Field) -> &mut Owned {
        for other in self.table.members(field.oneof).filter(|other| other.number != field.number) {
            self.values.remove(&other.number);
        }
        self.values.entry(field.number).or_insert_with(|| Owned::empty(field))
    }
}

impl Fields for Dynamic {
    fn get_field(&self, number: u32) -> Value<'_> {
        self.values.get(&number).map_or(Value::Unset, Owned::value)
    }

    fn edit_field(&mut self, number: u32, edit: Edit<'_>) -> Place<'_> {
        let Some(field) = self.table.numbered(number) else { return Place::None };
        let Edit::Set(value) = edit else { return self.slot(field).place() };
        match Owned::copy(*value, field.kind) {
            Some(value) => *self.slot(field) = value,
            None if matches!(field.shape, Shape::Optional) => drop(self.values.remove(&number)),
            None => *self.slot(field) = Owned::empty(field),
        }
        Place::None
    }

    fn is_plainly_valid(&self, _depth: u32) -> bool {
        false
    }
}

impl Wire for Encoded {
    fn to_wire(&self) -> Bytes {
        self.0.clone()
    }

    fn decode_another(&self, encoded: Bytes) -> Result<Box<dyn Wire>, DecodeError> {
        Ok(Box::new(Self(encoded)))
    }

    fn replace(&mut self, other: Box<dyn Wire>) {
        self.0 = other.to_wire();
    }
}

impl List for Elements {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn element(&self, index: usize) -> Value<'_> {
        self.0.get(index).map_or(Value::Unset, Owned::value)
    }

    fn open_element(&mut self, index: usize) -> Place<'_> {
        self.0.get_mut(index).map_or(Place::None, Owned::place)
    }

    fn rearrange(&mut self, kept: &[Option<usize>], source: &Value<'_>) {
        let mut old: Vec<_> = self.0.drain(..).map(Some).collect();
        // The kind matters only to a map, which an element never is.
        let element = |(index, from): (usize, &Option<usize>)| match from {
            Some(from) => old.get_mut(*from)?.take(),
            None => Owned::copy(source.element(index), Kind::Bytes),
        };
        self.0.extend(kept.iter().enumerate().filter_map(element));
    }

    fn storage(&self) -> &dyn Any {
        self
    }

    fn storage_mut(&mut self) -> &mut dyn Any {
        self
    }
}

impl Map for Entries {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn entry(&self, key: &Key<'_>) -> Value<'_> {
        self.0.get(&key.clone().into_owned()).map_or(Value::Unset, Owned::value)
    }

    fn edit_entry(&mut self, key: &Key<'_>, edit: Edit<'_>) -> Place<'_> {
        let (key, kind) = (key.clone().into_owned(), self.1);
        let Edit::Set(value) = edit else {
            return self.0.entry(key).or_insert_with(|| Owned::zero(kind)).place();
        };
        match Owned::copy(*value, kind) {
            Some(value) => self.0.insert(key, value),
            None => self.0.remove(&key),
        };
        Place::None
    }

    fn all<'a>(&'a self, test: &mut dyn FnMut(Key<'a>, Value<'a>) -> bool) -> bool {
        self.0.iter().all(|(key, value)| test(key.clone(), value.value()))
    }

    fn storage(&self) -> &dyn Any {
        self
    }
}
