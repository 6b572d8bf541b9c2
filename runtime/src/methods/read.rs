//! Get and List (AIP-131, AIP-132, AIP-157).

use std::borrow::Cow;

use crate::error::Error;
use crate::mask::{Branch, Nodes, ROOT, Subject, Tree, project};
use crate::message::Message;
use crate::message::flag;
use crate::message::role::role;

/// A Get or List request.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a standard Get or List request, or has no generated AIP code in scope",
    note = "it must be the request of a unary `Get…` RPC that returns a resource or has a `read_mask`, or of a paged one whose items are messages",
    note = "the generator's option `lint=warn` says why a method has no helpers"
)]
pub trait ReadRequest: Message {
    /// What it reads.
    type Resource: Message;

    /// Clears the `INPUT_ONLY` fields and, if the request has a read mask that is not empty, all
    /// that it does not name (AIP-157).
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

/// A List request. `ListQuery` serves it.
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
        tree.read_field(mask, Subject::of::<Q::Resource>(), keep)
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
