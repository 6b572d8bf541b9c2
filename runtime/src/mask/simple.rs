//! Reads the usual entry of a mask faster than the parser does: one path of proto field names that
//! may end in a bare string key.

use super::syntax::{MAX_SEGMENTS, is_bare};
use crate::message::table::{Field, Kind, MessageTable, Shape, same_short};

/// A longer entry could have too many segments, so it is the parser's.
const MAX_SIMPLE_LENGTH: usize = 2 * MAX_SEGMENTS;

/// Calls `visit` for each field of `entry`, and returns the last with its key, which may be empty.
///
/// `None` says nothing of whether the entry is valid. The fields visited are then a prefix of its
/// first path.
#[inline]
pub(super) fn simple_path<'e>(
    mut table: &'static MessageTable,
    entry: &'e str,
    mut visit: impl FnMut(&'static Field),
) -> Option<(&'static Field, &'e str)> {
    let mut rest = Some(entry).filter(|_| entry.len() <= MAX_SIMPLE_LENGTH)?;
    while table.well_known.is_none() {
        // Trying each name in place is faster than looking for the dot first.
        let (bytes, first) = (rest.as_bytes(), rest.as_bytes().first()?);
        let is_next = |field: &&Field| {
            field.name.as_bytes().first() == Some(first)
                && matches!(bytes.split_at_checked(field.name.len()), Some((name, [] | [b'.', ..])) if same_short(name, field.name.as_bytes()))
        };
        let field = table.fields.iter().find(is_next)?;
        visit(field);
        let Some(after) = rest.get(field.name.len() + 1..) else { return Some((field, "")) };
        match (field.shape, field.table()) {
            (Shape::Plain | Shape::Optional, Some(inner)) => (table, rest) = (inner, after),
            (Shape::Map(Kind::String), _) if !after.is_empty() && after.bytes().all(is_bare) => {
                return Some((field, after));
            }
            _ => break,
        }
    }
    None
}
