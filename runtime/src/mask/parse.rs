//! Reads paths from text.
#![expect(clippy::inline_always, reason = "a call for each entry costs as much as a short one")]

use std::borrow::Cow;

use prost::Message as _;
use prost_types::FieldMask;

use super::explain;
use super::resolve::{At, Fault, Move};
use super::syntax::{
    MAX_BYTES, MAX_FORKS, MAX_PATHS, MAX_SEGMENTS, Segment, segment_of, split_bare,
};
use super::tree::{Branch, NodeId, Nodes, ROOT, Step, Tree};
use crate::error::Error;
use crate::message::Value;
use crate::message::role::WRAPPED;
use crate::message::table::MessageTable;

/// Adds paths to a tree, and keeps count for the limits.
pub(super) struct Parser<'p, 't, N> {
    tree: &'p mut Tree<'t, N>,
    table: &'static MessageTable,
    paths: usize,
    bytes: usize,
    has_wildcard: bool,
    /// Whether it has read `*`, beside which there may be no other path.
    is_everything: bool,
    has_paths: bool,
}

impl<'p, 't, N: Nodes<'t>> Parser<'p, 't, N> {
    #[inline]
    pub fn new(tree: &'p mut Tree<'t, N>, table: &'static MessageTable) -> Self {
        Self {
            tree,
            table,
            paths: 0,
            bytes: 0,
            has_wildcard: false,
            is_everything: false,
            has_paths: false,
        }
    }

    /// Checks the limit that needs all the paths.
    #[inline]
    pub fn finish(&self) -> Result<(), Error> {
        if self.has_wildcard && forks(self.tree.root()) > MAX_FORKS {
            return Err(explain::too_large(self.table, "6 nested maps with both \"*\" and keys"));
        }
        Ok(())
    }

    /// Reads an entry that the tree may outlive.
    #[inline(always)]
    pub fn copy(&mut self, entry: &str) -> Result<(), Error> {
        self.read(entry, |key| Cow::Owned(key.to_owned()))
    }

    /// Reads the paths of one entry, which has commas between them. A blank entry has none.
    #[inline(always)]
    fn read<'e>(&mut self, entry: &'e str, keep: fn(&'e str) -> Cow<'t, str>) -> Result<(), Error> {
        self.bytes += entry.len();
        if self.bytes > MAX_BYTES {
            return Err(explain::too_large(self.table, "1 MiB"));
        }
        self.count_path()?;
        let mut rest = skip_spaces(entry);
        if rest.is_empty() {
            return Ok(());
        }
        loop {
            rest = skip_spaces(self.path(entry, rest, keep)?);
            match rest.as_bytes().first() {
                None => return Ok(()),
                Some(b',') => rest = skip_spaces(&rest[1..]),
                Some(_) => return Err(explain::stray_text(self.table, entry, rest)),
            }
            self.count_path()?;
        }
    }

    /// Reads a string, bare or wrapped, or a `FieldMask` that is not prost's.
    #[inline(never)]
    fn read_other<'e>(
        &mut self,
        mask: Value<'e>,
        keep: fn(&'e str) -> Cow<'t, str>,
    ) -> Result<(), Error> {
        if matches!(mask, Value::Wire(_)) {
            foreign_paths(mask).iter().try_for_each(|entry| self.copy(entry))
        } else {
            self.read(text_of(mask), keep)
        }
    }

    #[inline]
    fn count_path(&mut self) -> Result<(), Error> {
        self.paths += 1;
        if self.paths > MAX_PATHS {
            Err(explain::too_large(self.table, "10,000 paths"))
        } else {
            Ok(())
        }
    }

    /// Reads the path at the start of `rest`, and returns what follows it.
    #[inline]
    fn path<'e>(
        &mut self,
        entry: &str,
        mut rest: &'e str,
        keep: fn(&'e str) -> Cow<'t, str>,
    ) -> Result<&'e str, Error> {
        let (mut at, mut node) = (At::Message(self.table), ROOT);
        let start = rest;
        for _ in 0..MAX_SEGMENTS {
            let (name, mut after) = split_bare(rest);
            if let Some(field) = at.field(name) {
                (at, node) = (At::inside(field), self.tree.descend(node, Step::Field(field)));
            } else {
                let Some(segment) = segment_of((name, after)) else {
                    return Err(explain::no_segment(self.table, entry, rest));
                };
                let step = self.step(at, node, segment, keep);
                (at, node) =
                    step.map_err(|fault| explain::fault(self.table, fault, entry, start, rest))?;
                after = segment.1;
            }
            if let Some(next) = after.strip_prefix('.') {
                rest = next;
                continue;
            }
            if self.has_paths && self.is_everything != start.starts_with('*') {
                return Err(explain::wildcard_among_paths(self.table));
            }
            self.tree.finish(node);
            (self.has_paths, self.is_everything) = (true, node == ROOT);
            return Ok(after);
        }
        Err(explain::too_large(self.table, "100 segments in a path"))
    }

    /// Goes on from `at` by any segment.
    #[inline]
    fn step<'e>(
        &mut self,
        at: At,
        node: NodeId,
        (segment, after): (Segment<'e>, &str),
        keep: fn(&'e str) -> Cow<'t, str>,
    ) -> Result<(At, NodeId), Fault> {
        let (step, inside) = at.advance(segment, !after.starts_with('.'))?;
        self.has_wildcard |= matches!(step, Move::Each);
        let node = step.make(self.tree, node, || match segment {
            Segment::Quoted(key) if key.contains('`') => Cow::Owned(key.replace("``", "`")),
            Segment::Bare(key) | Segment::Quoted(key) => keep(key),
            Segment::Wildcard => Cow::Borrowed("*"),
        });
        Ok((inside, node))
    }
}

