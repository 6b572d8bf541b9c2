//! The traits through which every walk reads and writes a message, and the values that they pass.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;

use prost::DecodeError;
use prost::bytes::Bytes;

use super::table::{Field, Shape, same_short};
use crate::error::text::shorten_input;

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

    /// A copy that never allocates.
    #[inline]
    pub(crate) fn borrowed(&self) -> Key<'_> {
        if let Self::Str(key) = self { Key::Str(Cow::Borrowed(key)) } else { self.clone() }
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

impl fmt::Display for Key<'_> {
    /// As an error shows it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(key) => key.fmt(f),
            Self::Int(key) => key.fmt(f),
            Self::Uint(key) => key.fmt(f),
            Self::Str(key) => write!(f, "{:?}", shorten_input(key)),
        }
    }
}

/// Unsets `field`, or makes it zero or empty.
#[inline(always)]
#[expect(clippy::inline_always, reason = "a known field of a known type needs no `match`")]
pub(crate) fn clear(message: &mut (impl Fields + ?Sized), field: &Field) {
    message.edit_field(field.number, Edit::Set(&Value::Unset));
}

impl dyn Fields {
    #[inline]
    pub(crate) fn get(&self, field: &Field) -> Value<'_> {
        self.get_field(field.number)
    }

    #[inline]
    #[cfg(feature = "changes")]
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
}

impl<'a> Value<'a> {
    #[inline]
    pub(crate) fn is_unset(&self) -> bool {
        matches!(self, Self::Unset)
    }

    /// Whether a field of this shape counts as set when it has this value.
    #[inline]
    pub(crate) fn fills(&self, shape: Shape) -> bool {
        match shape {
            Shape::Optional => !self.is_unset(),
            _ => !self.is_zero(),
        }
    }

    /// Whether it is unset, a zero or empty. A message never is.
    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        match *self {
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

    /// Whether both are one scalar, or both unset. NaN equals NaN.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "callers have just matched on one of them")]
    #[expect(clippy::float_cmp, reason = "any change of a float is a change")]
    pub(crate) fn is_same_scalar(&self, other: &Value<'_>) -> bool {
        match (self, other) {
            (Self::Str(a), Value::Str(b)) => same_short(a.as_bytes(), b.as_bytes()),
            (Self::Int(a), Value::Int(b)) => a == b,
            (Self::Bool(a), Value::Bool(b)) => a == b,
            (Self::Uint(a), Value::Uint(b)) => a == b,
            (Self::Float(a), Value::Float(b)) => a == b || (a.is_nan() && b.is_nan()),
            (Self::Bytes(a), Value::Bytes(b)) => a == b,
            _ => self.is_unset() && other.is_unset(),
        }
    }

    /// Empty unless it is a string.
    #[inline]
    pub(crate) fn as_str(&self) -> &'a str {
        if let Self::Str(text) = self { text } else { "" }
    }

    /// Empty unless it is a string or bytes.
    pub(crate) fn as_bytes(&self) -> &'a [u8] {
        if let Self::Bytes(bytes) = self { bytes } else { self.as_str().as_bytes() }
    }

    /// The message that it is, boxed or not, if that is an `M`.
    #[inline]
    pub(crate) fn downcast<M: Any>(self) -> Option<&'a M> {
        let Self::Message(fields) = self else { return None };
        let any: &dyn Any = fields;
        any.downcast_ref().or_else(|| any.downcast_ref::<Box<M>>().map(Box::as_ref))
    }

    /// How many elements or entries it has.
    #[inline]
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::List(list) => list.count(),
            Self::Map(map) => map.count(),
            _ => 0,
        }
    }

    /// Element `index` of the list that it is, or `Unset`.
    #[inline]
    pub(crate) fn element(&self, index: usize) -> Self {
        if let Self::List(list) = self { list.element(index) } else { Self::Unset }
    }

    /// The entry `key` of the map that it is, or `Unset`.
    #[inline]
    pub(crate) fn entry(&self, key: &Key<'_>) -> Self {
        if let Self::Map(map) = self { map.entry(key) } else { Self::Unset }
    }

    /// Visits the entries of the map that it is. Only `in_key_order` allocates.
    pub(crate) fn each_entry(&self, in_key_order: bool, mut visit: impl FnMut(Key<'a>, Self)) {
        let Self::Map(map) = *self else { return };
        if in_key_order {
            return map.sorted_entries().into_iter().for_each(|(key, value)| visit(key, value));
        }
        map.all(&mut |key, value| {
            visit(key, value);
            true
        });
    }
}

