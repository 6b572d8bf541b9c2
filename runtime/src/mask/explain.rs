//! Says why a path is wrong, and what the right one would be.

use super::resolve::{At, Fault};
use super::syntax::{MAX_SEGMENTS, Segment, split_segment};
use crate::error::Error;
use crate::error::text::{echo, nearest};
use crate::message::table::{Kind, MessageTable, Shape};

pub(super) const REASON: &str = "INVALID_FIELD_MASK";

#[cold]
pub(super) fn too_large(table: &MessageTable, limit: &str) -> Error {
    Error::invalid("FIELD_MASK_TOO_LARGE", format!("a field mask has at most {limit}"))
        .in_domain(table.domain)
}

#[cold]
pub(super) fn wildcard_among_paths(table: &MessageTable) -> Error {
    Error::invalid(REASON, "\"*\" means every field, so it cannot stand beside other paths")
        .in_domain(table.domain)
}

/// `rest` is the end of `entry`, from the fault on.
fn at(table: &MessageTable, entry: &str, rest: &str, cause: &str) -> Error {
    let position = entry[..entry.len() - rest.len()].chars().count() + 1;
    Error::invalid(REASON, format!("invalid path {} at position {position}: {cause}", echo(entry)))
        .with_metadata("path", entry)
        .with_metadata("position", position.to_string())
        .in_domain(table.domain)
}

#[cold]
pub(super) fn no_segment(table: &MessageTable, entry: &str, rest: &str) -> Error {
    match rest.chars().next() {
        None | Some('.' | ',') => at(table, entry, rest, "a segment is empty"),
        Some('`') => at(table, entry, rest, "the backtick is never closed"),
        Some(_) => stray_text(table, entry, rest),
    }
}

#[cold]
pub(super) fn stray_text(table: &MessageTable, entry: &str, rest: &str) -> Error {
    let found = rest.chars().next().unwrap_or_default();
    let cause = format!(
        "unexpected {found:?}; write \".\" between segments, \",\" between paths, and backticks \
         around a key with other characters than letters, digits, \"_\" and \"-\""
    );
    at(table, entry, rest, &cause)
}

/// `path` and `rest` are ends of `entry`: from the path on, and from the segment at fault on.
#[cold]
pub(super) fn fault(
    root: &'static MessageTable,
    fault: Fault,
    entry: &str,
    path: &str,
    rest: &str,
) -> Error {
    let before = &path[..path.len() - rest.len()];
    let outer = echo(before.strip_suffix('.').unwrap_or(before));
    let (name, after) = match split_segment(rest) {
        Some((Segment::Bare(name) | Segment::Quoted(name), after)) => (name, after),
        _ => ("*", ""),
    };
    let after = after.split([',', ' ']).next().unwrap_or_default();
    let cause = match fault {
        Fault::UnknownField(table) => unknown_field(root, table, before, name, after),
        Fault::KeyOfMessage(table) => {
            format!("{} has fields, not keys; leave out the backticks", table.short_name())
        }
        Fault::IntoList(field) => {
            let is_index = name.bytes().all(|byte| byte.is_ascii_digit());
            let inside = if is_index { after.to_owned() } else { format!(".{name}{after}") };
            let meant = mend(root, &format!("{before}*{inside}")).filter(|_| !inside.is_empty());
            let any_field = echo(&format!("{before}*.<field>"));
            match (field.table(), meant) {
                (None, _) => format!("{outer} is a list, which is replaced whole; write {outer}"),
                (Some(_), Some(meant)) => format!("{outer} is a list; write {}", echo(&meant)),
                (Some(_), None) if is_index => {
                    format!("a path cannot pick one element; write {outer}, or {any_field}")
                }
                (Some(_), None) => format!("{outer} is a list; write {outer}, or {any_field}"),
            }
        }
        Fault::BadKey(field) if matches!(field.shape, Shape::Map(Kind::Bool)) => {
            format!("a path cannot name a bool key; write {outer}")
        }
        Fault::BadKey(_) => format!(
            "the keys of {outer} are integers, and {} is not one in their range",
            echo(name)
        ),
        Fault::NoInside => format!("{outer} has no fields that a path can name"),
        Fault::MisplacedWildcard => {
            "\"*\" can lead on only into the elements of a list or a map".to_owned()
        }
    };
    at(root, entry, rest, &cause)
}

fn unknown_field(
    root: &'static MessageTable,
    table: &MessageTable,
    before: &str,
    name: &str,
    after: &str,
) -> String {
    let message = table.short_name();
    let members: Vec<String> =
        table.members(name).map(|member| format!("{:?}", member.name)).collect();
    if !members.is_empty() {
        return format!(
            "{} is a oneof; name one of its members, {}",
            echo(name),
            members.join(" or ")
        );
    }
    let near = nearest(name, table.fields.iter().map(|field| field.name));
    if let Some(inner) = after.strip_prefix('.').filter(|_| before.is_empty()) {
        let is_field = table.named(inner.split('.').next().unwrap_or_default()).is_some();
        if name.replace('_', "").eq_ignore_ascii_case(message) || (is_field && near.is_none()) {
            let advice = mend(root, inner).map(|meant| format!("; write {}", echo(&meant)));
            return format!(
                "{message} has no field {}, and paths are relative to the resource{}",
                echo(name),
                advice.unwrap_or_default()
            );
        }
    }
    let meant = near.map(|near| format!("{before}{near}"));
    match meant.map(|meant| mend(root, &format!("{meant}{after}")).unwrap_or(meant)) {
        Some(meant) => {
            format!("{message} has no field {}; did you mean {}?", echo(name), echo(&meant))
        }
        None => format!("{message} has no field {}", echo(name)),
    }
}

/// `path` with each misspelled field put right, if that makes it valid.
fn mend(root: &'static MessageTable, mut path: &str) -> Option<String> {
    let (mut at, mut mended) = (At::Message(root), String::new());
    for _ in 0..MAX_SEGMENTS {
        let (segment, after) = split_segment(path)?;
        let mut text = &path[..path.len() - after.len()];
        let mut step = at.advance(segment, after.is_empty());
        if let Err(Fault::UnknownField(table)) = step {
            text = nearest(text, table.fields.iter().map(|field| field.name))?;
            step = at.advance(Segment::Bare(text), after.is_empty());
        }
        at = step.ok()?.1;
        mended.push_str(text);
        if after.is_empty() {
            return Some(mended);
        }
        path = after.strip_prefix('.')?;
        mended.push('.');
    }
    None
}