/// The most nodes on one path from `branch` that have `*` beside other children.
fn forks(branch: Branch<'_>) -> u32 {
    let is_fork = branch.child(&Step::Each).is_some() && branch.children().nth(1).is_some();
    u32::from(is_fork) + branch.children().map(forks).max().unwrap_or(0)
}

#[inline]
fn skip_spaces(text: &str) -> &str {
    match text.as_bytes().first() {
        None | Some(b'!'..=b'~') => text,
        Some(_) => text.trim_start(),
    }
}

impl<'t, N: Nodes<'t>> Tree<'t, N> {
    /// Adds the mask in a request's field: a `FieldMask`, a string, or unset. `keep` borrows or
    /// copies its keys.
    pub(crate) fn read_field<'e>(
        &mut self,
        mask: Value<'e>,
        table: &'static MessageTable,
        keep: fn(&'e str) -> Cow<'t, str>,
    ) -> Result<(), Error> {
        let mut parser = Parser::new(self, table);
        match mask.downcast::<FieldMask>() {
            Some(mask) => {
                for entry in &mask.paths {
                    parser.read(entry, keep)?;
                }
            }
            None => parser.read_other(mask, keep)?,
        }
        parser.finish()
    }
}

fn text_of(mask: Value<'_>) -> &str {
    if let Value::Message(wrapper) = mask { wrapper.get_field(WRAPPED) } else { mask }.as_str()
}

/// A `StringValue` is encoded as a `FieldMask` of one entry is.
fn foreign_paths(mask: Value<'_>) -> Vec<String> {
    let Value::Wire(mask) = mask else { return Vec::new() };
    FieldMask::decode(&mask.to_wire()[..]).unwrap_or_default().paths
}

/// Whether a `FieldMask` or a string has no path in it.
pub(crate) fn is_blank(mask: Value<'_>) -> bool {
    let all_blank = |entries: &[String]| entries.iter().all(|entry| skip_spaces(entry).is_empty());
    match mask.downcast::<FieldMask>() {
        Some(mask) => all_blank(&mask.paths),
        None => skip_spaces(text_of(mask)).is_empty() && all_blank(&foreign_paths(mask)),
    }
}
