//! Copies what a mask names from a patch into the stored message, sparing the protected fields.
//!
//! An error can leave the work half done; `update` undoes it.

use crate::error::Error;
use crate::error::trail::Trail;
use crate::mask::{Branch, Step, unwritable};
use crate::message::equality::Equality;
use crate::message::flag;
use crate::message::open::deeper;
use crate::message::scrub::scrub_inside;
use crate::message::table::{Field, MessageTable, Shape, WellKnown};
use crate::message::{Edit, Fields, Key, List, Map, Place, Value};

/// What a client that has read a value cannot know, and so need not send back.
const AS_READ: Equality =
    Equality { ignore: flag::OUTPUT_ONLY, ignore_if_left_out: flag::INPUT_ONLY };

#[inline]
pub(super) fn merge(
    branch: Branch<'_>,
    stored: &mut dyn Fields,
    patch: &dyn Fields,
    table: &MessageTable,
    trail: &Trail<'_>,
    depth: u32,
) -> Result<(), Error> {
    if branch.is_whole() {
        return replace_message(stored, patch, table, depth);
    }
    merge_fields(branch, stored, patch, trail, depth)
}

/// The usual cases are here, and all others out of line.
fn merge_fields(
    branch: Branch<'_>,
    stored: &mut dyn Fields,
    patch: &dyn Fields,
    trail: &Trail<'_>,
    depth: u32,
) -> Result<(), Error> {
    for (field, inside) in branch.fields() {
        if field.is(unwritable(depth)) {
            continue;
        }
        let sent = &patch.get(field);
        if inside.is_whole() {
            replace_field(stored, field, sent, depth)?;
            continue;
        }
        let trail = &Trail::Field(trail, field);
        let is_there = |stored: &dyn Fields| !matches!(stored.get(field), Value::Unset);
        if field.is_single() && !is_there(stored) && !brings_message(inside, field, *sent) {
            continue;
        }
        match (&mut stored.open(field), sent) {
            (Place::Message(stored), Value::Message(sent)) => {
                merge_fields(inside, *stored, *sent, trail, depth + 1)?;
            }
            (Place::Map(map), _) => merge_map(inside, *map, field, sent, trail, depth + 1)?,
            (Place::List(list), _) => merge_list(inside, *list, field, sent, trail, depth + 1)?,
            _ => merge_place(inside, stored.open(field), field, *sent, trail, depth + 1)?,
        }
    }
    Ok(())
}

#[inline(never)]
fn merge_list(
    branch: Branch<'_>,
    list: &mut dyn List,
    field: &Field,
    sent: &Value<'_>,
    trail: &Trail<'_>,
    depth: u32,
) -> Result<(), Error> {
    if list.count() != sent.count() {
        return Err(unpaired(trail, "the same number of elements"));
    }
    let Some(each) = branch.child(&Step::Each) else { return Ok(()) };
    (0..list.count()).try_for_each(|index| {
        merge_place(
            each,
            list.open_element(index),
            field,
            sent.element(index),
            &Trail::Index(trail, index),
            depth,
        )
    })
}

#[inline(never)]
fn merge_map(
    branch: Branch<'_>,
    map: &mut dyn Map,
    field: &Field,
    sent: &Value<'_>,
    trail: &Trail<'_>,
    depth: u32,
) -> Result<(), Error> {
    // First, while the keys are still the stored ones.
    if let Some(each) = branch.children().find(|child| matches!(child.step(), Step::Each)) {
        let keys = map.keys();
        if keys.len() != sent.count() || keys.iter().any(|key| sent.entry(key).is_unset()) {
            return Err(unpaired(trail, "the same keys"));
        }
        keys.iter().try_for_each(|key| {
            merge_entry(each, map, key, field, &sent.entry(key), trail, depth)
        })?;
    }
    for child in branch.children() {
        if let Step::Key(key) = child.step() {
            merge_entry(child, map, key, field, &sent.entry(key), trail, depth)?;
        }
    }
    Ok(())
}

#[cold]
fn unpaired(trail: &Trail<'_>, need: &str) -> Error {
    let cause = format!(
        "a path with \"*\" updates element by element, so the patch needs {need} as the stored value"
    );
    trail.blame("UNPAIRED_ELEMENTS", cause)
}

#[inline(never)]
fn merge_place(
    branch: Branch<'_>,
    place: Place<'_>,
    field: &Field,
    sent: Value<'_>,
    trail: &Trail<'_>,
    depth: u32,
) -> Result<(), Error> {
    let Some(table) = field.table() else { return Ok(()) };
    place.modify(table, |stored| {
        merge(branch, stored, &*sent.open_or_absent(table), table, trail, depth)
    })
}

