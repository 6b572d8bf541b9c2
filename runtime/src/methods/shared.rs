//! The fields that a batch hands down to its requests.

use crate::mask::is_blank;
use crate::message::equality::Equality;
use crate::message::role::{set_scalar, text_in, unwrapped};
use crate::message::table::{Field, MessageTable, WellKnown};
use crate::message::{Edit, Fields, Message, Value, flag, legacy};

/// The number of a batch's field, and of its like in a request. That is 0 if the request has none,
/// and would then write what the batch says not to.
pub type Shared = (u32, u32);

/// A batch's field, and its like in a request.
pub(super) type Pair = (&'static Field, &'static Field);

/// Those that `batch` sets. The error is one that a `request` must have and cannot take.
pub(super) fn shared_fields<Q: Message>(
    batch: &Q,
    items: u32,
    shared: Option<&[Shared]>,
    request: &MessageTable,
) -> Result<Vec<Pair>, &'static Field> {
    let mut pairs = Vec::new();
    let fields = Q::TABLE.fields.iter().filter(|field| field.number != items);
    for field in fields.filter(|field| batch.get_field(field.number).fills(field.shape)) {
        let (like, is_needed) = match shared.map(|all| all.iter().find(|it| it.0 == field.number)) {
            Some(found) => (found.and_then(|it| request.numbered(it.1)), found.is_some()),
            None => (legacy::like(field, request), legacy::limits_writes(field, request)),
        };
        match like {
            Some(like) => pairs.push((field, like)),
            None if is_needed && !is_off(field, batch.get_field(field.number)) => {
                return Err(field);
            }
            None => {}
        }
    }
    Ok(pairs)
}

fn is_off(field: &Field, value: Value<'_>) -> bool {
    field.is(flag::SWITCHES) && unwrapped(field, value, |it| it.is_zero())
}

/// Gives `request` the batch's value, unless it has its own. Returns whether the two agree.
pub(super) fn hand_down(given: Value<'_>, (field, like): Pair, request: &mut dyn Fields) -> bool {
    let (own, is_mask) = (request.get(like), like.is(flag::MASKS));
    if field.is(flag::SWITCHES) {
        // The two may be of different forms.
        let is_on = !is_off(field, given);
        if own.fills(like.shape) {
            return unwrapped(like, own, |own| own.is_zero()) != is_on;
        }
        set_scalar(request, like, Value::Bool(is_on));
    } else if is_mask && is_blank(given) {
        // It leaves each request its own.
    } else if !own.fills(like.shape) || (is_mask && is_blank(own)) {
        request.edit_field(like.number, Edit::Set(&given));
    } else if is_mask {
        return mask_paths(given, field) == mask_paths(own, like);
    } else {
        return Equality { ignore: 0, by_value: false }.holds(&given, &own, like, 0);
    }
    true
}

/// Those of a `FieldMask` or a string, in no order of their own.
fn mask_paths(mask: Value<'_>, field: &Field) -> Vec<String> {
    let table = field.table().filter(|table| table.well_known == Some(WellKnown::FieldMask));
    let opened = table.and_then(|table| mask.open(table));
    let list = opened.as_ref().map_or(Value::Unset, |mask| mask.get_field(1));
    let text = text_in(field, mask);
    let entries = (0..list.count()).map(|index| list.element(index).as_str()).chain([&*text]);
    let paths =
        entries.flat_map(|entry| entry.split(',')).map(str::trim).filter(|path| !path.is_empty());
    let mut paths: Vec<_> = paths.map(str::to_owned).collect();
    paths.sort_unstable();
    paths.dedup();
    paths
}
