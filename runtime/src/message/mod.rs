//! Reads and writes a message's fields by number, whatever Rust types prost gave them.

mod collections;
pub(crate) mod dynamic;
mod element;
pub mod holder;
mod macros;
pub mod shortcuts;
pub mod well_known;
mod wire;

use std::any::Any;
use std::borrow::Cow;
use std::ops::Deref;

pub use collections::{List, Map};
use dynamic::Dynamic;
pub use element::{Element, Wire, way};

use crate::table::{Field, Flags, MessageTable, Shape};
use crate::{Error, Message};

/// A message's accessors.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no generated AIP code in scope",
    note = "include the `.aip.rs` file of its package in the same module as prost's file"
)]
pub trait Fields: Any {
    /// `Unset` for a number that the message does not have.
    fn get_field(&self, number: u32) -> Value<'_>;

    fn edit_field(&mut self, number: u32, edit: Edit<'_>) -> Place<'_>;

    /// True only if validation would find nothing. False means that it has to look.
    #[inline]
    fn is_plainly_valid(&self, _depth: u32) -> bool {
        true
    }
}

/// The accessors of a oneof's enum.
pub trait Oneof: Sized {
    fn with_default(number: u32) -> Option<Self>;
    fn member(&self) -> (u32, Value<'_>);
    fn edit_member(&mut self, edit: Edit<'_>) -> Place<'_>;
}

/// Hot paths pass it by reference: copying one that was just written stalls the processor.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    Unset,
    Bool(bool),
    /// Enums too.
    Int(i64),
    Uint(u64),
    Float(f64),
    Str(&'a str),
    Bytes(&'a [u8]),
    Message(&'a dyn Fields),
    /// A message without accessors. `Value::open` treats both sorts alike.
    Wire(&'a dyn Wire),
    List(&'a dyn List),
    Map(&'a dyn Map),
}

#[derive(Clone, Copy)]
pub enum Edit<'a> {
    /// Copies in a value of the same Rust type. `Unset` clears.
    Set(&'a Value<'a>),
    /// Gives the place inside, first setting it to its default if it is unset.
    Open,
}

pub enum Place<'a> {
    /// A scalar has no inside, and `Edit::Set` opens none.
    None,
    Message(&'a mut dyn Fields),
    Wire(&'a mut dyn Wire),
    List(&'a mut dyn List),
    Map(&'a mut dyn Map),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key<'a> {
    Bool(bool),
    Int(i64),
    Uint(u64),
    Str(Cow<'a, str>),
}

impl Key<'_> {
    pub(crate) fn into_owned(self) -> Key<'static> {
        match self {
            Self::Bool(key) => Key::Bool(key),
            Self::Int(key) => Key::Int(key),
            Self::Uint(key) => Key::Uint(key),
            Self::Str(key) => Key::Str(Cow::Owned(key.into_owned())),
        }
    }

    pub(crate) fn value(&self) -> Value<'_> {
        match self {
            Self::Bool(key) => Value::Bool(*key),
            Self::Int(key) => Value::Int(*key),
            Self::Uint(key) => Value::Uint(*key),
            Self::Str(key) => Value::Str(key),
        }
    }
}

impl dyn Fields {
    #[inline]
    pub(crate) fn get(&self, field: &Field) -> Value<'_> {
        self.get_field(field.number)
    }

    #[inline]
    pub(crate) fn set(&mut self, field: &Field, value: Value<'_>) {
        self.edit_field(field.number, Edit::Set(&value));
    }

    #[inline]
    pub(crate) fn open(&mut self, field: &Field) -> Place<'_> {
        self.edit_field(field.number, Edit::Open)
    }

    /// Whether `field` is set if it has presence, and else not zero or empty.
    #[inline]
    pub(crate) fn has(&self, field: &Field) -> bool {
        self.get(field).fills(field.shape)
    }

    /// Whether nothing in this message is set.
    pub(crate) fn is_blank(&self, table: &MessageTable) -> bool {
        table.fields.iter().all(|field| match (field.shape, field.table()) {
            // proto2's required messages are always there, and cannot be recursive unboxed.
            (Shape::Plain, Some(inner)) => {
                self.get(field).open(inner).is_none_or(|inside| inside.is_blank(inner))
            }
            _ => !self.has(field),
        })
    }
}

/// The field of `message` that has `role`, and its value.
#[inline]
pub(crate) fn role<M: Message>(message: &M, role: Flags) -> Option<(&'static Field, Value<'_>)> {
    M::TABLE.find(role).map(|field| (field, message.get_field(field.number)))
}

/// The text in the field of `message` that has `role`. Empty if there is none.
#[inline]
pub(crate) fn role_text<M: Message>(message: &M, wanted: Flags) -> &str {
    role(message, wanted).map_or("", |(_, value)| value.as_str())
}

/// Sets the field of `message` that has `role`, if there is one.
pub(crate) fn set_role<M: Message>(message: &mut M, role: Flags, value: Value<'_>) {
    if let Some(field) = M::TABLE.find(role) {
        message.edit_field(field.number, Edit::Set(&value));
    }
}

impl<'a> Value<'a> {
    #[inline]
    pub(crate) fn is_unset(self) -> bool {
        matches!(self, Self::Unset)
    }

    /// Whether a field of this shape counts as set when it has this value.
    #[inline]
    pub(crate) fn fills(self, shape: Shape) -> bool {
        match shape {
            Shape::Optional => !self.is_unset(),
            _ => !self.is_zero(),
        }
    }

    /// Whether it is unset, a zero or empty. A message never is.
    #[inline]
    pub(crate) fn is_zero(self) -> bool {
        match self {
            Self::Unset => true,
            Self::Bool(value) => !value,
            Self::Int(value) => value == 0,
            Self::Uint(value) => value == 0,
            Self::Float(value) => value == 0.0,
            Self::Str(value) => value.is_empty(),
            Self::Bytes(value) => value.is_empty(),
            Self::Message(_) | Self::Wire(_) => false,
            Self::List(list) => list.count() == 0,
            Self::Map(map) => map.count() == 0,
        }
    }

    /// Empty unless it is a string.
    #[inline]
    pub(crate) fn as_str(self) -> &'a str {
        if let Self::Str(text) = self { text } else { "" }
    }

    /// Empty unless it is a string or bytes.
    pub(crate) fn as_bytes(self) -> &'a [u8] {
        if let Self::Bytes(bytes) = self { bytes } else { self.as_str().as_bytes() }
    }

    /// The fields of the message that it is, if it is one.
    #[inline]
    pub(crate) fn open(self, table: &'static MessageTable) -> Option<Opened<'a>> {
        match self {
            Self::Message(fields) => Some(Opened::Typed(fields)),
            Self::Wire(wire) => Some(Opened::Decoded(decode(wire, table))),
            _ => None,
        }
    }

    /// Like [`Value::open`], but anything else reads as a message with nothing set.
    #[inline]
    pub(crate) fn open_or_absent(self, table: &'static MessageTable) -> Opened<'a> {
        self.open(table).unwrap_or(Opened::Typed(&Absent))
    }

    /// The message that it is, boxed or not, if that is an `M`.
    #[inline]
    pub(crate) fn downcast<M: Any>(self) -> Option<&'a M> {
        let Self::Message(fields) = self else { return None };
        let any: &dyn Any = fields;
        any.downcast_ref().or_else(|| any.downcast_ref::<Box<M>>().map(Box::as_ref))
    }

    /// How many elements or entries it has.
    pub(crate) fn count(self) -> usize {
        match self {
            Self::List(list) => list.count(),
            Self::Map(map) => map.count(),
            _ => 0,
        }
    }

    /// Element `index` of the list that it is, or `Unset`.
    #[inline]
    pub(crate) fn element(self, index: usize) -> Self {
        if let Self::List(list) = self { list.element(index) } else { Self::Unset }
    }

    /// The entry `key` of the map that it is, or `Unset`.
    #[inline]
    pub(crate) fn entry(self, key: &Key<'_>) -> Self {
        if let Self::Map(map) = self { map.entry(key) } else { Self::Unset }
    }
}

/// Stands in for a message that is unset.
pub(crate) struct Absent;

impl Fields for Absent {
    fn get_field(&self, _number: u32) -> Value<'_> {
        Value::Unset
    }

    fn edit_field(&mut self, _number: u32, _edit: Edit<'_>) -> Place<'_> {
        Place::None
    }
}

/// A message that is open for reading.
pub(crate) enum Opened<'a> {
    Typed(&'a dyn Fields),
    Decoded(Box<Dynamic>),
}

impl Deref for Opened<'_> {
    type Target = dyn Fields;

    #[inline]
    fn deref(&self) -> &dyn Fields {
        match self {
            Self::Typed(fields) => *fields,
            Self::Decoded(dynamic) => &**dynamic,
        }
    }
}

impl<'a> Place<'a> {
    /// Runs `change` on the fields of the message that is here.
    #[inline]
    pub(crate) fn modify<R: Default>(
        self,
        table: &'static MessageTable,
        change: impl FnOnce(&mut dyn Fields) -> Result<R, Error>,
    ) -> Result<R, Error> {
        match self {
            Self::Message(fields) => change(fields),
            Self::Wire(wire) => {
                let mut dynamic = decode(wire, table);
                let result = change(&mut *dynamic)?;
                rebuild(wire, dynamic).map(|()| result)
            }
            _ => Ok(R::default()),
        }
    }

    /// The message that is here, boxed or not, if that is an `M`.
    pub(crate) fn downcast<M: Any>(self) -> Option<&'a mut M> {
        let Self::Message(fields) = self else { return None };
        let any: &mut dyn Any = fields;
        if any.is::<M>() {
            any.downcast_mut()
        } else {
            any.downcast_mut::<Box<M>>().map(Box::as_mut)
        }
    }
}

// Out of line, so that the walks over messages with accessors stay small.
#[inline(never)]
#[expect(clippy::unnecessary_box_returns, reason = "it keeps `Opened` small")]
fn decode(wire: &dyn Wire, table: &'static MessageTable) -> Box<Dynamic> {
    Box::new(Dynamic::decode(table, &wire.to_wire()))
}

#[inline(never)]
#[expect(
    clippy::boxed_local,
    clippy::needless_pass_by_value,
    reason = "it is dropped out of line too"
)]
fn rebuild(wire: &mut dyn Wire, dynamic: Box<Dynamic>) -> Result<(), Error> {
    wire.set_from_wire(&dynamic.encode()).map_err(|cause| {
        Error::invalid(
            "UNDECODABLE_MESSAGE",
            format!("{} cannot be rebuilt: {cause}", dynamic.table.name),
        )
    })
}

/// The depth one level further in, unless that is past the limit.
#[inline]
pub(crate) fn deeper(depth: u32) -> Result<u32, Error> {
    #[cold]
    fn too_deep() -> Error {
        let limit = crate::table::MAX_DEPTH;
        Error::invalid(
            "MESSAGE_TOO_DEEP",
            format!("the message is nested more than {limit} levels deep"),
        )
    }
    if depth < crate::table::MAX_DEPTH { Ok(depth + 1) } else { Err(too_deep()) }
}
