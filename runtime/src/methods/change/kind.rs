//! What a change amounts to, whichever method planned it.

use super::outcome::{Action, Change};
use super::stamps::Stamps;
use crate::mask::{Diff, Mask};
use crate::message::Message;

/// What a [`Change`] does to its resource. `validate_only` makes no difference to it.
///
/// ```
/// # use change_tests::library::Book;
/// use prost_aip::change::{Change, Kind};
///
/// let stored = Book { name: "shelves/a/books/dune".into(), ..Book::default() };
/// assert_eq!(Change::soft_delete(stored.clone())?.kind(), Kind::SoftDelete);
/// assert_eq!(Change::update(stored, |_| Ok(()))?.kind(), Kind::Nothing);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// It is new, from a Create or from an Update with `allow_missing`.
    Create,
    /// Its fields change.
    Update,
    /// It gets a `delete_time`.
    SoftDelete,
    /// It loses its `delete_time`.
    Undelete,
    /// It goes for good.
    Remove,
    /// It stays as it is, or was gone already.
    Nothing,
}

impl<R: Message> Change<R> {
    /// What it does to the resource.
    #[must_use]
    pub fn kind(&self) -> Kind {
        let is_deleted = |resource: &R| Stamps::is_deleted(resource) == Some(true);
        match self.action {
            Action::Create | Action::Upsert => Kind::Create,
            Action::Remove => Kind::Remove,
            Action::Keep | Action::Skip => Kind::Nothing,
            Action::Replace => {
                match (self.previous().is_some_and(is_deleted), is_deleted(&self.resource)) {
                    (false, true) => Kind::SoftDelete,
                    (true, false) => Kind::Undelete,
                    _ => Kind::Update,
                }
            }
        }
    }

    /// The fields that it gives other values, the server's own too. For a new resource, those that are set.
    /// A list or a map counts as a whole, and a removal changes none.
    #[must_use]
    pub fn changed(&self) -> Mask<R> {
        match self.previous() {
            Some(previous) => Mask::of_diff(previous, &self.resource, Diff::Changed),
            None => Mask::of_diff(&R::default(), &self.resource, Diff::Changed),
        }
    }
}
