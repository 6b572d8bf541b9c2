//! The types of one long-running RPC.

use std::fmt;
use std::marker::PhantomData;

use prost::Message;
use prost_aip::__private::RawOperation;
use prost_aip::lro::OperationType;

use crate::error::Error;

/// A long-running RPC with the request `Q`, the response `R` and the metadata `M`. `O` is your crate's
/// `google.longrunning.Operation`.
///
/// The generated module `<service>_store::jobs` has a constant for each. It joins the handler that
/// [starts](crate::Store::start) a job to the [function](crate::StoreBuilder::job) that carries it out.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// # let store = open(builder().await?.table(books()?), prost_aip_sqlx::Anyone).await?;
/// // `LEND_BOOK` is from `library_store::jobs`.
/// let operation = store.start(LEND_BOOK, lend(DUNE)).await?.into_inner();
/// assert!(operation.name.starts_with("operations/") && !operation.done);
/// # Ok(())
/// # }
/// ```
pub struct JobType<Q, R, M, O> {
    pub(super) format: Format<R, M>,
    types: PhantomData<fn(Q) -> O>,
}

/// How an RPC's operations are written.
pub(super) struct Format<R, M> {
    /// `package.Service/Method`.
    pub rpc: &'static str,
    types: OperationType<R, M, RawOperation>,
    clear_response: fn(&mut R),
    clear_metadata: fn(&mut M),
}

impl<Q, R, M, O> JobType<Q, R, M, O> {
    #[doc(hidden)]
    #[must_use]
    pub const fn new(rpc: &'static str, response: &'static str, metadata: &'static str) -> Self {
        let types = OperationType::new(response, metadata);
        let format = Format { rpc, types, clear_response: |_| {}, clear_metadata: |_| {} };
        Self { format, types: PhantomData }
    }

    #[doc(hidden)]
    #[must_use]
    pub const fn with_secrets_in_response(mut self) -> Self
    where
        R: prost_aip::Message,
    {
        self.format.clear_response = R::clear_input_only;
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub const fn with_secrets_in_metadata(mut self) -> Self
    where
        M: prost_aip::Message,
    {
        self.format.clear_metadata = M::clear_input_only;
        self
    }
}

impl<Q, R: Message + Default, M: Message + Default, O: Message + Default> JobType<Q, R, M, O> {
    /// The operation of a standard method, which the store has yet to name.
    #[doc(hidden)]
    pub fn done(self, response: R) -> O {
        convert(&self.format.write("", M::default(), Some(response)))
    }
}

impl<R: Message + Default, M: Message + Default> Format<R, M> {
    /// It is done if it has a response. Neither part keeps its `INPUT_ONLY` fields.
    pub fn write(&self, name: &str, mut metadata: M, response: Option<R>) -> RawOperation {
        (self.clear_metadata)(&mut metadata);
        let Some(mut response) = response else { return self.types.running(name, &metadata) };
        (self.clear_response)(&mut response);
        self.types.succeeded(name, &metadata, &response)
    }

    pub fn metadata(&self, operation: &RawOperation) -> Result<M, Error> {
        Ok(self.types.read(operation)?.metadata()?.unwrap_or_default())
    }
}

/// Between two types of `google.longrunning.Operation`. The generator has checked that the user's fits.
pub(super) fn convert<T: Message + Default>(operation: &impl Message) -> T {
    T::decode(&*operation.encode_to_vec()).unwrap_or_default()
}

impl<R, M> Clone for Format<R, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, M> Copy for Format<R, M> {}

impl<Q, R, M, O> Clone for JobType<Q, R, M, O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Q, R, M, O> Copy for JobType<Q, R, M, O> {}

impl<Q, R, M, O> fmt::Debug for JobType<Q, R, M, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("JobType").field(&self.format.rpc).finish()
    }
}
