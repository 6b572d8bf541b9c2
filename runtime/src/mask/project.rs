//! Clears what a mask does not name.

use super::scope::{Branches, Scope};
use super::tree::Branch;
use crate::error::Error;
use crate::message::table::Field;
use crate::message::unroll::each_field;
use crate::message::{Edit, Fields, Message, Place, Value, clear};

pub(crate) fn project<M: Message>(mask: Branch<'_>, message: &mut M) {
    if mask.is_whole() {
        return;
    }
    each_field::<M>(
        #[inline(always)]
        |field| {
            if !mask.field(field).is_some_and(|inside| stays(Scope::of(&inside), message, field)) {
                clear(message, field);
            }
        },
    );
}

/// Trims `field` to `scope`. What cannot be trimmed goes whole, so that nothing unasked for is left.
#[inline]
fn stays(scope: Scope<'_, '_>, message: &mut dyn Fields, field: &Field) -> bool {
    #[inline(never)]
    fn trim(scope: Scope<'_, '_>, message: &mut dyn Fields, field: &Field) -> bool {
        !scope.is_empty()
            && message.has(field)
            && project_inside(scope, message.open(field), field).unwrap_or(false)
    }
    scope.is_whole() || trim(scope, message, field)
}

/// Returns whether anything is left. A message that is only passed through does not stay empty.
fn project_inside(scope: Scope<'_, '_>, place: Place<'_>, field: &Field) -> Result<bool, Error> {
    match (place, field.table()) {
        _ if scope.is_whole() => Ok(true),
        (Place::List(list), _) => {
            let room = &mut Branches::new();
            let each = scope.element(room);
            for index in 0..list.count() {
                project_inside(each, list.open_element(index), field)?;
            }
            Ok(true)
        }
        (Place::Map(map), _) => {
            let keeps_entries = scope.has_wildcard();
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
            for field in table.fields {
                let room = &mut Branches::new();
                if !scope.may_lead_to(field) || !stays(scope.field(field, room), message, field) {
                    clear(message, field);
                }
            }
            Ok(!message.is_blank(table))
        }),
        (_, None) => Ok(true),
    }
}
