//! Clears the fields that have some behavior, at any depth.
#![expect(clippy::inline_always, reason = "with the field known, most visits fold away")]

use super::flag::Flags;
use super::open::deeper;
use super::table::{Field, MessageTable};
use super::unroll::{KnownFields, each_field};
use super::value::{Edit, Fields, Place, clear};
use crate::error::Error;

#[inline]
pub(super) fn scrub<M: Fields + KnownFields, const FLAGS: Flags>(message: &mut M) {
    each_field::<M>(
        #[inline(always)]
        |field| scrub_field(message, field, FLAGS, 0),
    );
}

#[inline(always)]
fn scrub_field(message: &mut (impl Fields + ?Sized), field: &Field, flags: Flags, depth: u32) {
    let goes = field.is(flags)
        || field.table_holding(flags).is_some_and(
            #[inline(always)]
            |table| {
                // What is too deep to look into goes whole, so that nothing in it can leak.
                message.get_field(field.number).fills(field.shape)
                    && scrub_inside(
                        message.edit_field(field.number, Edit::Open),
                        table,
                        flags,
                        depth,
                    )
                    .is_err()
            },
        );
    if goes {
        clear(message, field);
    }
}

/// Scrubs the messages that a field holds.
fn scrub_inside(
    place: Place<'_>,
    table: &'static MessageTable,
    flags: Flags,
    depth: u32,
) -> Result<(), Error> {
    let depth = deeper(depth)?;
    match place {
        Place::List(list) => {
            for index in 0..list.count() {
                scrub_one(list.open_element(index), table, flags, depth)?;
            }
            Ok(())
        }
        Place::Map(map) => (map.keys().iter())
            .try_for_each(|key| scrub_one(map.edit_entry(key, Edit::Open), table, flags, depth)),
        single => scrub_one(single, table, flags, depth),
    }
}

#[inline(always)]
fn scrub_one(
    place: Place<'_>,
    table: &'static MessageTable,
    flags: Flags,
    depth: u32,
) -> Result<(), Error> {
    place.modify(
        table,
        #[inline(always)]
        |inside| {
            for field in table.fields {
                scrub_field(inside, field, flags, depth);
            }
            Ok(())
        },
    )
}
