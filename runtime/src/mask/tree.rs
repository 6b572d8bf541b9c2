//! A mask's paths, merged into one tree.
#![expect(clippy::inline_always, reason = "callers know the sort of step, which halves the work")]

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, Hasher};
use std::marker::PhantomData;
use std::ops::DerefMut;

use smallvec::SmallVec;

use crate::message::Key;
use crate::message::table::Field;

/// A node that has searched this many children finds them by hash, so that building stays linear.
const MAX_SCANNED: usize = 16;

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
    /// Equal steps have the same one. It is neither [`WHOLE`] nor [`ONLY_REACHED`].
    #[inline]
    fn bit(&self) -> u32 {
        1 << match self {
            Self::Field(field) => (field.number % 32).min(29),
            Self::Key(_) => 0,
            Self::Each => 1,
        }
    }

    pub fn into_owned(self) -> Step<'static> {
        match self {
            Self::Field(field) => Step::Field(field),
            Self::Key(key) => Step::Key(key.into_owned()),
            Self::Each => Step::Each,
        }
    }
}

/// A node's index.
pub(crate) type NodeId = usize;
pub(crate) const ROOT: NodeId = 0;

/// Links count forwards from the node that has them, and zero stands for none. So the nodes from
/// one onwards are all that a walk needs, and a [`Branch`] fits in two registers.
#[derive(Clone)]
pub(crate) struct Node<'a> {
    step: Step<'a>,
    first_child: u32,
    last_child: u32,
    next_sibling: u32,
    /// [`WHOLE`], [`ONLY_REACHED`], and the [`Step::bit`] of each child, which spares most searches.
    bits: u32,
    /// The links to its children, once they are many.
    index: Option<Box<Index>>,
}

/// A path ends here, and covers all below. Longer paths stay, since they name their fields.
const WHOLE: u32 = 1 << 30;
/// A server's mask brought this step in, where the client's had only a parent of it.
const ONLY_REACHED: u32 = 1 << 31;

/// By the hash of their steps, which spares a copy of each key. The hash is seeded at random, so
/// nobody can choose keys that share one.
type Index = HashMap<u64, u32>;

impl<'a> Node<'a> {
    #[inline]
    const fn new(step: Step<'a>) -> Self {
        Self { step, first_child: 0, last_child: 0, next_sibling: 0, bits: 0, index: None }
    }
}

#[inline]
#[expect(clippy::cast_possible_truncation, reason = "4 billion nodes do not fit in memory")]
fn link(from: NodeId, to: NodeId) -> u32 {
    (to - from) as u32
}

/// Makes the node that is pushed next the last child of `parent`.
#[inline]
fn link_next(nodes: &mut [Node<'_>], parent: NodeId, bit: u32) {
    let (id, node) = (nodes.len(), &mut nodes[parent]);
    node.bits |= bit;
    match std::mem::replace(&mut node.last_child, link(parent, id)) as usize {
        0 => node.first_child = node.last_child,
        last => nodes[parent + last].next_sibling = link(parent + last, id),
    }
}

/// A path into a `Struct` also steps through its `fields` map and each `struct_value`, so that
/// nothing which walks the tree needs to know about `Struct`.
#[derive(Clone)]
pub(crate) struct Tree<'a, N = Vec<Node<'a>>> {
    nodes: N,
    keys: PhantomData<Node<'a>>,
}

/// A usual mask has at most this many nodes.
const USUAL_SIZE: usize = 12;
/// Room on the stack is free until it is used.
const STACK_SIZE: usize = 64;

/// Where a tree keeps its nodes.
pub(crate) trait Nodes<'a>: DerefMut<Target = [Node<'a>]> {
    fn add(&mut self, node: Node<'a>);
}

impl<'a> Nodes<'a> for Vec<Node<'a>> {
    #[inline]
    fn add(&mut self, node: Node<'a>) {
        self.push(node);
    }
}

impl<'a> Nodes<'a> for SmallVec<[Node<'a>; STACK_SIZE]> {
    #[inline(always)]
    fn add(&mut self, node: Node<'a>) {
        self.push(node);
    }
}

impl Tree<'_> {
    #[inline]
    pub fn new() -> Self {
        Self::with_root(Vec::with_capacity(USUAL_SIZE))
    }

    pub fn everything() -> Self {
        let mut tree = Self::new();
        tree.finish(ROOT);
        tree
    }
}

impl<'a> Tree<'a, SmallVec<[Node<'a>; STACK_SIZE]>> {
    /// A tree that holds a usual mask without allocating, but is slower to build and to move.
    #[inline]
    pub fn on_stack() -> Self {
        Self::with_root(SmallVec::new())
    }
}

