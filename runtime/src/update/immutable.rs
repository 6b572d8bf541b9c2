//! Refuses a merge that changed an `IMMUTABLE` field.

use crate::error::Error;
use crate::error::trail::Trail;
use crate::message::canonical::Canonical;
use crate::message::equality::Equality;
use crate::message::flag;
use crate::message::open::deeper;
use crate::message::table::{Field, Shape};
use crate::message::{Edit, Fields, Place, Value};

const MEANING: Canonical = Canonical { skip_top: 0, skip: flag::OUTPUT_ONLY, by_meaning: true };

/// Checks `field`, and puts back a value that the patch only spelled or ordered another way.
pub(super) fn keep_immutable(
    before: &dyn Fields,
    after: &mut dyn Fields,
    field: &Field,
    outer: &Trail<'_>,
    depth: u32,
) -> Result<(), Error> {
    let trail = &Trail::Field(outer, field);
    let was = before.get(field);
    if field.is(flag::OUTPUT_ONLY) {
        return Ok(());
    }
    if field.is(flag::IMMUTABLE) {
        let now = after.get(field);
        if !Equality::default().holds(was, now, field, depth) {
            if MEANING.to_vec(was, field, depth) != MEANING.to_vec(now, field, depth) {
                return Err(
                    trail.blame("IMMUTABLE_FIELD", "it is immutable, and cannot be changed")
                );
            }
            after.set(field, was);
        }
        return Ok(());
    }

    // Inside a list, and inside a message that came or went, nothing is immutable.
    let has_both = before.has(field) && after.has(field) && !matches!(field.shape, Shape::List);
    let Some(table) = field.table_holding(flag::IMMUTABLE).filter(|_| has_both) else {
        return Ok(());
    };
    let depth = deeper(depth)?;
    let keep_inside = |was: Value<'_>, place: Place<'_>, trail: &Trail<'_>| {
        let Some(before) = was.open(table) else { return Ok(()) };
        place.modify(table, |after| {
            table
                .fields
                .iter()
                .try_for_each(|field| keep_immutable(&*before, after, field, trail, depth))
        })
    };
    match (was, after.open(field)) {
        (Value::Map(entries), Place::Map(map)) => {
            entries.sorted_entries().iter().try_for_each(|(key, was)| {
                if map.entry(key).is_unset() {
                    return Ok(());
                }
                keep_inside(*was, map.edit_entry(key, Edit::Open), &Trail::Key(trail, key))
            })
        }
        (_, single) => keep_inside(was, single, trail),
    }
}