#[inline]
fn merge_entry(
    branch: Branch<'_>,
    map: &mut dyn Map,
    key: &Key<'_>,
    field: &Field,
    sent: &Value<'_>,
    trail: &Trail<'_>,
    depth: u32,
) -> Result<(), Error> {
    if branch.is_whole() {
        replace_entry(map, key, field, sent, depth)
    } else if map.entry(key).is_unset() && !brings_message(branch, field, *sent) {
        Ok(())
    } else {
        merge_place(
            branch,
            map.edit_entry(key, Edit::Open),
            field,
            *sent,
            &Trail::Key(trail, key),
            depth,
        )
    }
}

/// Whether the patch gives a reason to create a message that the mask only passes through.
fn brings_message(branch: Branch<'_>, field: &Field, sent: Value<'_>) -> bool {
    // In a `Struct`, a new message would displace the number or text that is there.
    if matches!(field.well_known(), Some(WellKnown::Struct | WellKnown::Value)) {
        return reaches_a_value(branch, field, sent);
    }
    !sent.is_unset() && can_write(branch)
}

fn can_write(branch: Branch<'_>) -> bool {
    let is_open = |child: Branch<'_>| !matches!(child.step(), Step::Field(field) if field.is(flag::OUTPUT_ONLY));
    branch.is_whole() || branch.children().any(|child| is_open(child) && can_write(child))
}

fn reaches_a_value(branch: Branch<'_>, field: &Field, sent: Value<'_>) -> bool {
    if branch.is_whole() || sent.is_unset() {
        return !sent.is_unset();
    }
    let message = field.table().and_then(|table| sent.open(table));
    branch.children().any(|child| match (child.step(), &message) {
        (Step::Field(inner), Some(message)) => reaches_a_value(child, inner, message.get(inner)),
        (Step::Key(key), _) => reaches_a_value(child, field, sent.entry(key)),
        _ => false,
    })
}

fn replace_message(
    stored: &mut dyn Fields,
    patch: &dyn Fields,
    table: &MessageTable,
    depth: u32,
) -> Result<(), Error> {
    for field in table.fields.iter().filter(|field| !field.is(unwritable(depth))) {
        let sent = patch.get(field);
        if sent.fills(field.shape) || !field.is(flag::STICKY) {
            replace_field(stored, field, &sent, depth)?;
        }
    }
    Ok(())
}

#[inline(always)]
#[expect(clippy::inline_always, reason = "it is most of the work for most paths")]
fn replace_field(
    stored: &mut dyn Fields,
    field: &Field,
    sent: &Value<'_>,
    depth: u32,
) -> Result<(), Error> {
    if let Some(table) = field.table_holding(flag::PROTECTED) {
        return replace_around_protected(stored, field, table, *sent, depth);
    }
    stored.edit_field(field.number, Edit::Set(sent));
    Ok(())
}

#[inline(never)]
fn replace_around_protected(
    stored: &mut dyn Fields,
    field: &Field,
    table: &'static MessageTable,
    sent: Value<'_>,
    depth: u32,
) -> Result<(), Error> {
    match field.shape {
        // Elements have no identity, so the protected fields survive only if the list does.
        Shape::List => {
            if !AS_READ.holds(stored.get(field), sent, field, depth) {
                stored.set(field, sent);
                scrub_inside(stored, field, flag::OUTPUT_ONLY, depth)?;
            }
        }
        Shape::Map(_) => {
            let Place::Map(map) = stored.open(field) else { return Ok(()) };
            for key in map.keys().iter().filter(|key| sent.entry(key).is_unset()) {
                map.set(key, Value::Unset);
            }
            if let Value::Map(sent) = sent {
                sent.entries()
                    .iter()
                    .try_for_each(|(key, value)| replace_entry(map, key, field, value, depth))?;
            }
        }
        _ if sent.is_unset() && (field.in_oneof() || !stored.has(field)) => stored.set(field, sent),
        _ => {
            let nothing_stays = stored.open(field).modify(table, |inside| {
                replace_message(inside, &*sent.open_or_absent(table), table, deeper(depth)?)?;
                Ok(sent.is_unset() && inside.is_blank(table))
            })?;
            if nothing_stays {
                stored.set(field, Value::Unset);
            }
        }
    }
    Ok(())
}

#[inline]
fn replace_entry(
    map: &mut dyn Map,
    key: &Key<'_>,
    field: &Field,
    sent: &Value<'_>,
    depth: u32,
) -> Result<(), Error> {
    let Some(table) = field.table_holding(flag::PROTECTED).filter(|_| !sent.is_unset()) else {
        map.edit_entry(key, Edit::Set(sent));
        return Ok(());
    };
    replace_entry_around_protected(map.edit_entry(key, Edit::Open), table, sent, depth)
}

#[inline(never)]
fn replace_entry_around_protected(
    entry: Place<'_>,
    table: &'static MessageTable,
    sent: &Value<'_>,
    depth: u32,
) -> Result<(), Error> {
    entry.modify(table, |inside| {
        replace_message(inside, &*sent.open_or_absent(table), table, deeper(depth)?)
    })
}
