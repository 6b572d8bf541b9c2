//! The quick check of an Update request. Like the rules, it only ever spares the full walk.

use prost_types::FieldMask;

use super::rule;
use crate::mask::simple_path;
use crate::message::flag;
use crate::message::table::{Field, MessageTable, WellKnown};
use crate::message::{Fields, Value};

/// Few enough simple paths to be inside every limit of a mask.
const MAX_PATHS: usize = 1_000;

#[inline]
pub(super) fn is_plainly_valid_update(request: &dyn Fields, table: &MessageTable) -> bool {
    let (mut patch, mut mask, mut has_target) = (None, None, false);
    for field in
        table.fields.iter().filter(|field| field.is(flag::UPDATE_MASK) || field.is_checked())
    {
        let value = &request.get(field);
        has_target |= field.is(flag::TARGET);
        match value {
            Value::Message(fields) if field.is(flag::PATCH) && patch.is_none() => {
                patch = field.table().zip(Some(*fields));
            }
            _ if field.is(flag::UPDATE_MASK) => mask = value.downcast::<FieldMask>(),
            _ if is_plainly_valid(field, value) => {}
            _ => return false,
        }
    }
    let (Some((table, patch)), Some(FieldMask { paths })) = (patch, mask) else { return false };
    (1..=MAX_PATHS).contains(&paths.len())
        && (has_target || table.find(flag::NAME).is_none_or(|name| patch.has(name)))
        && paths.iter().all(|path| {
            let (mut length, mut flags) = (0, 0);
            let end = simple_path(table, path, |field| {
                (length, flags) = (length + 1, flags | field.flags);
            });
            flags & flag::PATCH == 0
                && end.is_some_and(|(leaf, _)| {
                    !leaf.is_checked() || (length == 1 && is_plainly_valid(leaf, &patch.get(leaf)))
                })
        })
}

#[inline]
fn is_plainly_valid(field: &Field, value: &Value<'_>) -> bool {
    // Masks have their own idea of empty, and a patch its own scope.
    !field.is(flag::READ_MASK | flag::UPDATE_MASK | flag::PATCH)
        && (!field.is(flag::REQUIRED) || value.fills(field.shape))
        && match field.table() {
            Some(table) => {
                table.well_known != Some(WellKnown::FieldMask)
                    && (!table.holds(flag::CHECKED) || rule::within(value, 0))
            }
            None => !field.is(flag::FORMAT) || rule::has_format(*value, field.flags),
        }
}
