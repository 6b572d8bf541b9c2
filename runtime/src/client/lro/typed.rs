//! Between one RPC's types and the untyped `google.longrunning.Operation`.

use std::fmt;
use std::marker::PhantomData;

use prost::Message;
use tonic::{Response, Status};

use super::operation::Operation;
use super::wire::{Outcome, RawOperation, TypeNames, from_status, malformed, pack};
use crate::error::{Error, OWN_DOMAIN};

/// The operations of one RPC, with the response `R` and the metadata `M`. `O` is your crate's
/// `google.longrunning.Operation`.
///
/// The generated module `<service>_operations` has a constant for each long-running RPC.
///
/// ```
/// # use doc_api::{ExportBooksMetadata, ExportBooksResponse, library_operations};
/// use library_operations::EXPORT_BOOKS;
///
/// // A server builds the `google.longrunning.Operation` to return.
/// let metadata = ExportBooksMetadata { progress_percent: 100 };
/// let response = ExportBooksResponse { uri: "exports/1.csv".into() };
/// let untyped = EXPORT_BOOKS.succeeded("operations/1", &metadata, &response);
///
/// // A client gets the types back.
/// let operation = EXPORT_BOOKS.read(&untyped)?;
/// assert_eq!(operation.result().unwrap()?, response);
/// # Ok::<(), tonic::Status>(())
/// ```
pub struct OperationType<R, M, O> {
    names: TypeNames,
    types: PhantomData<fn(R, M) -> O>,
}

impl<R, M, O> OperationType<R, M, O> {
    #[doc(hidden)]
    #[must_use]
    pub const fn new(response: &'static str, metadata: &'static str) -> Self {
        Self { names: TypeNames { response, metadata, domain: OWN_DOMAIN }, types: PhantomData }
    }

    #[doc(hidden)]
    #[must_use]
    pub const fn in_domain(mut self, domain: &'static str) -> Self {
        self.names.domain = domain;
        self
    }

    /// A handle on the operation called `name`. Nothing else is known of it until it is polled.
    pub fn resume(self, name: impl Into<String>) -> Operation<R, M> {
        Operation::new(
            RawOperation { name: name.into(), ..RawOperation::default() },
            self.names,
            false,
        )
    }
}

impl<R: Message, M: Message, O: Message + Default> OperationType<R, M, O> {
    /// Gives its types to an operation that came from elsewhere, such as from `ListOperations`.
    ///
    /// # Errors
    ///
    /// `INTERNAL` if `O` is not encoded as `google.longrunning.Operation` is.
    pub fn read(self, operation: &O) -> Result<Operation<R, M>, Error> {
        let raw = RawOperation::decode(operation.encode_to_vec().as_slice()).map_err(|error| {
            malformed(format!("not a google.longrunning.Operation: {error}"))
                .in_domain(self.names.domain)
        })?;
        Ok(Operation::new(raw, self.names, true))
    }

    #[doc(hidden)]
    pub fn started(self, reply: Result<Response<O>, Status>) -> Result<Operation<R, M>, Status> {
        Ok(self.read(reply?.get_ref())?)
    }

    /// Builds an operation that is not done, for a server to return.
    pub fn running(self, name: impl Into<String>, metadata: &M) -> O {
        self.build(name.into(), metadata, None)
    }

    /// Builds an operation that ended with `response`, for a server to return.
    pub fn succeeded(self, name: impl Into<String>, metadata: &M, response: &R) -> O {
        let outcome = Outcome::Response(pack(self.names.response, response));
        self.build(name.into(), metadata, Some(outcome))
    }

    /// Builds an operation that ended with `error`, for a server to return. The error is a `Status` or an
    /// [`Error`], and keeps its `google.rpc` details.
    pub fn failed(self, name: impl Into<String>, metadata: &M, error: impl Into<Status>) -> O {
        self.build(name.into(), metadata, Some(Outcome::Error(from_status(&error.into()))))
    }

    fn build(self, name: String, metadata: &M, outcome: Option<Outcome>) -> O {
        let metadata = Some(pack(self.names.metadata, metadata));
        let raw = RawOperation { name, metadata, done: outcome.is_some(), outcome };
        // The generator has checked that `O` has these fields, so they decode.
        O::decode(raw.encode_to_vec().as_slice()).unwrap_or_default()
    }
}

impl<R, M, O> Clone for OperationType<R, M, O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, M, O> Copy for OperationType<R, M, O> {}

impl<R, M, O> fmt::Debug for OperationType<R, M, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OperationType")
            .field("response", &self.names.response)
            .field("metadata", &self.names.metadata)
            .finish()
    }
}
