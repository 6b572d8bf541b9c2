//! Delete, Undelete and the custom methods that change one resource (AIP-135, AIP-136, AIP-164).

#[cfg(feature = "changes")]
use super::change::{Change, plan};
use super::names::TargetRequest;
#[cfg(feature = "changes")]
use crate::error::Error;
use crate::message::Message;

/// A Delete request.
///
/// ```
/// # #[cfg(feature = "changes")] {
/// # use change_tests::library::{Book, DeleteBookRequest};
/// use prost_aip::prelude::*;
///
/// let stored = Book { name: "shelves/a/books/dune".into(), ..Book::default() };
/// let request = DeleteBookRequest { name: stored.name.clone(), ..Default::default() };
/// assert!(request.plan_delete(Some(stored))?.into_resource().delete_time.is_some());
/// # }
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a standard Delete request that is known to be soft or hard",
    note = "it must be the request of a unary `Delete…` RPC, whose resource is generated with it",
    note = "if the resource has `delete_time`, return it, add an Undelete, or give the generator's option `soft_delete`"
)]
pub trait DeleteRequest: TargetRequest {
    /// What it deletes.
    type Resource: Message;

    #[doc(hidden)]
    const IS_SOFT: bool;

    /// Plans to delete `stored`, the target as the server found it.
    ///
    /// A soft delete sets `delete_time`, and a `deleted` bool if there is one. With `allow_missing`,
    /// a resource that is missing or deleted gives a change that writes nothing.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the request is invalid, `NOT_FOUND` if the resource is missing or deleted,
    /// and `ABORTED` if the etag is stale.
    #[cfg(feature = "changes")]
    fn plan_delete(&self, stored: Option<Self::Resource>) -> Result<Change<Self::Resource>, Error> {
        validate(self)?;
        plan::delete(self, stored, Self::IS_SOFT)
    }
}

/// An Undelete request, for a resource that has `delete_time`.
///
/// ```
/// # #[cfg(feature = "changes")] {
/// # use change_tests::library::{Book, UndeleteBookRequest};
/// use prost_aip::prelude::*;
///
/// let delete_time = Some(prost_aip::change::now());
/// let stored = Book { name: "shelves/a/books/dune".into(), delete_time, ..Book::default() };
/// let request = UndeleteBookRequest { name: stored.name.clone(), ..Default::default() };
/// assert!(request.plan_undelete(Some(stored))?.into_resource().delete_time.is_none());
/// # }
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an Undelete request, or has no generated AIP code in scope",
    note = "it must be the request of a unary `Undelete…` RPC, and name a resource that has a Timestamp `delete_time`"
)]
pub trait UndeleteRequest: TargetRequest {
    /// What it brings back.
    type Resource: Message;

    /// Plans to bring back `stored`, the target as the server found it.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the request is invalid, `NOT_FOUND` if the resource is missing,
    /// `ALREADY_EXISTS` if it is not deleted, and `ABORTED` if the etag is stale.
    #[cfg(feature = "changes")]
    fn plan_undelete(
        &self,
        stored: Option<Self::Resource>,
    ) -> Result<Change<Self::Resource>, Error> {
        validate(self)?;
        plan::undelete(self, stored)
    }
}

/// The request of a custom method that acts on one resource, such as `LendBook`.
///
/// ```
/// # #[cfg(feature = "changes")] {
/// # use change_tests::library::{Book, LendBookRequest};
/// use prost_aip::prelude::*;
///
/// let stored = Book { name: "shelves/a/books/dune".into(), ..Book::default() };
/// let request = LendBookRequest { name: stored.name.clone(), ..Default::default() };
/// let change = request.plan_edit(Some(stored), |book| {
///     book.loans += 1;
///     Ok(())
/// })?;
/// assert_eq!(change.into_resource().loans, 1);
/// # }
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the request of a custom method on a resource, or has no generated AIP code in scope",
    note = "it must be the request of a unary RPC that is not bound to HTTP `get`, and its `name` must refer to the resource"
)]
pub trait EditRequest: TargetRequest {
    /// What it changes.
    type Resource: Message;

    /// Plans to store what `edit` makes of `stored`, the target as the server found it.
    ///
    /// `edit` is the server's own, so it may write any field but the name and those that a plan sets.
    /// If it changes nothing, nothing is written. The exception is a request with arguments for a
    /// resource with `INPUT_ONLY` fields, since an argument could be a guess at one.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the request is invalid, `NOT_FOUND` if the resource is missing,
    /// `FAILED_PRECONDITION` if it is deleted, `ABORTED` if the etag is stale, and what `edit` returns.
    #[cfg(feature = "changes")]
    fn plan_edit(
        &self,
        stored: Option<Self::Resource>,
        edit: impl FnOnce(&mut Self::Resource) -> Result<(), Error>,
    ) -> Result<Change<Self::Resource>, Error> {
        validate(self)?;
        plan::edit(self, stored, edit)
    }
}

#[cfg(feature = "changes")]
fn validate<Q: TargetRequest>(request: &Q) -> Result<(), Error> {
    request.validate_request()?;
    request.target_name().map(drop)
}
