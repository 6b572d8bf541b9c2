//! The fields that the AIPs know by their names alone, such as `validate_only` and `create_time`.

use crate::message::table::{Field, Kind, MessageTable, WellKnown};
use crate::message::{Message, Value};

/// The single field called `name`, if it is of a kind that `fits`.
pub(super) fn single(
    table: &MessageTable,
    name: &str,
    fits: fn(&Field) -> bool,
) -> Option<&'static Field> {
    let found = table.fields.iter().find(|field| field.name == name);
    found.filter(|field| field.is_single() && fits(field))
}

pub(super) fn is_string(field: &Field) -> bool {
    matches!(field.kind, Kind::String)
}

pub(super) fn is_bool(field: &Field) -> bool {
    matches!(field.kind, Kind::Bool)
}

pub(super) fn is_time(field: &Field) -> bool {
    field.well_known() == Some(WellKnown::Timestamp) && !field.in_oneof()
}

/// A bool, bare or in a `BoolValue`.
fn is_switch(field: &Field) -> bool {
    let wrapper = field.table().filter(|table| table.well_known == Some(WellKnown::Wrapper));
    wrapper.map_or(is_bool(field), |table| table.fields.iter().all(is_bool))
}

/// Whether `message` has a bool called `name`, and it is true.
pub(super) fn is_on<M: Message>(message: &M, name: &str) -> bool {
    single(M::TABLE, name, is_switch).is_some_and(|field| {
        let value = message.get_field(field.number);
        let wrapper = field.table().and_then(|table| value.open(table));
        matches!(wrapper.as_ref().map_or(value, |wrapper| wrapper.get_field(1)), Value::Bool(true))
    })
}
