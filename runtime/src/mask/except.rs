//! The mask of all but a few fields.

use super::tree::{NodeId, Step, Tree};
use crate::message::table::MessageTable;

impl Tree<'_> {
    /// Adds all of `table` below `node`, but for `paths` of field numbers.
    pub(super) fn add_all_except(&mut self, node: NodeId, table: &MessageTable, paths: &[&[u32]]) {
        let on_paths = paths.iter().filter_map(|path| table.numbered(*path.first()?));
        let oneofs: Vec<_> = on_paths.filter(|it| it.in_oneof()).map(|it| it.oneof).collect();
        for field in table.fields {
            let inside = paths.iter().filter_map(|path| path.strip_prefix(&[field.number]));
            let inside: Vec<&[u32]> = inside.collect();
            // Another member of a oneof would take the field's place.
            let is_rival = inside.is_empty() && oneofs.contains(&field.oneof);
            if is_rival || inside.iter().any(|rest| rest.is_empty()) {
                continue;
            }
            let node = self.descend(node, Step::Field(field));
            match field.table().filter(|_| !inside.is_empty()) {
                Some(table) => self.add_all_except(node, table, &inside),
                None => self.finish(node),
            }
        }
    }
}
