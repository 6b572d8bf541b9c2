//! What surrounds every call: its span, its time limit and `Access`.

use std::pin::pin;
use std::sync::OnceLock;

use prost_aip::store::internal;
use prost_aip::{Code, Message};
use tonic::metadata::MetadataMap;
use tonic::{Extensions, Request, Response, Status};
use tracing::{Instrument, Span, field};

use super::access::{Call, Caller};
use super::rpc::Rpc;
use super::{Shared, Store};
use crate::backend::Backend;
use crate::error::Error;

/// Shows that a store's `Access` has let a request in. It travels in the request's extensions.
#[derive(Clone)]
pub(super) struct Admission {
    store: u64,
    pub rpc: Rpc,
    pub caller: Caller,
}

/// The RPC that a request is for.
#[derive(Clone, Copy)]
pub(super) enum Route {
    Standard(&'static Rpc),
    /// Whichever it was let in for.
    Custom,
}

fn span(rpc: &Rpc) -> Span {
    let (service, rpc) = (rpc.service, rpc.name);
    tracing::info_span!("call", service, rpc, caller = field::Empty, code = field::Empty)
}

async fn traced<T>(span: Span, call: impl Future<Output = Result<T, Status>>) -> Result<T, Status> {
    let result = call.instrument(span.clone()).await;
    span.record(
        "code",
        field::debug(result.as_ref().map_or_else(Status::code, |_| tonic::Code::Ok)),
    );
    result
}

impl<DB: Backend> Shared<DB> {
    pub(super) async fn in_time<T, E: From<Error>>(
        &self,
        call: impl Future<Output = Result<T, E>>,
    ) -> Result<T, E> {
        tokio::time::timeout(self.time_limit, call).await.unwrap_or_else(|_| {
            let message =
                format!("the call took longer than the server allows, {:?}", self.time_limit);
            let error = prost_aip::Error::new(Code::DeadlineExceeded, "CALL_TIMEOUT", message);
            Err(Error::from(error.with_domain(self.tables.domain())).into())
        })
    }

    async fn authorize(
        &self,
        span: &Span,
        rpc: &Rpc,
        (metadata, extensions): (&MetadataMap, &Extensions),
        find_names: &(dyn Fn() -> Vec<String> + Sync),
    ) -> Result<Admission, Status> {
        let call = Call { metadata, extensions, rpc, find_names, names: OnceLock::new() };
        let caller = self.access.authorize(&call).await?;
        span.record("caller", caller.id());
        Ok(Admission { store: self.id, rpc: *rpc, caller })
    }
}

impl<DB: Backend> Store<DB> {
    /// Runs any handler of the server's, once `Access` has let its request in.
    pub(crate) async fn call<Q: prost::Message, T, F: Future<Output = Result<T, Status>>>(
        &self,
        rpc: &Rpc,
        mut request: Request<Q>,
        handler: impl FnOnce(Request<Q>) -> F,
    ) -> Result<T, Status> {
        let span = span(rpc);
        let call = async {
            let head = (request.metadata(), request.extensions());
            let admission =
                self.0.authorize(&span, rpc, head, &|| rpc.names_in(request.get_ref())).await?;
            request.extensions_mut().insert(admission);
            handler(request).await
        };
        // Each future that took it by value would copy all its state, and keep room for two copies.
        let call = pin!(call);
        traced(span.clone(), self.0.in_time(call)).await
    }

    /// The same for a stream of requests, which lasts as long as its client likes.
    pub(super) async fn call_streaming<Q, T, F: Future<Output = Result<T, Status>>>(
        &self,
        rpc: &Rpc,
        request: Request<Q>,
        handler: impl FnOnce(Request<Q>) -> F,
    ) -> Result<T, Status> {
        let (span, (metadata, mut extensions, stream)) = (span(rpc), request.into_parts());
        let call = async {
            let admission = self.0.authorize(&span, rpc, (&metadata, &extensions), &Vec::new);
            let admission = self.0.in_time(admission).await?;
            extensions.insert(admission);
            handler(Request::from_parts(metadata, extensions, stream)).await
        };
        traced(span.clone(), call).await
    }

    /// Runs a method of the store's. A request that has not been let in for it is authorized first.
    pub(super) async fn serve<Q, T, F>(
        &self,
        route: Route,
        request: Request<Q>,
        method: impl FnOnce(Admission, Q) -> F,
    ) -> Result<Response<T>, Status>
    where
        Q: Message + prost::Message,
        F: Future<Output = Result<T, Error>>,
    {
        let (metadata, mut extensions, request) = request.into_parts();
        let (rpc, is_custom) = match route {
            Route::Standard(rpc) => (*rpc, false),
            Route::Custom => (Rpc::of_request::<Q>(), true),
        };
        let fits = |it: &Admission| it.store == self.0.id && (is_custom || it.rpc.is(&rpc));
        let seen = extensions.remove::<Admission>().filter(fits);
        let span = if seen.is_some() { Span::none() } else { span(&rpc) };
        let call = async {
            let admission = if let Some(admission) = seen {
                admission
            } else {
                let find_names =
                    || if is_custom { own_names(&request) } else { rpc.names_in(&request) };
                self.0.authorize(&span, &rpc, (&metadata, &extensions), &find_names).await?
            };
            // Whatever RPC a custom method serves, its answer is its own to make.
            let is_long_running = rpc.is_long_running;
            let admission =
                Admission { rpc: Rpc { is_long_running, ..admission.rpc }, ..admission };
            let checked = self.0.tables.check_needs(&[&admission.rpc]);
            let checked = checked.and_then(|()| Ok(rpc.check_unread(&request)?));
            checked.map_err(Error::in_domain_of::<Q>)?;
            Ok(Response::new(method(admission, request).await.map_err(Error::in_domain_of::<Q>)?))
        };
        let call = pin!(call);
        traced(span.clone(), self.0.in_time(call)).await
    }
}

fn own_names<Q: Message>(request: &Q) -> Vec<String> {
    internal::own_names(request).into_iter().filter(|it| !it.is_empty()).map(Into::into).collect()
}
