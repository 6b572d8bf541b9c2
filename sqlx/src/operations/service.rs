//! `google.longrunning.Operations` as a tonic service.

use std::convert::Infallible;
use std::fmt;
use std::task::{Context, Poll};

use prost::Message;
use tonic::codegen::{Body, BoxFuture, Service, StdError, http};
use tonic::server::{Grpc, NamedService, UnaryService};
use tonic::{Request, Response, Status};
use tonic_prost::ProstCodec;

use super::messages::{ListRequest, Named};
use crate::backend::Backend;
use crate::error::Error;
use crate::store::generated::{Rpc, Verb};
use crate::store::{Caller, Store};

const NAME: &str = "google.longrunning.Operations";

static GET: Rpc = Rpc::new(NAME, "GetOperation", Verb::Get).names(&[&[1]]);
static WAIT: Rpc = Rpc::new(NAME, "WaitOperation", Verb::Get).names(&[&[1]]);
static LIST: Rpc =
    Rpc::new(NAME, "ListOperations", Verb::List).unread(&[(&[5], "return_partial_success")]);
static DELETE: Rpc = Rpc::new(NAME, "DeleteOperation", Verb::Delete).names(&[&[1]]);
static CANCEL: Rpc = Rpc::new(NAME, "CancelOperation", Verb::Custom).names(&[&[1]]);

/// The service `google.longrunning.Operations`, for a tonic server. [`Store::operations`] gives it.
///
/// Each call passes the store's [`Access`](crate::Access), and sees the operations that
/// [`operation_owners`](crate::Access::operation_owners) allows. To it, Wait has the verb `Get`, and Cancel
/// has `Custom`.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// use prost_aip::lro::OperationsClient;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// # let store = open(builder().await?.table(books()?), prost_aip_sqlx::Anyone).await?;
/// # let types = prost_aip::lro::OperationType::<Book, (), Operation>::new("library.Book", "google.protobuf.Empty");
/// let operation = types.read(store.start(LEND_BOOK, lend(DUNE)).await?.get_ref())?;
///
/// // A server would call `add_service(store.operations())`.
/// let mut client = OperationsClient::new(store.operations());
/// operation.cancel(&mut client).await?;
/// assert_eq!(operation.wait(&mut client).await.unwrap_err().code(), tonic::Code::Cancelled);
/// # Ok(())
/// # }
/// ```
pub struct OperationsService<DB: Backend>(Store<DB>);

impl<DB: Backend> Store<DB> {
    /// The service by which clients follow this store's operations: Get, List, Cancel, Delete and Wait.
    #[must_use]
    pub fn operations(&self) -> OperationsService<DB> {
        OperationsService(self.clone())
    }
}

impl<DB: Backend> NamedService for OperationsService<DB> {
    const NAME: &'static str = NAME;
}

impl<DB: Backend, B> Service<http::Request<B>> for OperationsService<DB>
where
    B: Body<Error: Into<StdError> + Send> + Send + 'static,
{
    type Response = http::Response<tonic::body::Body>;
    type Error = Infallible;
    type Future = BoxFuture<Self::Response, Infallible>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: http::Request<B>) -> Self::Future {
        macro_rules! route {
            ($rpc:ident, $request:ty, $method:ident) => {{
                let method = |store: Store<DB>, caller: Caller, request: $request| async move {
                    store.shared().$method(&caller, &request).await
                };
                let unary = Unary { store: self.0.clone(), rpc: &$rpc, method };
                Box::pin(
                    async move { Ok(Grpc::new(ProstCodec::default()).unary(unary, request).await) },
                )
            }};
        }
        match request.uri().path().strip_prefix("/google.longrunning.Operations/") {
            Some("GetOperation") => route!(GET, Named, get_operation),
            Some("WaitOperation") => route!(WAIT, Named, wait_operation),
            Some("ListOperations") => route!(LIST, ListRequest, list_operations),
            Some("DeleteOperation") => route!(DELETE, Named, delete_operation),
            Some("CancelOperation") => route!(CANCEL, Named, cancel_operation),
            _ => Box::pin(async { Ok(Status::unimplemented("no such method").into_http()) }),
        }
    }
}

struct Unary<DB: Backend, F> {
    store: Store<DB>,
    rpc: &'static Rpc,
    method: F,
}

impl<DB: Backend, Q: Message + 'static, T: Send, F, A> UnaryService<Q> for Unary<DB, F>
where
    F: FnOnce(Store<DB>, Caller, Q) -> A + Copy + Send + 'static,
    A: Future<Output = Result<T, Error>> + Send,
{
    type Response = T;
    type Future = BoxFuture<Response<T>, Status>;

    fn call(&mut self, request: Request<Q>) -> Self::Future {
        let (store, rpc, method) = (self.store.clone(), self.rpc, self.method);
        Box::pin(async move {
            let own = store.clone();
            let handler = move |request: Request<Q>| async move {
                let (caller, domain) = (Caller::of(&request)?, own.shared().domain());
                rpc.check_unread(request.get_ref()).map_err(|error| error.with_domain(domain))?;
                let answer = method(own, caller, request.into_inner()).await;
                Ok(Response::new(answer.map_err(|error| error.in_domain(domain))?))
            };
            store.call(rpc, request, handler).await
        })
    }
}

impl<DB: Backend> Clone for OperationsService<DB> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<DB: Backend> fmt::Debug for OperationsService<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OperationsService").finish_non_exhaustive()
    }
}
