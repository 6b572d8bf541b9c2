//! Masks worked out from messages: what differs, and what is set.

use smallvec::SmallVec;

use super::resolve::struct_fields;
use super::syntax::MAX_SEGMENTS;
use super::tree::{Nodes, Step, Tree};
use crate::message::equality::Equality;
use crate::message::flag::{self, Flags};
use crate::message::table::{Field, Kind, MessageTable, Shape, WellKnown};
use crate::message::{Fields, Value};

/// What a difference between two messages is for.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(feature = "changes"), expect(dead_code, reason = "only plans use the last two"))]
pub(crate) enum Diff {
    /// The mask of an update.
    Patch,
    /// The same, with the keys of maps.
    PatchByKey,
    /// What a client has written, as narrowly as paths can say it.
    Written,
    /// Every field that differs.
    Changed,
}

impl Diff {
    fn skips(self, depth: u32) -> Flags {
        match self {
            Self::Changed => 0,
            Self::Written if depth == 0 => unwritable(depth) | flag::STAMPS | flag::RESOURCE_ID,
            _ => unwritable(depth),
        }
    }

    fn is_by_key(self) -> bool {
        matches!(self, Self::PatchByKey | Self::Written)
    }

    fn equality(self) -> Equality {
        Equality { ignore: self.skips(1), by_value: false }
    }
}

/// The fields that a patch cannot write at this depth.
#[inline]
pub(crate) fn unwritable(depth: u32) -> Flags {
    if depth == 0 { flag::OUTPUT_ONLY | flag::IDENTITY } else { flag::OUTPUT_ONLY }
}

/// The table of a field that derived masks look into: one message that is not well known.
fn plain_message(field: &Field) -> Option<&'static MessageTable> {
    field.table().filter(|table| field.is_single() && table.well_known.is_none())
}

impl<'t, N: Nodes<'t>> Tree<'t, N> {
    /// Adds the paths that turn `old` into `new`.
    pub(super) fn add_diff(
        &mut self,
        old: &dyn Fields,
        new: &dyn Fields,
        table: &MessageTable,
        kind: Diff,
    ) {
        Collector { tree: self, path: SmallVec::new() }.diff(old, new, table, kind, 0);
    }

    /// Adds the leaves that are set in `message`.
    pub(crate) fn add_populated(&mut self, message: &dyn Fields, table: &MessageTable) {
        Collector { tree: self, path: SmallVec::new() }.populated(message, table, 0);
    }
}

struct Collector<'c, 't, N> {
    tree: &'c mut Tree<'t, N>,
    path: SmallVec<[Step<'t>; 8]>,
}

impl<'t, N: Nodes<'t>> Collector<'_, 't, N> {
    fn within(&mut self, step: Step<'t>, visit: impl FnOnce(&mut Self)) {
        self.path.push(step);
        visit(self);
        self.path.pop();
    }

    fn name_it(&mut self) {
        self.tree.insert(self.path.iter().cloned());
    }

    /// Whether a longer path would still parse.
    fn has_room(&self) -> bool {
        self.path.len() < MAX_SEGMENTS
    }

    fn diff(
        &mut self,
        old: &dyn Fields,
        new: &dyn Fields,
        table: &MessageTable,
        kind: Diff,
        depth: u32,
    ) {
        for field in table.fields.iter().filter(|field| !field.is(kind.skips(depth))) {
            self.within(Step::Field(field), |this| {
                this.diff_field(old.get(field), new.get(field), field, kind, depth);
            });
        }
    }

    fn diff_field(
        &mut self,
        old: Value<'_>,
        new: Value<'_>,
        field: &'static Field,
        kind: Diff,
        depth: u32,
    ) {
        let by_key = kind.is_by_key();
        let open_both = |table| old.open(table).zip(new.open(table)).map(|pair| (table, pair));
        let keyed_struct =
            field.table().filter(|table| by_key && table.well_known == Some(WellKnown::Struct));
        if self.has_room() {
            if let Some((table, (old, new))) = plain_message(field).and_then(open_both) {
                return self.diff(&*old, &*new, table, kind, depth + 1);
            }
            if let Some(table) = plain_message(field)
                && kind == Diff::Written
                && old.is_unset() != new.is_unset()
            {
                let (old, new, size) =
                    (old.open_or_absent(table), new.open_or_absent(table), self.tree.size());
                self.diff(&*old, &*new, table, kind, depth + 1);
                // Then only its presence differs.
                if self.tree.size() == size {
                    self.name_it();
                }
                return;
            }
            if let Some((_, (old, new))) = keyed_struct.and_then(open_both) {
                let fields = struct_fields();
                return self.within(Step::Field(fields), |this| {
                    this.diff_keys(old.get(fields), new.get(fields), fields, depth);
                });
            }
            if by_key && matches!(field.shape, Shape::Map(key) if !matches!(key, Kind::Bool)) {
                return self.diff_keys(old, new, field, depth);
            }
        }
        if !kind.equality().holds(&old, &new, field, depth) {
            self.name_it();
        }
    }

    fn diff_keys<'v>(&mut self, old: Value<'v>, new: Value<'v>, field: &Field, depth: u32) {
        let equality = Diff::PatchByKey.equality();
        let entries = |value| if let Value::Map(map) = value { map.entries() } else { Vec::new() };
        let changed = (entries(old).into_iter())
            .filter(|(key, value)| !equality.holds(value, &new.entry(key), field, depth));
        let added = entries(new).into_iter().filter(|(key, _)| old.entry(key).is_unset());
        for (key, _) in changed.chain(added) {
            self.within(Step::Key(key.into_owned()), Self::name_it);
        }
    }

    fn populated(&mut self, message: &dyn Fields, table: &MessageTable, depth: u32) {
        for field in
            table.fields.iter().filter(|field| !field.is(unwritable(depth)) && message.has(field))
        {
            self.within(Step::Field(field), |this| {
                let table = plain_message(field).filter(|_| this.has_room());
                let Some((table, inside)) =
                    table.and_then(|table| Some((table, message.get(field).open(table)?)))
                else {
                    return this.name_it();
                };
                let before = this.tree.size();
                this.populated(&*inside, table, depth + 1);
                // Even when empty, a member of a oneof says which member it is.
                if field.in_oneof() && this.tree.size() == before {
                    this.name_it();
                }
            });
        }
    }
}
