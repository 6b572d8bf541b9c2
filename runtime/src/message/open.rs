//! Opens a message for a walk, whether it has accessors or only an encoding.

use std::ops::Deref;

use super::dynamic::Dynamic;
use super::table::{MAX_DEPTH, MessageTable, Shape};
use super::value::{Edit, Fields, Place, Value, Wire};
use crate::error::Error;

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

impl Opened<'_> {
    /// The encoding of the fields that its Rust type has and its table lacks.
    pub fn unknown(&self) -> &[u8] {
        if let Self::Decoded(dynamic) = self { &dynamic.unknown } else { &[] }
    }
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

impl<'a> Value<'a> {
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
}

impl Place<'_> {
    /// Runs `change` on the fields of the message that is here.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "with accessors it is no more than `change`")]
    pub(crate) fn modify<R: Default>(
        self,
        table: &'static MessageTable,
        change: impl FnOnce(&mut dyn Fields) -> Result<R, Error>,
    ) -> Result<R, Error> {
        match self {
            Self::Message(fields) => change(fields),
            Self::Wire(wire) => modify_encoded(wire, table, change),
            _ => Ok(R::default()),
        }
    }
}

#[inline(never)]
fn modify_encoded<R>(
    wire: &mut dyn Wire,
    table: &'static MessageTable,
    change: impl FnOnce(&mut dyn Fields) -> Result<R, Error>,
) -> Result<R, Error> {
    let mut dynamic = decode(wire, table);
    let result = change(&mut *dynamic)?;
    wire.replace(rebuild(wire, dynamic)?);
    Ok(result)
}

impl dyn Fields {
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

// Out of line, so that the walks over messages with accessors stay small.
#[inline(never)]
#[expect(clippy::unnecessary_box_returns, reason = "it keeps `Opened` small")]
pub(crate) fn decode(wire: &dyn Wire, table: &'static MessageTable) -> Box<Dynamic> {
    Box::new(Dynamic::decode(table, &wire.to_wire()))
}

/// `dynamic` as a message of the Rust type of `like`.
#[inline(never)]
#[expect(
    clippy::boxed_local,
    clippy::needless_pass_by_value,
    reason = "it is dropped out of line too"
)]
pub(crate) fn rebuild(like: &dyn Wire, dynamic: Box<Dynamic>) -> Result<Box<dyn Wire>, Error> {
    like.decode_another(dynamic.encode().into()).map_err(|cause| {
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
        Error::invalid(
            "MESSAGE_TOO_DEEP",
            format!("the message is nested more than {MAX_DEPTH} levels deep"),
        )
    }
    if depth < MAX_DEPTH { Ok(depth + 1) } else { Err(too_deep()) }
}
