//! A mask's paths, merged into one tree.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

use crate::access::Key;
use crate::table::Field;

/// Past this many children, a node finds them by hash, so that building stays linear.
const MAX_SCANNED: u32 = 16;

#[derive(Clone)]
pub(crate) enum Step<'a> {
    Field(&'static Field),
    Key(Key<'a>),
    /// `*`: every element or entry.
    Each,
}

impl PartialEq for Step<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Field(a), Self::Field(b)) => a.number == b.number,
            (Self::Key(a), Self::Key(b)) => a == b,
            (Self::Each, Self::Each) => true,
            _ => false,
        }
    }
}

impl Eq for Step<'_> {}

impl Hash for Step<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Field(field) => field.number.hash(state),
            Self::Key(key) => key.hash(state),
            Self::Each => {}
        }
    }
}

impl Step<'_> {
    pub fn into_owned(self) -> Step<'static> {
        match self {
            Self::Field(field) => Step::Field(field),
            Self::Key(key) => Step::Key(key.into_owned()),
            Self::Each => Step::Each,
        }
    }
}

/// A node's index. The root is nobody's child or sibling, so in those links it stands for none.
pub(crate) type NodeId = u32;
pub(crate) const ROOT: NodeId = 0;

#[derive(Clone)]
struct Node<'a> {
    step: Step<'a>,
    first_child: NodeId,
    last_child: NodeId,
    next_sibling: NodeId,
    child_count: u32,
    /// A path ends here, and covers all below.
    is_whole: bool,
}

impl<'a> Node<'a> {
    #[inline]
    fn new(step: Step<'a>) -> Self {
        Self {
            step,
            first_child: ROOT,
            last_child: ROOT,
            next_sibling: ROOT,
            child_count: 0,
            is_whole: false,
        }
    }
}

/// A path into a `Struct` also steps through its `fields` map and each `struct_value`, so that
/// nothing which walks the tree needs to know about `Struct`.
#[derive(Clone)]
pub(crate) struct Tree<'a> {
    /// A usual mask fits without allocating.
    nodes: SmallVec<[Node<'a>; 9]>,
    crowded: Option<HashMap<(NodeId, Step<'a>), NodeId>>,
}

impl<'a> Tree<'a> {
    #[inline]
    pub fn new() -> Self {
        let mut nodes = SmallVec::new();
        nodes.push(Node::new(Step::Each));
        Self { nodes, crowded: None }
    }

    pub fn everything() -> Self {
        let mut tree = Self::new();
        tree.finish(ROOT);
        tree
    }

    #[inline]
    pub fn root(&self) -> Branch<'_> {
        Branch { nodes: &self.nodes, crowded: self.crowded.as_ref(), id: ROOT }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        let root = &self.nodes[0];
        !root.is_whole && root.first_child == ROOT
    }

    /// How many nodes were ever added.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The child of `parent` for `step`, added if need be. Below a whole node, that node again.
    #[inline]
    pub fn descend(&mut self, parent: NodeId, step: Step<'a>) -> NodeId {
        let branch = Branch { id: parent, ..self.root() };
        if branch.is_whole() {
            return parent;
        }
        if let Some(child) = branch.child(&step) {
            return child.id;
        }
        #[expect(clippy::cast_possible_truncation, reason = "4 billion nodes do not fit in memory")]
        let id = self.nodes.len() as NodeId;
        self.nodes.push(Node::new(step));
        let nodes = &mut self.nodes[..];
        let node = &mut nodes[parent as usize];
        node.child_count += 1;
        let is_crowded = node.child_count > MAX_SCANNED;
        match std::mem::replace(&mut node.last_child, id) {
            ROOT => node.first_child = id,
            previous => nodes[previous as usize].next_sibling = id,
        }
        if is_crowded {
            self.index(parent);
        }
        id
    }

    /// Enters the newest child of `parent` in the index, and the others if they are not there yet.
    #[cold]
    fn index(&mut self, parent: NodeId) {
        let node = &self.nodes[parent as usize];
        let mut id =
            if node.child_count == MAX_SCANNED + 1 { node.first_child } else { node.last_child };
        while id != ROOT {
            let child = &self.nodes[id as usize];
            self.crowded.get_or_insert_default().insert((parent, child.step.clone()), id);
            id = child.next_sibling;
        }
    }

    /// Ends a path at `id`.
    #[inline]
    pub fn finish(&mut self, id: NodeId) {
        let node = &mut self.nodes[id as usize];
        (node.is_whole, node.first_child, node.child_count) = (true, ROOT, 0);
    }

    pub fn insert(&mut self, path: impl IntoIterator<Item = Step<'a>>) {
        let end = path.into_iter().fold(ROOT, |parent, step| self.descend(parent, step));
        self.finish(end);
    }
}

/// A node of a [`Tree`].
#[derive(Clone, Copy)]
pub(crate) struct Branch<'t> {
    nodes: &'t [Node<'t>],
    crowded: Option<&'t HashMap<(NodeId, Step<'t>), NodeId>>,
    id: NodeId,
}

impl<'t> Branch<'t> {
    #[inline]
    fn node(self) -> &'t Node<'t> {
        &self.nodes[self.id as usize]
    }

    #[inline]
    pub fn step(self) -> &'t Step<'t> {
        &self.node().step
    }

    #[inline]
    pub fn is_whole(self) -> bool {
        self.node().is_whole
    }

    /// In the order in which they were added.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> {
        let mut next = self.node().first_child;
        std::iter::from_fn(move || {
            let child = (next != ROOT).then_some(Self { id: next, ..self })?;
            next = child.node().next_sibling;
            Some(child)
        })
    }

    /// The children of a message's node.
    #[inline]
    pub fn fields(self) -> impl Iterator<Item = (&'static Field, Self)> {
        self.children().filter_map(|child| {
            if let Step::Field(field) = child.step() { Some((*field, child)) } else { None }
        })
    }

    #[inline]
    pub fn child(self, step: &Step<'_>) -> Option<Self> {
        if self.node().child_count > MAX_SCANNED {
            return self.indexed_child(step);
        }
        self.children().find(|child| child.step() == step)
    }

    #[cold]
    fn indexed_child(self, step: &Step<'_>) -> Option<Self> {
        Some(Self { id: *self.crowded?.get(&(self.id, step.clone()))?, ..self })
    }
}
