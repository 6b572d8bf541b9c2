//! Which fields of a request are its masks.

use heck::ToSnakeCase;

use crate::descriptors::{Field, Message, Pool};

const FIELD_MASK: &str = "google.protobuf.FieldMask";

const UPDATE_MASKS: [&str; 2] = ["update_mask", "field_mask"];

/// A mask with one of these words in its name is about the response.
const READ_WORDS: &[&str] = &["output", "read", "response", "result", "return", "select", "view"];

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

/// The fields that may say what an Update writes. To overlook one would write fields that the client
/// left out of its mask.
pub(super) fn update_masks<'a>(pool: &Pool, request: &'a Message) -> Vec<&'a Field> {
    let named = |name: &str| request.fields.iter().find(|it| it.name.to_snake_case() == name);
    let mut named = UPDATE_MASKS.into_iter().filter_map(named);
    if let Some(mask) = named.clone().find(|it| is_mask(pool, it)).or_else(|| named.next()) {
        return vec![mask];
    }
    let is_for_writing = |field: &&Field| {
        let name = field.name.to_snake_case();
        pool.holds(field, FIELD_MASK) && !name.split('_').any(|word| READ_WORDS.contains(&word))
    };
    request.fields.iter().filter(is_for_writing).collect()
}
