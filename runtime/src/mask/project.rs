//! Clears what a mask does not name.

use smallvec::SmallVec;

use super::tree::{Branch, Step};
use crate::error::Error;
use crate::message::table::{Field, MessageTable};
use crate::message::{Edit, Fields, Place, Value};

/// A map entry can be under both its own key and `*`.
type Branches<'t> = SmallVec<[Branch<'t>; 2]>;

fn follow<'t>(branches: &[Branch<'t>], step: &Step<'_>) -> Branches<'t> {
    branches.iter().filter_map(|branch| branch.child(step)).collect()
}

fn keeps_all(branches: &[Branch<'_>]) -> bool {
    branches.iter().any(|branch| branch.is_whole())
}

pub(crate) fn project(branches: &[Branch<'_>], message: &mut dyn Fields, table: &MessageTable) {
    if keeps_all(branches) {
        return;
    }
    for field in table.fields {
        let inside = follow(branches, &Step::Field(field));
        if keeps_all(&inside) || !message.has(field) {
            continue;
        }
        // What cannot be trimmed goes whole, so that nothing unasked for is left.
        if inside.is_empty()
            || !project_inside(&inside, message.open(field), field).unwrap_or(false)
        {
            message.set(field, Value::Unset);
        }
    }
}

/// Returns whether anything is left. A message that is only passed through does not stay empty.
fn project_inside(branches: &[Branch<'_>], place: Place<'_>, field: &Field) -> Result<bool, Error> {
    let each = follow(branches, &Step::Each);
    match (place, field.table()) {
        (Place::List(list), _) => {
            for index in 0..list.count() {
                project_inside(&each, list.open_element(index), field)?;
            }
            Ok(true)
        }
        (Place::Map(map), _) => {
            for key in map.keys() {
                let mut inside = follow(branches, &Step::Key(key.clone()));
                inside.extend_from_slice(&each);
                let has_content = keeps_all(&inside)
                    || (!inside.is_empty()
                        && project_inside(&inside, map.edit_entry(&key, Edit::Open), field)?);
                if !has_content && each.is_empty() {
                    map.set(&key, Value::Unset);
                }
            }
            Ok(true)
        }
        (single, Some(table)) => single.modify(table, |message| {
            project(branches, message, table);
            Ok(!message.is_blank(table))
        }),
        (_, None) => Ok(true),
    }
}