impl<'a> Place<'a> {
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

pub trait List {
    fn count(&self) -> usize;
    /// `Unset` past the end.
    fn element(&self, index: usize) -> Value<'_>;
    fn open_element(&mut self, index: usize) -> Place<'_>;
    /// Makes each element the one that was at its index in `kept`, or else a copy of `source`'s.
    fn rearrange(&mut self, kept: &[Option<usize>], source: &Value<'_>);
    /// The `Vec` itself.
    fn storage(&self) -> &dyn Any;
    fn storage_mut(&mut self) -> &mut dyn Any;
}

pub trait Map {
    fn count(&self) -> usize;
    fn entry(&self, key: &Key<'_>) -> Value<'_>;
    /// Setting an entry to `Unset` removes it.
    fn edit_entry(&mut self, key: &Key<'_>, edit: Edit<'_>) -> Place<'_>;
    /// Sets an entry to a scalar, unless it is that already. Returns whether it changed.
    fn assign_entry(&mut self, key: &Key<'_>, value: &Value<'_>) -> bool {
        let differs = !self.entry(key).is_same_scalar(value);
        if differs {
            self.edit_entry(key, Edit::Set(value));
        }
        differs
    }
    /// Whether every entry passes `test`, in no fixed order.
    fn all<'a>(&'a self, test: &mut dyn FnMut(Key<'a>, Value<'a>) -> bool) -> bool;
    /// The map itself.
    fn storage(&self) -> &dyn Any;
}

impl dyn Map + '_ {
    /// In no fixed order.
    pub(crate) fn entries(&self) -> Vec<(Key<'_>, Value<'_>)> {
        let mut entries = Vec::with_capacity(self.count());
        self.all(&mut |key, value| {
            entries.push((key, value));
            true
        });
        entries
    }

    pub(crate) fn sorted_entries(&self) -> Vec<(Key<'_>, Value<'_>)> {
        let mut entries = self.entries();
        entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        entries
    }

    /// Copies, so that the map can change meanwhile.
    pub(crate) fn keys(&self) -> Vec<Key<'static>> {
        self.entries().into_iter().map(|(key, _)| key.into_owned()).collect()
    }

    #[inline]
    pub(crate) fn set(&mut self, key: &Key<'_>, value: Value<'_>) {
        self.edit_entry(key, Edit::Set(&value));
    }
}

/// A message of which only the encoding is known.
pub trait Wire: Any {
    /// The messages inside it share these bytes, so nesting costs no memory.
    fn to_wire(&self) -> Bytes;

    /// A message of the same Rust type.
    fn decode_another(&self, encoded: Bytes) -> Result<Box<dyn Wire>, DecodeError>;

    /// Becomes `other`, which [`Wire::decode_another`] gave.
    fn replace(&mut self, other: Box<dyn Wire>);
}

impl<M: prost::Message + Default + 'static> Wire for M {
    fn to_wire(&self) -> Bytes {
        self.encode_to_vec().into()
    }

    fn decode_another(&self, encoded: Bytes) -> Result<Box<dyn Wire>, DecodeError> {
        Ok(Box::new(M::decode(&*encoded)?))
    }

    fn replace(&mut self, other: Box<dyn Wire>) {
        if let Ok(other) = (other as Box<dyn Any>).downcast() {
            *self = *other;
        }
    }
}
