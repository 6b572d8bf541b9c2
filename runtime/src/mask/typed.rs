//! The public type, whose methods call the other files.

use super::derive::Diff;
use super::explain;
use super::origin::Origin;
use super::parse::Parser;
use super::project::project;
use super::syntax::{MAX_BYTES, MAX_PATHS};
use super::tree::{Branch, ROOT, Tree};
use crate::error::Error;
use crate::message::Message;
use prost_types::FieldMask;
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

/// A set of paths that are valid for the message `M` (AIP-161).
///
/// A path is segments joined by `.`. A segment is a field's proto name or JSON name, a key of a map or
/// a `Struct`, or `*` for every element. A mask may have 10,000 paths and 1 MiB, and a path may have
/// 100 segments.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::Mask;
///
/// let mut stored = Book { title: "Dune".into(), rating: 3, ..Default::default() };
/// let patch = Book { title: "Emma".into(), rating: 5, ..Default::default() };
///
/// let mask = Mask::<Book>::parse("rating, author.givenName")?;
/// mask.update(&mut stored, &patch)?;
/// assert_eq!((stored.title.as_str(), stored.rating), ("Dune", 5));
///
/// let error = Mask::<Book>::parse("titel").unwrap_err();
/// assert!(error.to_string().contains(r#"did you mean "title"?"#));
/// # Ok::<(), prost_aip::Error>(())
/// ```
pub struct Mask<M> {
    tree: Tree<'static>,
    origin: Origin,
    message: PhantomData<fn() -> M>,
}

impl<M: Message> Mask<M> {
    #[inline]
    pub(super) fn from_tree(tree: Tree<'static>, origin: Origin) -> Self {
        Self { tree, origin, message: PhantomData }
    }

    /// The effective mask of an Update request.
    pub(crate) fn of_update(tree: Tree<'static>, patch: &M) -> Self {
        Self::from_tree(tree, Origin::of_request(patch, M::TABLE))
    }

    /// The mask `*`, which covers every field.
    #[must_use]
    pub fn all() -> Self {
        Self::from_tree(Tree::everything(), Origin::Code)
    }

    /// Parses paths with commas between them. Blank text gives the empty mask.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` with the position of the fault and, if there is one, the path that was meant.
    #[inline]
    pub fn parse(paths: &str) -> Result<Self, Error> {
        Self::from_paths([paths])
    }

    /// Parses the entries of a `FieldMask`. Each may hold several paths.
    ///
    /// # Errors
    ///
    /// As for [`Mask::parse`].
    #[inline]
    pub fn from_paths(paths: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, Error> {
        let mut tree = Tree::new();
        let mut parser = Parser::new(&mut tree, M::TABLE);
        paths.into_iter().try_for_each(|entry| parser.copy(entry.as_ref()))?;
        parser.finish()?;
        Ok(Self::from_tree(tree, Origin::Data))
    }

    /// The paths that turn `old` into `new`. Lists, maps and well-known types are named whole.
    ///
    /// `OUTPUT_ONLY` fields, the resource's name and `etag` are left out.
    ///
    /// ```
    /// # use doc_api::Book;
    /// # use prost_aip::Mask;
    /// let old = Book { title: "Dune".into(), ..Default::default() };
    /// let new = Book { rating: 5, labels: [("genre".into(), "scifi".into())].into(), ..old.clone() };
    ///
    /// assert_eq!(Mask::diff(&old, &new).paths(), ["labels", "rating"]);
    /// assert_eq!(Mask::diff_by_key(&old, &new).paths(), ["labels.genre", "rating"]);
    /// ```
    #[must_use]
    pub fn diff(old: &M, new: &M) -> Self {
        Self::of_diff(old, new, Diff::Patch)
    }

    /// Like [`Mask::diff`], but names each key that differs in a map or a `Struct`. Many servers refuse a
    /// mask with keys.
    #[must_use]
    pub fn diff_by_key(old: &M, new: &M) -> Self {
        Self::of_diff(old, new, Diff::PatchByKey)
    }

    pub(crate) fn of_diff(old: &M, new: &M, kind: Diff) -> Self {
        Self::collect(|tree| tree.add_diff(old, new, M::TABLE, kind))
    }

    /// The leaves that are set in `message`, which is what an update without a mask means.
    ///
    /// `OUTPUT_ONLY` fields, the resource's name and `etag` are left out.
    #[must_use]
    pub fn populated(message: &M) -> Self {
        Self::collect(|tree| tree.add_populated(message, M::TABLE))
    }

    fn collect(fill: impl FnOnce(&mut Tree<'static>)) -> Self {
        let mut tree = Tree::new();
        fill(&mut tree);
        Self::from_tree(tree, Origin::Data)
    }

    /// The same mask, less the fields at `paths` of numbers.
    pub(crate) fn except(&self, paths: &[&[u32]]) -> Self {
        let mut others = Tree::new();
        others.add_all_except(ROOT, M::TABLE, paths);
        self.intersection(&Self::from_tree(others, Origin::Code))
    }

    pub(crate) fn root(&self) -> Branch<'_> {
        self.tree.root()
    }

    /// Clears everything in `message` that the mask does not cover.
    ///
    /// ```
    /// # use doc_api::Book;
    /// # use prost_aip::mask;
    /// let mut book = Book { title: "Dune".into(), rating: 5, ..Default::default() };
    /// mask!(Book: title).project(&mut book);
    /// assert_eq!(book, Book { title: "Dune".into(), ..Default::default() });
    /// ```
    pub fn project(&self, message: &mut M) {
        project(self.root(), message);
    }

    /// What either mask covers.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        let origin = self.client_first(other).0.origin.clone();
        Self::from_tree(self.tree.union(&other.tree), origin)
    }

