//! Clears what a mask does not name.

use super::scope::{Branches, Scope};
use crate::error::Error;
use crate::message::table::{Field, MessageTable};
use crate::message::{Edit, Fields, Place, Value};

pub(super) fn project(scope: Scope<'_, '_>, message: &mut dyn Fields, table: &MessageTable) {
    if scope.is_whole() {
        return;
    }
    for field in table.fields {
        if !scope.may_lead_to(field) || !project_field(scope, message, field) {
            message.set(field, Value::Unset);
        }
    }
}

/// Returns whether it stays. What cannot be trimmed goes whole, so that nothing unasked for is left.
#[inline(never)]
fn project_field(scope: Scope<'_, '_>, message: &mut dyn Fields, field: &'static Field) -> bool {
    let room = &mut Branches::new();
    let inside = scope.field(field, room);
    inside.is_whole()
        || (!inside.is_empty()
            && message.has(field)
            && project_inside(inside, message.open(field), field).unwrap_or(false))
}

/// Returns whether anything is left. A message that is only passed through does not stay empty.
fn project_inside(scope: Scope<'_, '_>, place: Place<'_>, field: &Field) -> Result<bool, Error> {
    match (place, field.table()) {
        (Place::List(list), _) => {
            let room = &mut Branches::new();
            let each = scope.element(room);
            for index in 0..list.count() {
                project_inside(each, list.open_element(index), field)?;
            }
            Ok(true)
        }
        (Place::Map(map), _) => {
            let keeps_entries = scope.wildcards().next().is_some();
            for key in map.keys() {
                let room = &mut Branches::new();
                let inside = scope.entry(&key, room);
                let has_content = inside.is_whole()
                    || (!inside.is_empty()
                        && project_inside(inside, map.edit_entry(&key, Edit::Open), field)?);
                if !has_content && !keeps_entries {
                    map.set(&key, Value::Unset);
                }
            }
            Ok(true)
        }
        (single, Some(table)) => single.modify(table, |message| {
            project(scope, message, table);
            Ok(!message.is_blank(table))
        }),
        (_, None) => Ok(true),
    }
}
