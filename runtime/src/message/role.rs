//! Finds a field by its role in a resource or a method, and reads it whether it is wrapped or not.

use std::borrow::Cow;

use super::flag::Flags;
use super::legacy;
use super::table::{Field, MessageTable, WellKnown};
use super::typed::Message;
use super::value::{Edit, Fields, Value};

/// The one field of `StringValue` and its kin.
pub(crate) const WRAPPED: u32 = 1;

impl MessageTable {
    /// The first field that has `role`, which is one flag.
    #[inline]
    pub(crate) const fn find(&self, role: Flags) -> Option<&'static Field> {
        match self.flagged(role) {
            None if role & legacy::GUESSED != 0 && self.is_legacy() => legacy::guess(self, role),
            found => found,
        }
    }
}

/// The field of `message` that has `role`, and its value.
#[inline]
pub(crate) fn role<M: Message>(message: &M, role: Flags) -> Option<(&'static Field, Value<'_>)> {
    M::TABLE.find(role).map(|field| (field, message.get_field(field.number)))
}

/// The resource name in the field of `message` that has `role`. Empty if there is none.
#[inline]
pub(crate) fn role_name<M: Message>(message: &M, wanted: Flags) -> &str {
    role(message, wanted).map_or("", |(_, value)| value.as_str())
}

/// The text in the field of `message` that has `role`. Empty if there is none.
#[cfg(any(feature = "changes", feature = "list", feature = "request-id"))]
pub(crate) fn role_text<M: Message>(message: &M, wanted: Flags) -> Cow<'_, str> {
    role(message, wanted).map(|(field, value)| text_in(field, value)).unwrap_or_default()
}

/// The same for a string or bytes.
#[inline]
pub(crate) fn role_bytes<M: Message>(message: &M, wanted: Flags) -> Cow<'_, [u8]> {
    role(message, wanted).map(|(field, value)| bytes_in(field, value)).unwrap_or_default()
}

/// Whether `message` has a bool with `role`, and it is true.
pub(crate) fn is_on<M: Message>(message: &M, wanted: Flags) -> bool {
    role(message, wanted).is_some_and(|(field, value)| unwrapped(field, value, |it| !it.is_zero()))
}

/// Gives `read` the `value` of `field`, from inside its wrapper if it has one.
pub(crate) fn unwrapped<T>(
    field: &Field,
    value: Value<'_>,
    read: impl FnOnce(Value<'_>) -> T,
) -> T {
    match wrapper(field).and_then(|table| value.open(table)) {
        Some(wrapper) => read(wrapper.get_field(WRAPPED)),
        None => read(value),
    }
}

pub(crate) fn text_in<'a>(field: &Field, value: Value<'a>) -> Cow<'a, str> {
    match value {
        Value::Str(text) => Cow::Borrowed(text),
        _ => unwrapped(field, value, |text| text.as_str().to_owned()).into(),
    }
}

#[inline]
pub(crate) fn bytes_in<'a>(field: &Field, value: Value<'a>) -> Cow<'a, [u8]> {
    match value {
        Value::Message(_) | Value::Wire(_) => {
            unwrapped(field, value, |it| it.as_bytes().to_vec()).into()
        }
        _ => Cow::Borrowed(value.as_bytes()),
    }
}

/// Sets the field of `message` that has `role`, if there is one.
#[inline]
pub(crate) fn set_role<M: Message>(message: &mut M, role: Flags, value: Value<'_>) {
    if let Some(field) = M::TABLE.find(role) {
        set_scalar(message, field, value);
    }
}

/// Sets `field`, inside its wrapper if it has one. Text goes into bytes too.
#[inline]
pub(crate) fn set_scalar(message: &mut (impl Fields + ?Sized), field: &Field, value: Value<'_>) {
    let as_kind_of = |field: &Field| match value {
        Value::Str(text) if field.holds_bytes() => Value::Bytes(text.as_bytes()),
        _ => value,
    };
    match wrapper(field).filter(|_| !value.is_unset()) {
        Some(table) => {
            // A wrapper around a scalar always decodes.
            _ = message.edit_field(field.number, Edit::Open).modify(table, |wrapper| {
                wrapper.edit_field(WRAPPED, Edit::Set(&as_kind_of(&table.fields[0])));
                Ok(())
            });
        }
        None => _ = message.edit_field(field.number, Edit::Set(&as_kind_of(field))),
    }
}

#[inline]
pub(crate) fn wrapper(field: &Field) -> Option<&'static MessageTable> {
    field.table().filter(|table| table.well_known == Some(WellKnown::Wrapper))
}

/// The fields of a `Timestamp`.
#[cfg(any(feature = "changes", feature = "sql"))]
pub(crate) const SECONDS: u32 = 1;
#[cfg(any(feature = "changes", feature = "sql"))]
pub(crate) const NANOS: u32 = 2;

/// Sets `field`, which is a `Timestamp` of any Rust type.
#[cfg(any(feature = "changes", feature = "sql"))]
pub(crate) fn set_time(
    message: &mut dyn Fields,
    field: &Field,
    time: prost_types::Timestamp,
) -> Result<(), crate::error::Error> {
    let Some(table) = field.table() else { return Ok(()) };
    message.open(field).modify(table, |place| {
        place.edit_field(SECONDS, Edit::Set(&Value::Int(time.seconds)));
        place.edit_field(NANOS, Edit::Set(&Value::Int(time.nanos.into())));
        Ok(())
    })
}
