//! Reads the usual entry of a mask faster than the parser does: one path of proto field names that
//! may end in a bare string key.

use super::syntax::{MAX_SEGMENTS, is_bare};
use crate::message::Message;
use crate::message::table::{Field, Kind, MessageTable, Shape, same_short};

/// A longer entry could have too many segments, so it is the parser's.
const MAX_SIMPLE_LENGTH: usize = 2 * MAX_SEGMENTS;

/// A message's table, with where the search for a field can start.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    pub table: &'static MessageTable,
    /// By the last five bits of a name's first letter: no earlier field has those.
    starts: &'static [u8; 32],
}

impl Subject {
    #[inline]
    pub fn of<M: Message>() -> Self {
        Self { table: M::TABLE, starts: &const { starts(M::TABLE) } }
    }

    /// For a message whose Rust type is not at hand.
    #[inline]
    pub fn of_table(table: &'static MessageTable) -> Self {
        Self { table, starts: &[0; 32] }
    }
}

const fn starts(table: &MessageTable) -> [u8; 32] {
    let (mut starts, mut index) = ([u8::MAX; 32], u8::MAX);
    while index > 0 {
        index -= 1;
        if let Some((_, [field, ..])) = table.fields.split_at_checked(index as usize)
            && let [first, ..] = field.name.as_bytes()
        {
            starts[*first as usize % 32] = index;
        }
    }
    starts
}

/// Calls `visit` for each field of `entry`, and returns the last with its key, which may be empty.
///
/// `None` says nothing of whether the entry is valid. The fields visited are then a prefix of its
/// first path.
#[inline(always)]
#[expect(clippy::inline_always, reason = "its visitor then stays in registers")]
pub(super) fn simple_path(
    subject: Subject,
    entry: &str,
    mut visit: impl FnMut(&'static Field),
) -> Option<(&'static Field, &str)> {
    let mut rest = Some(entry).filter(|_| entry.len() <= MAX_SIMPLE_LENGTH)?;
    let mut table = subject.table;
    let mut start = subject.starts[usize::from(*rest.as_bytes().first()?) % 32].into();
    while table.well_known.is_none() {
        // Trying each name in place is faster than looking for the dot first.
        let (bytes, first) = (rest.as_bytes(), rest.as_bytes().first()?);
        let is_next = |field: &&Field| {
            field.name.as_bytes().first() == Some(first)
                && matches!(bytes.split_at_checked(field.name.len()), Some((name, [] | [b'.', ..])) if same_short(name, field.name.as_bytes()))
        };
        let field = table.fields.get(start..)?.iter().find(is_next)?;
        visit(field);
        let Some(after) = rest.get(field.name.len() + 1..) else { return Some((field, "")) };
        match (field.shape, field.table()) {
            (Shape::Plain | Shape::Optional, Some(inner)) => {
                (table, rest, start) = (inner, after, 0);
            }
            (Shape::Map(Kind::String), _) if !after.is_empty() && after.bytes().all(is_bare) => {
                return Some((field, after));
            }
            _ => break,
        }
    }
    None
}
