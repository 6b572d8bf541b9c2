//! What a mask says of one place in a message, for the walks that follow a mask.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::tree::{Branch, Step};
use crate::message::table::Field;
use crate::message::{Key, flag};

/// Room for the branches of a scope. A map entry can be under both its own key and `*`.
pub(crate) type Branches<'t> = SmallVec<[Branch<'t>; 2]>;

/// The paths that lead to a place, and whether one of them, or one that ends above it, covers it.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'s, 't> {
    branches: &'s [Branch<'t>],
    is_whole: bool,
}

impl<'s, 't> Scope<'s, 't> {
    pub const WHOLE: Self = Self { branches: &[], is_whole: true };

    #[inline]
    pub fn of(branch: &'s Branch<'t>) -> Self {
        Self { branches: std::slice::from_ref(branch), is_whole: branch.is_whole() }
    }

    #[inline]
    fn new(branches: &'s [Branch<'t>], is_covered: bool) -> Self {
        Self { branches, is_whole: is_covered || branches.iter().any(|branch| branch.is_whole()) }
    }

    #[inline]
    pub fn is_whole(self) -> bool {
        self.is_whole
    }

    /// Whether the mask has nothing to do with this place.
    #[inline]
    pub fn is_empty(self) -> bool {
        !self.is_whole && self.branches.is_empty()
    }

    /// The one branch whose children are all that is in scope, if there is such a one.
    #[inline]
    pub fn sole_branch(self) -> Option<Branch<'t>> {
        if let ([branch], false) = (self.branches, self.is_whole) { Some(*branch) } else { None }
    }

    /// The `*` that lead on from here.
    pub fn wildcards(self) -> impl Iterator<Item = Branch<'t>> {
        self.branches.iter().filter_map(|branch| branch.child(&Step::Each))
    }

    pub fn has_wildcard(self) -> bool {
        self.wildcards().next().is_some()
    }

    /// Only what the client's paths name, and not what they reach through a parent.
    pub fn named<'r>(self, room: &'r mut Branches<'t>) -> Scope<'r, 't> {
        room.extend(self.branches.iter().copied().filter(|branch| !branch.is_only_reached()));
        Scope::new(room, false)
    }

    /// False only if no path leads from here to `field`.
    #[inline]
    pub fn may_lead_to(self, field: &'static Field) -> bool {
        self.branches.iter().any(|branch| branch.may_have(&Step::Field(field)))
    }

    #[inline]
    pub fn field<'r>(self, field: &'static Field, room: &'r mut Branches<'t>) -> Scope<'r, 't> {
        self.add_children(&Step::Field(field), room);
        Scope::new(room, self.is_whole)
    }

    pub fn element<'r>(self, room: &'r mut Branches<'t>) -> Scope<'r, 't> {
        self.add_children(&Step::Each, room);
        Scope::new(room, self.is_whole)
    }

    pub fn entry<'r>(self, key: &Key<'_>, room: &'r mut Branches<'t>) -> Scope<'r, 't> {
        self.add_children(&Step::Key(key.borrowed()), room);
        self.element(room)
    }

    // `SmallVec::extend` takes several times as long for one branch.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "callers know the sort of step")]
    fn add_children(self, step: &Step<'_>, room: &mut Branches<'t>) {
        for branch in self.branches {
            if let Some(child) = branch.child(step) {
                room.push(child);
            }
        }
    }
}

/// Tells whether a mask leads to anything but `OUTPUT_ONLY` fields. It keeps its answers, since under
/// `*` each element asks again.
#[derive(Default)]
pub(crate) struct Writable(BTreeMap<*const (), bool>);

impl Writable {
    pub fn is_under(&mut self, scope: Scope<'_, '_>) -> bool {
        fn search(branch: Branch<'_>) -> bool {
            let is_open = |step: &_| !matches!(step, Step::Field(it) if it.is(flag::OUTPUT_ONLY));
            branch.is_whole() || branch.children().any(|it| is_open(it.step()) && search(it))
        }
        scope.is_whole
            || scope.branches.iter().any(|&branch| {
                let node = std::ptr::from_ref(branch.step()).cast();
                *self.0.entry(node).or_insert_with(|| search(branch))
            })
    }
}
