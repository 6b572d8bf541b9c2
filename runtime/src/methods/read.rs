//! Get and List (AIP-131, AIP-132, AIP-157).

use crate::error::Error;
use crate::mask::Mask;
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
        let mask = read_mask(self)?;
        // First, or whether an empty message stays would show what secrets it had.
        resource.clear_input_only();
        mask.project(resource);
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

/// What a Get or List request asks for: everything, unless its read mask has paths.
pub(crate) fn read_mask<Q: ReadRequest>(request: &Q) -> Result<Mask<Q::Resource>, Error> {
    let Some((field, mask)) = role(request, flag::READ_MASK) else { return Ok(Mask::all()) };
    let mask = Mask::from_field(mask).map_err(|error| error.with_field(field.name))?;
    Ok(if mask.is_empty() { Mask::all() } else { mask })
}
