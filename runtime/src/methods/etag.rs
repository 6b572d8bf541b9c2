//! Checking a request's etag (AIP-154).

use crate::error::{Code, Error};
use crate::message::Message;
use crate::message::flag;
use crate::message::role::{bytes_in, role, role_bytes, role_name};

/// A request that has an etag (AIP-154), either in a field of its own or in the resource that it
/// updates.
///
/// `apply_update` and the `plan_` methods check the etag themselves. Other handlers call
/// [`check_etag`](Self::check_etag).
///
/// ```
/// # use doc_api::{Book, UpdateBookRequest};
/// use prost_aip::{Code, prelude::*};
///
/// let mut stored = Book { etag: "v1".into(), ..Default::default() };
/// let request = UpdateBookRequest { book: Some(stored.clone()), ..Default::default() };
/// request.check_etag(&stored)?;
///
/// stored.etag = "v2".into(); // someone else has written to it
/// assert_eq!(request.check_etag(&stored).unwrap_err().code(), Code::Aborted);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a request with an etag, or has no generated AIP code in scope",
    note = "it must be the request of an RPC, and it or its patch must have a string or bytes field `etag`",
    note = "the generator's option `lint=warn` says why a method has no helpers"
)]
pub trait EtagRequest: Message {
    /// Checks that the request was made for `stored` as it is now. An empty etag passes.
    ///
    /// # Errors
    ///
    /// `ABORTED` if the etags differ. `INTERNAL` if `stored` has no `etag` field.
    fn check_etag<R: Message>(&self, stored: &R) -> Result<(), Error> {
        check_etag(self, stored)
    }
}

#[inline]
pub(super) fn check_etag<Q: Message, R: Message>(request: &Q, stored: &R) -> Result<(), Error> {
    let check = |sent: &[u8]| {
        if sent.is_empty() || *role_bytes(stored, flag::ETAG) == *sent {
            return Ok(());
        }
        Err(refusal(stored))
    };
    if let Some((field, patch)) = role(request, flag::PATCH)
        && let Some(table) = field.table()
        && let Some(etag) = table.find(flag::ETAG)
    {
        // A patch from outside the run has no accessors, and is decoded to be read.
        check(&bytes_in(etag, patch.open_or_absent(table).get(etag)))?;
    }
    check(&role_bytes(request, flag::ETAG))
}

#[cold]
fn refusal<R: Message>(stored: &R) -> Error {
    let error = if R::TABLE.find(flag::ETAG).is_some() {
        let message = "the etag is stale: the resource has changed since it was read";
        Error::new(Code::Aborted, "ETAG_MISMATCH", message)
    } else {
        let message = format!(
            "the request has an etag, but {} has no `etag` field to compare it with",
            R::TABLE.name
        );
        Error::new(Code::Internal, "RESOURCE_WITHOUT_ETAG", message)
    };
    error.with_metadata("name", role_name(stored, flag::NAME)).in_domain(R::TABLE.domain)
}
