//! Checking a request's etag (AIP-154).

use crate::error::{Code, Error};
use crate::message::flag;
use crate::message::role::{role, role_text};
use crate::message::{Message, Value};

/// A request with an etag, of its own or in its patch (AIP-154).
pub trait EtagRequest: Message {
    /// Checks that the request was made for `stored` as it is now. An empty etag passes.
    ///
    /// # Errors
    ///
    /// `ABORTED` if the etags differ.
    fn check_etag<R: Message>(&self, stored: &R) -> Result<(), Error> {
        check_etag(self, stored)
    }
}

pub(super) fn check_etag<Q: Message, R: Message>(request: &Q, stored: &R) -> Result<(), Error> {
    let current = role(stored, flag::ETAG).map_or(&[][..], |(_, etag)| etag.as_bytes());
    let is_stale = |sent: Value<'_>| !sent.as_bytes().is_empty() && sent.as_bytes() != current;
    // A patch from outside the run has no accessors, and is decoded to be read.
    let patch_is_stale = role(request, flag::PATCH).and_then(|(field, patch)| {
        let table = field.table()?;
        Some(is_stale(patch.open(table)?.get(table.find(flag::ETAG)?)))
    });
    if patch_is_stale == Some(true)
        || role(request, flag::ETAG).is_some_and(|(_, sent)| is_stale(sent))
    {
        let message = "the etag is stale: the resource has changed since it was read";
        let error = Error::new(Code::Aborted, "ETAG_MISMATCH", message);
        return Err(error
            .with_metadata("name", role_text(stored, flag::NAME))
            .in_domain(R::TABLE.domain));
    }
    Ok(())
}
