//! Masks worked out from messages: what differs, and what is set.

use smallvec::SmallVec;

use super::resolve::struct_fields;
use super::syntax::MAX_SEGMENTS;
use super::tree::{Nodes, Step, Tree};
use crate::message::equality::Equality;
use crate::message::flag::{self, Flags};
use crate::message::table::{Field, Kind, MessageTable, Shape, WellKnown};
use crate::message::{Fields, Value};

const WRITABLE: Equality = Equality { ignore: flag::OUTPUT_ONLY, by_value: false };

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
        by_key: bool,
    ) {
        Collector { tree: self, path: SmallVec::new() }.diff(old, new, table, by_key, 0);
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
        by_key: bool,
        depth: u32,
    ) {
        for field in table.fields.iter().filter(|field| !field.is(unwritable(depth))) {
            self.within(Step::Field(field), |this| {
                this.diff_field(old.get(field), new.get(field), field, by_key, depth);
            });
        }
    }

    fn diff_field(
        &mut self,
        old: Value<'_>,
        new: Value<'_>,
        field: &'static Field,
        by_key: bool,
        depth: u32,
    ) {
        let open_both = |table| old.open(table).zip(new.open(table)).map(|pair| (table, pair));
        let keyed_struct =
            field.table().filter(|table| by_key && table.well_known == Some(WellKnown::Struct));
        if self.has_room() {
            if let Some((table, (old, new))) = plain_message(field).and_then(open_both) {
                return self.diff(&*old, &*new, table, by_key, depth + 1);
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
        if !WRITABLE.holds(&old, &new, field, depth) {
            self.name_it();
        }
    }

    fn diff_keys(&mut self, old: Value<'_>, new: Value<'_>, field: &Field, depth: u32) {
        let (Value::Map(old), Value::Map(new)) = (old, new) else { return };
        let changed = old
            .entries()
            .into_iter()
            .filter(|(key, value)| !WRITABLE.holds(value, &new.entry(key), field, depth));
        let added = new.entries().into_iter().filter(|(key, _)| old.entry(key).is_unset());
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