impl<'a, N: Nodes<'a>> Tree<'a, N> {
    #[inline]
    fn with_root(mut nodes: N) -> Self {
        nodes.add(const { Node::new(Step::Each) });
        Self { nodes, keys: PhantomData }
    }

    #[inline]
    pub fn root(&self) -> Branch<'_> {
        Branch(&self.nodes)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.root().is_whole() && self.nodes[ROOT].first_child == 0
    }

    /// How many nodes were ever added.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The child of `parent` for `step`, added if need be.
    #[inline(always)]
    pub fn descend(&mut self, parent: NodeId, step: Step<'a>) -> NodeId {
        let nodes = &mut *self.nodes;
        if nodes[parent].bits & step.bit() != 0 || nodes[parent].index.is_some() {
            return self.find_or_add(parent, step);
        }
        link_next(nodes, parent, step.bit());
        self.push(step)
    }

    #[inline(never)]
    fn find_or_add(&mut self, parent: NodeId, step: Step<'a>) -> NodeId {
        let branch = Branch(&self.nodes[parent..]);
        if let Some(child) = branch.child(&step) {
            return self.nodes.len() - child.0.len();
        }
        let is_wide = branch.node().index.is_some() || branch.children().count() >= MAX_SCANNED;
        link_next(&mut self.nodes, parent, step.bit());
        let id = self.push(step);
        if is_wide {
            self.index_children(parent);
        }
        id
    }

    #[inline(always)]
    fn push(&mut self, step: Step<'a>) -> NodeId {
        // Writing the step in place avoids a stall from copying a node that was just assembled.
        self.nodes.add(const { Node::new(Step::Each) });
        let nodes = &mut *self.nodes;
        let id = nodes.len() - 1;
        // The filler owns nothing, and this spares the check for that.
        std::mem::forget(std::mem::replace(&mut nodes[id].step, step));
        id
    }

    /// Enters the newest child of `parent` in its index, and the others if they are not there yet.
    #[cold]
    fn index_children(&mut self, parent: NodeId) {
        let node = &mut self.nodes[parent];
        let mut id =
            parent + if node.index.is_some() { node.last_child } else { node.first_child } as usize;
        loop {
            let (earlier, later) = self.nodes.split_at_mut(id);
            let (index, next) =
                (earlier[parent].index.get_or_insert_default(), later[0].next_sibling);
            index.insert(index.hasher().hash_one(&later[0].step), link(parent, id));
            if next == 0 {
                return;
            }
            id += next as usize;
        }
    }

    /// Ends a path at `id`.
    #[inline]
    pub fn finish(&mut self, id: NodeId) {
        self.nodes[id].bits |= WHOLE;
    }

    /// Says that the client did not name the step at `id`, unless a path that it named ends there.
    pub fn mark_as_only_reached(&mut self, id: NodeId) {
        if self.nodes[id].bits & WHOLE == 0 {
            self.nodes[id].bits |= ONLY_REACHED;
        }
    }

    pub fn insert(&mut self, path: impl IntoIterator<Item = Step<'a>>) {
        let end = path.into_iter().fold(ROOT, |parent, step| self.descend(parent, step));
        self.finish(end);
    }
}

/// A node of a [`Tree`], followed by all the later ones.
#[derive(Clone, Copy)]
pub(crate) struct Branch<'t>(&'t [Node<'t>]);

impl<'t> Branch<'t> {
    #[inline]
    fn node(self) -> &'t Node<'t> {
        &self.0[0]
    }

    #[inline]
    fn follow(self, link: u32) -> Option<Self> {
        self.0.get(link as usize..).filter(|rest| link != 0 && !rest.is_empty()).map(Self)
    }

    #[inline]
    pub fn step(self) -> &'t Step<'t> {
        &self.node().step
    }

    #[inline]
    pub fn is_whole(self) -> bool {
        self.node().bits & WHOLE != 0
    }

    #[inline]
    pub fn is_only_reached(self) -> bool {
        self.node().bits & ONLY_REACHED != 0
    }

    /// Whether it has more children than `limit`, and more than a few.
    #[inline]
    pub fn is_wider_than(self, limit: impl FnOnce() -> usize) -> bool {
        self.node().index.as_ref().is_some_and(|index| index.len() > limit())
    }

    /// In the order in which they were added.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> {
        let (mut current, mut link) = (self, self.node().first_child);
        std::iter::from_fn(move || {
            current = current.follow(link)?;
            link = current.node().next_sibling;
            Some(current)
        })
    }

    /// The children of a message's node.
    #[inline]
    pub fn fields(self) -> impl Iterator<Item = (&'static Field, Self)> {
        self.children().filter_map(|child| {
            if let Step::Field(field) = child.step() { Some((*field, child)) } else { None }
        })
    }

    /// False only if it has no child for `step`.
    #[inline]
    pub fn may_have(self, step: &Step<'_>) -> bool {
        self.node().bits & step.bit() != 0
    }

    /// [`Branch::child`] for a field. It is one test for most fields that the mask leaves out.
    #[inline(always)]
    pub fn field(self, field: &'static Field) -> Option<Self> {
        #[inline(never)]
        fn find<'t>(branch: Branch<'t>, field: &'static Field) -> Option<Branch<'t>> {
            match branch.node().index {
                None => branch.fields().find(|(it, _)| it.number == field.number).map(|it| it.1),
                Some(_) => branch.find_child(&Step::Field(field)),
            }
        }
        if self.may_have(&Step::Field(field)) { find(self, field) } else { None }
    }

    #[inline(always)]
    pub fn child(self, step: &Step<'_>) -> Option<Self> {
        match step {
            Step::Field(field) => self.field(field),
            _ if self.may_have(step) => self.find_child(step),
            _ => None,
        }
    }

    fn find_child(self, step: &Step<'_>) -> Option<Self> {
        if let Some(index) = &self.node().index {
            let child = self.follow(*index.get(&index.hasher().hash_one(step))?)?;
            if child.step() == step {
                return Some(child);
            }
        }
        self.children().find(|child| child.step() == step)
    }
}
