//! Finds a field by its role in a resource or a method.
#![expect(
    clippy::inline_always,
    reason = "with the table and the role known, the search folds away"
)]

use super::flag::Flags;
use super::table::Field;
use super::typed::Message;
use super::value::{Edit, Value};

/// The field of `message` that has `role`, and its value.
#[inline(always)]
pub(crate) fn role<M: Message>(message: &M, role: Flags) -> Option<(&'static Field, Value<'_>)> {
    M::TABLE.find(role).map(|field| (field, message.get_field(field.number)))
}

/// The text in the field of `message` that has `role`. Empty if there is none.
#[inline(always)]
pub(crate) fn role_text<M: Message>(message: &M, wanted: Flags) -> &str {
    role(message, wanted).map_or("", |(_, value)| value.as_str())
}

/// Sets the field of `message` that has `role`, if there is one.
#[inline]
pub(crate) fn set_role<M: Message>(message: &mut M, role: Flags, value: Value<'_>) {
    if let Some(field) = M::TABLE.find(role) {
        message.edit_field(field.number, Edit::Set(&value));
    }
}
