//! Which fields the runtime can read as masks.

use crate::descriptors::{FIELD_MASK, Field, Message, Pool};

/// Whether the runtime can read paths from it.
pub(super) fn is_mask(pool: &Pool, field: &Field) -> bool {
    field.is_single_string() || (field.is_single() && pool.holds(field, FIELD_MASK))
}

/// The field called `name`, if it is a `FieldMask` or a string.
pub(in crate::api) fn mask_field<'a>(
    pool: &Pool,
    message: &'a Message,
    name: &str,
) -> Option<&'a Field> {
    message.field(name).filter(|field| is_mask(pool, field))
}
