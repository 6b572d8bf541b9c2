//! Get and List (AIP-131, AIP-132, AIP-157).

use super::parts::mask_in;
use crate::error::Error;
use crate::mask::Mask;
use crate::message::Message;
use crate::message::flag;

/// A Get or List request.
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
        read_mask(self)?.project(resource);
        resource.clear_input_only();
        Ok(())
    }
}

/// A List request. `ListQuery` serves it.
pub trait ListRequest: ReadRequest {
    /// What the method returns.
    type Response: Message;
}

/// What a Get or List request asks for: everything, unless its read mask has paths.
pub(crate) fn read_mask<Q: ReadRequest>(request: &Q) -> Result<Mask<Q::Resource>, Error> {
    Ok(mask_in(request, flag::READ_MASK)?.unwrap_or_else(Mask::all))
}