    /// The part of this mask, a client's, that lies in the fields you allow.
    ///
    /// ```
    /// # use doc_api::Book;
    /// # use prost_aip::{Mask, mask};
    /// let asked = Mask::<Book>::parse("title, labels")?;
    /// let allowed = mask!(Book: rating, labels["genre"]);
    /// assert_eq!(asked.narrow_to(&allowed).paths(), ["labels.genre"]);
    /// # Ok::<(), prost_aip::Error>(())
    /// ```
    ///
    /// Narrowing never clears more than the client's own mask would. If the patch leaves out an
    /// `INPUT_ONLY` or `IMMUTABLE` field, that field keeps its stored value unless the client named it.
    #[must_use]
    pub fn narrow_to(&self, allowed: &Self) -> Self {
        self.overlap(allowed, false)
    }

    /// What both masks cover. To narrow a client's mask, use [`narrow_to`](Self::narrow_to): this method
    /// has to guess which mask is the client's, so two equal masks can give different updates.
    ///
    /// ```
    /// # use doc_api::Book;
    /// # use prost_aip::mask;
    /// let both = mask!(Book: title, labels).intersection(&mask!(Book: rating, labels["genre"]));
    /// assert_eq!(both.paths(), ["labels.genre"]);
    /// ```
    ///
    /// It takes the mask that came from `effective_mask` for the client's. If neither did, it takes the one
    /// that did not come from [`mask!`](crate::mask!) or [`Mask::all`]. If that does not tell them apart
    /// either, a field counts as named only if both masks name it.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        let (client, server) = self.client_first(other);
        client.overlap(server, client.origin.rank() == server.origin.rank())
    }

    /// A field is named if this mask names it, and with `both_name` only if `other` does too.
    fn overlap(&self, other: &Self, both_name: bool) -> Self {
        let tree = self.tree.intersection(&other.tree, &self.origin, both_name);
        Self::from_tree(tree, self.origin.clone())
    }

    fn client_first<'m>(&'m self, other: &'m Self) -> (&'m Self, &'m Self) {
        if self.origin.rank() < other.origin.rank() { (other, self) } else { (self, other) }
    }

    /// Whether the mask covers all of `path`. It is false if `path` is not valid for `M`.
    #[must_use]
    pub fn contains(&self, path: &str) -> bool {
        Self::parse(path).is_ok_and(|path| !path.is_empty() && self.covers(&path))
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        self.tree.covers(&other.tree)
    }

    /// Whether it names nothing.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.tree.is_empty()
    }

    /// The paths in their canonical form: sorted, and with the proto names of fields.
    ///
    /// A path that another one covers is left out. The exception is a path to an `INPUT_ONLY` or
    /// `IMMUTABLE` field, because naming such a field changes what an update does to it.
    #[must_use]
    pub fn paths(&self) -> Vec<String> {
        self.tree.paths()
    }

    /// The mask as a `FieldMask`, to send in a request.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if it is empty, because a server takes an empty mask for all the fields,
    /// or if it is past the limits.
    pub fn to_field_mask(&self) -> Result<FieldMask, Error> {
        if self.is_empty() {
            let message = "the mask is empty, which a server would take for all the fields";
            return Err(Error::invalid("EMPTY_FIELD_MASK", message).in_domain(M::TABLE.domain));
        }
        let paths = self.paths();
        if paths.len() > MAX_PATHS || paths.iter().map(String::len).sum::<usize>() > MAX_BYTES {
            return Err(explain::too_large(M::TABLE, "10,000 paths and 1 MiB"));
        }
        Ok(FieldMask { paths })
    }
}

impl<M: Message> Default for Mask<M> {
    /// The empty mask.
    fn default() -> Self {
        Self::from_tree(Tree::new(), Origin::Code)
    }
}

impl<M> Clone for Mask<M> {
    fn clone(&self) -> Self {
        Self { tree: self.tree.clone(), origin: self.origin.clone(), message: PhantomData }
    }
}

impl<M> PartialEq for Mask<M> {
    fn eq(&self, other: &Self) -> bool {
        self.tree.paths() == other.tree.paths()
    }
}

impl<M> Eq for Mask<M> {}

impl<M> fmt::Debug for Mask<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Mask").field(&self.tree.paths()).finish()
    }
}

impl<M> fmt::Display for Mask<M> {
    /// The canonical paths, with commas between them.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.tree.paths().join(","))
    }
}

impl<M: Message> FromStr for Mask<M> {
    type Err = Error;

    fn from_str(paths: &str) -> Result<Self, Error> {
        Self::parse(paths)
    }
}

impl<M: Message> TryFrom<&FieldMask> for Mask<M> {
    type Error = Error;

    #[inline]
    fn try_from(mask: &FieldMask) -> Result<Self, Error> {
        Self::from_paths(&mask.paths)
    }
}
