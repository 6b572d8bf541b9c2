//! Clears the fields that have some behavior, at any depth.

use super::flag::Flags;
use super::open::deeper;
use super::table::{Field, MessageTable};
use super::value::{Edit, Fields, Place, Value};
use crate::error::Error;

pub(crate) fn scrub(message: &mut dyn Fields, table: &MessageTable, flags: Flags, depth: u32) {
    for field in table.fields {
        // What is too deep to look into goes whole, so that nothing in it can leak.
        if field.is(flags) || scrub_inside(message, field, flags, depth).is_err() {
            message.set(field, Value::Unset);
        }
    }
}

/// Scrubs the messages that `field` holds.
fn scrub_inside(
    message: &mut dyn Fields,
    field: &Field,
    flags: Flags,
    depth: u32,
) -> Result<(), Error> {
    let Some(table) = field.table_holding(flags).filter(|_| message.has(field)) else {
        return Ok(());
    };
    let depth = deeper(depth)?;
    let scrub_one = |place: Place<'_>| {
        place.modify(table, |inside| {
            scrub(inside, table, flags, depth);
            Ok(())
        })
    };
    match message.open(field) {
        Place::List(list) => {
            (0..list.count()).try_for_each(|index| scrub_one(list.open_element(index)))
        }
        Place::Map(map) => {
            map.keys().iter().try_for_each(|key| scrub_one(map.edit_entry(key, Edit::Open)))
        }
        single => scrub_one(single),
    }
}
