//! Get and List (AIP-131, AIP-132, AIP-157).

use std::borrow::Cow;

use crate::error::Error;
use crate::mask::{Branch, Nodes, ROOT, Tree, project};
use crate::message::Message;
use crate::message::flag;
use crate::message::role::role;

/// A Get or List request, which may have a read mask.
///
/// ```
/// # use doc_api::{Book, GetBookRequest};
/// use prost_aip::prelude::*;
///
/// let read_mask = Some(mask!(Book: title).to_field_mask()?);
/// let request = GetBookRequest { name: "shelves/fiction/books/dune".into(), read_mask };
///
/// let mut book = Book { title: "Dune".into(), rating: 5, ..Default::default() };
/// request.apply_read_mask(&mut book)?;
/// assert_eq!(book, Book { title: "Dune".into(), ..Default::default() });
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a standard Get or List request, or has no generated AIP code in scope",
    note = "it must be the request of a unary `Get…` RPC that returns a resource or has a `read_mask`, or of a paged one whose items are messages",
    note = "the generator's option `lint=warn` says why a method has no helpers"
)]
pub trait ReadRequest: Message {
    /// What it reads.
    type Resource: Message;

    /// Makes `resource` ready to return, by clearing its `INPUT_ONLY` fields. If the request has a read mask
    /// that is not empty, it also clears every field that the mask does not cover (AIP-157).
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` that blames the mask. Then `resource` is as it was.
    fn apply_read_mask(&self, resource: &mut Self::Resource) -> Result<(), Error> {
        let mut mask = Tree::on_stack();
        read_mask(self, &mut mask, Cow::Borrowed)?;
        show(mask.root(), resource);
        Ok(())
    }
}

/// A List request. `ListQuery`, from the feature `list`, serves it.
///
/// Use the trait as a bound, so that one function serves all of your List methods:
///
/// ```
/// # use doc_api::ListBooksRequest;
/// use prost_aip::{Error, ListQuery, ListRequest, PageTokens};
///
/// fn list<Q: ListRequest>(request: &Q, rows: &[Q::Resource], tokens: &PageTokens) -> Result<Q::Response, Error> {
///     ListQuery::new(request, tokens)?.respond(rows)
/// }
///
/// # let (books, tokens) = (doc_api::books(), PageTokens::new([0; 32]));
/// let request = ListBooksRequest { page_size: 2, ..Default::default() };
/// assert_eq!(list(&request, &books, &tokens)?.books.len(), 2);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a paged request for messages, or has no generated AIP code in scope",
    note = "it must be the request of a unary RPC and have a `page_token`, and the response must have a `next_page_token` and a list of messages",
    note = "the generator's option `lint=warn` says why a method has no helpers"
)]
pub trait ListRequest: ReadRequest {
    /// What the method returns.
    type Response: Message;
}

/// Fills `tree` with what a Get or List request asks for: everything, unless its read mask has paths.
/// `keep` borrows or copies their keys.
#[inline]
pub(crate) fn read_mask<'q, 't, Q: ReadRequest>(
    request: &'q Q,
    tree: &mut Tree<'t, impl Nodes<'t>>,
    keep: fn(&'q str) -> Cow<'t, str>,
) -> Result<(), Error> {
    if let Some((field, mask)) = role(request, flag::READ_MASK) {
        tree.read_field(mask, Q::Resource::TABLE, keep)
            .map_err(|error| error.with_field(field.name))?;
    }
    if tree.is_empty() {
        tree.finish(ROOT);
    }
    Ok(())
}

/// Leaves what a client that reads under `mask` may see.
#[inline]
pub(crate) fn show<M: Message>(mask: Branch<'_>, resource: &mut M) {
    // First, or whether an empty message stays would show what secrets it had.
    resource.clear_input_only();
    project(mask, resource);
}
