//! Where a mask came from, which settles what its intersection with another one names.
//!
//! An update clears an `INPUT_ONLY` or `IMMUTABLE` field that the patch leaves out only if the client
//! named it. So a server's list of allowed fields must not name it in the client's place.

use std::sync::Arc;

use super::tree::{Branch, NodeId, ROOT, Step, Tree};
use crate::message::table::{Field, MAX_DEPTH, MessageTable};
use crate::message::{Fields, Value, flag};

#[derive(Clone)]
pub(super) enum Origin {
    /// `mask!`, `all` or `default`.
    Code,
    /// Text or messages, which may be a client's.
    Data,
    /// An Update request. The tree leads to each sticky field that its patch sets.
    Request(Arc<Tree<'static>>),
}

impl Origin {
    pub fn of_request(patch: &dyn Fields, table: &MessageTable) -> Self {
        let mut sent = Tree::new();
        add_fields(&mut sent, ROOT, patch, table, 0);
        Self::Request(Arc::new(sent))
    }

    /// Of two masks, the one with the higher rank is taken for the client's.
    pub fn rank(&self) -> u8 {
        match self {
            Self::Code => 0,
            Self::Data => 1,
            Self::Request(_) => 2,
        }
    }

    /// Whether the patch is known to leave out the sticky field at the end of `path`.
    pub fn leaves_out<'p>(&self, path: impl Iterator<Item = &'p Step<'p>> + Clone) -> bool {
        matches!(self, Self::Request(sent) if !has_path(sent.root(), path))
    }
}

fn has_path<'p>(branch: Branch<'_>, mut path: impl Iterator<Item = &'p Step<'p>> + Clone) -> bool {
    match path.next() {
        None => true,
        Some(Step::Each) => branch.children().any(|child| has_path(child, path.clone())),
        Some(step) => branch.child(step).is_some_and(|child| has_path(child, path)),
    }
}

fn add_fields(
    tree: &mut Tree<'static>,
    node: NodeId,
    message: &dyn Fields,
    table: &MessageTable,
    depth: u32,
) {
    for field in table.fields {
        let matters = field.is(flag::STICKY) || field.table_holding(flag::STICKY).is_some();
        if matters && message.has(field) {
            let node = tree.descend(node, Step::Field(field));
            add_inside(tree, node, message.get(field), field, depth);
        }
    }
}

fn add_inside(tree: &mut Tree<'static>, node: NodeId, value: Value<'_>, field: &Field, depth: u32) {
    let Some(table) = field.table_holding(flag::STICKY).filter(|_| depth < MAX_DEPTH) else {
        return;
    };
    match value {
        Value::List(list) => {
            let node = tree.descend(node, Step::Each);
            (0..list.count())
                .for_each(|index| add_inside(tree, node, list.element(index), field, depth));
        }
        Value::Map(map) => {
            for (key, value) in map.entries() {
                let node = tree.descend(node, Step::Key(key.into_owned()));
                add_inside(tree, node, value, field, depth);
            }
        }
        _ => add_fields(tree, node, &*value.open_or_absent(table), table, depth + 1),
    }
}
