//! Tells gRPC from HTTP, and a request that has a binding from one that has none.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use http::request::Parts;
use http::{Method, Request, Response};
use pin_project_lite::pin_project;
use tonic::body::Body;
use tower_service::Service;

use crate::api::binding::Binding;
use crate::api::load::Api;
use crate::api::router::Route;
use crate::call::{BoxError, Call, unmatched, without_body};
use crate::deadline::Deadline;
use crate::documents::Documents;
use crate::refusal::Refusal;
use crate::request::message::capture;
use crate::request::method::{OVERRIDE, overridden};
use crate::response::failure::Failure;
use crate::response::reply::{is_grpc, whole};
use crate::settings::Settings;

/// A gRPC service that also answers HTTP and JSON. [`HttpLayer`](crate::HttpLayer) makes one.
///
/// Around a `Channel`, it is an HTTP proxy for a gRPC server that runs elsewhere:
///
/// ```
/// # use doc_api::{DESCRIPTOR_SET, send, services};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// use prost_aip_http::{HttpLayer, HttpService};
/// use tonic::transport::Channel;
/// use tower::Layer;
///
/// # let incoming = tonic::transport::server::TcpIncoming::bind("127.0.0.1:0".parse()?)?;
/// # let server_url = format!("http://{}", incoming.local_addr()?);
/// # tokio::spawn(tonic::transport::Server::builder().add_routes(services()).serve_with_incoming(incoming));
/// let channel = Channel::from_shared(server_url)?.connect().await?;
/// let proxy: HttpService<Channel> = HttpLayer::new(DESCRIPTOR_SET)?.layer(channel);
///
/// let (status, body) = send(&proxy, "GET /v1/shelves/fiction/books/dune?readMask=title", "").await;
/// assert_eq!((status, body.as_str()), (200, r#"{"title":"Dune"}"#));
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct HttpService<S> {
    inner: S,
    api: Arc<Api>,
    settings: Arc<Settings>,
    documents: Arc<Documents>,
}

impl<S> HttpService<S> {
    pub(crate) fn new(
        inner: S,
        api: Arc<Api>,
        settings: Arc<Settings>,
        documents: Arc<Documents>,
    ) -> Self {
        Self { inner, api, settings, documents }
    }

    /// The call to make, or why not and the binding if there is one. Only a request that becomes a call
    /// is changed.
    fn route(&self, head: &mut Parts) -> Result<Call, (Refusal, Option<Arc<Binding>>)> {
        let Self { api, settings, .. } = self;
        let method = if settings.method_override {
            overridden(head).map_err(|refusal| (refusal, self.binding_as_sent(head)))?
        } else {
            head.method.clone()
        };
        let (binding, segments) = match api.router.find(&method, head.uri.path()) {
            Route::Found(binding, segments) => (binding, segments),
            Route::Missing(mut allowed) => {
                if self.documents.has(head.uri.path()) {
                    allowed.extend(["GET", "HEAD"]);
                }
                return Err((unmatched(&method, head.uri.path(), allowed), None));
            }
        };
        let refuse = |refusal| (refusal, Some(Arc::clone(binding)));
        let is_stream = binding.rpc.is_server_streaming();
        let call = Call {
            captures: capture(binding, &segments).map_err(refuse)?,
            deadline: Deadline::new(&head.headers, settings.timeout, is_stream).map_err(refuse)?,
            schema: Arc::clone(&api.schema),
            binding: Arc::clone(binding),
            settings: Arc::clone(settings),
        };
        if settings.method_override {
            head.method = method;
            head.headers.remove(OVERRIDE);
        }
        Ok(call)
    }

    fn binding_as_sent(&self, head: &Parts) -> Option<Arc<Binding>> {
        match self.api.router.find(&head.method, head.uri.path()) {
            Route::Found(binding, _) => Some(Arc::clone(binding)),
            Route::Missing(_) => None,
        }
    }

    /// tonic would run an RPC whatever the content type, even a form's. Preflights may pass.
    fn may_pass_on(&self, head: &Parts) -> bool {
        let service = head.uri.path().split('/').nth(1).unwrap_or_default();
        self.settings.pass_unmatched
            && (head.method == Method::OPTIONS
                || self.api.schema.pool.get_service_by_name(service).is_none())
    }
}

impl<S: fmt::Debug> fmt::Debug for HttpService<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("HttpService").field("inner", &self.inner).finish_non_exhaustive()
    }
}

impl<S, RequestBody, ResponseBody> Service<Request<RequestBody>> for HttpService<S>
where
    S: Service<Request<Body>, Response = Response<ResponseBody>> + Clone + Send + 'static,
    S::Future: Send,
    S::Error: Into<BoxError>,
    RequestBody: http_body::Body<Data = Bytes> + Send + 'static,
    RequestBody::Error: Into<BoxError>,
    ResponseBody: http_body::Body<Data = Bytes> + Send + 'static,
    ResponseBody::Error: Into<BoxError>,
{
    type Response = Response<Body>;
    type Error = S::Error;
    type Future = ResponseFuture<S::Future, S::Error>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request<RequestBody>) -> Self::Future {
        let request = request.map(Body::new);
        if is_grpc(request.headers()) {
            return ResponseFuture { state: State::Grpc { future: self.inner.call(request) } };
        }
        let (mut head, body) = request.into_parts();
        if let Some(response) = self.documents.answer(&head) {
            let response =
                if head.method == Method::HEAD { without_body(response) } else { response };
            return ResponseFuture {
                state: State::Http { future: Box::pin(async { Ok(response) }) },
            };
        }
        // The service that `poll_ready` readied goes with the request, and a clone stays.
        let clone = self.inner.clone();
        let mut inner = std::mem::replace(&mut self.inner, clone);
        let future: BoxFuture<S::Error> = match self.route(&mut head) {
            Ok(call) => Box::pin(async move { Ok(call.run(inner, head, body).await) }),
            Err((refusal, binding)) => {
                let is_passed_on = binding.is_none() && self.may_pass_on(&head);
                let (api, is_head) = (Arc::clone(&self.api), head.method == Method::HEAD);
                Box::pin(async move {
                    if is_passed_on {
                        let response = inner.call(Request::from_parts(head, body)).await?;
                        // tonic answers a path that it does not know in gRPC, with the status 200.
                        if response.headers().get("grpc-status").is_none_or(|code| code != "12") {
                            return Ok(response.map(Body::new));
                        }
                    }
                    Ok(refuse(refusal, &api, binding.as_deref(), is_head))
                })
            }
        };
        ResponseFuture { state: State::Http { future } }
    }
}

fn refuse(refusal: Refusal, api: &Api, binding: Option<&Binding>, is_head: bool) -> Response<Body> {
    let (rpc, domain) = binding.map_or(("", &api.domain), |it| (it.rpc.full_name(), &it.domain));
    let failure = Failure::refused(refusal, domain).reported(rpc, domain);
    let response = failure.into_response(&api.schema).map(whole);
    if is_head { without_body(response) } else { response }
}

type BoxFuture<E> = Pin<Box<dyn Future<Output = Result<Response<Body>, E>> + Send>>;

pin_project! {
    /// The future of an [`HttpService`]'s response. Dropping it cancels the call.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, services};
    /// # use prost_aip_http::{HttpLayer, ResponseFuture};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// use tower::{Layer, Service, ServiceExt};
    ///
    /// let mut service = HttpLayer::new(DESCRIPTOR_SET)?.layer(services());
    /// let request = http::Request::get("/v1/shelves/fiction/books/lost").body(String::new())?;
    ///
    /// let ready = ServiceExt::<http::Request<String>>::ready(&mut service).await?;
    /// let response: ResponseFuture<_, _> = ready.call(request);
    /// assert_eq!(response.await?.status(), 404);
    /// # Ok(())
    /// # }
    /// ```
    #[must_use = "futures do nothing unless they are polled"]
    pub struct ResponseFuture<F, E> {
        #[pin]
        state: State<F, E>,
    }
}

pin_project! {
    #[project = StateProjection]
    enum State<F, E> {
        Grpc { #[pin] future: F },
        Http { future: BoxFuture<E> },
    }
}

impl<F, E, B> Future for ResponseFuture<F, E>
where
    F: Future<Output = Result<Response<B>, E>>,
    B: http_body::Body<Data = Bytes> + Send + 'static,
    B::Error: Into<BoxError>,
{
    type Output = Result<Response<Body>, E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        match self.project().state.project() {
            StateProjection::Grpc { future } => future.poll(context).map_ok(|it| it.map(Body::new)),
            StateProjection::Http { future } => future.as_mut().poll(context),
        }
    }
}

impl<F, E> fmt::Debug for ResponseFuture<F, E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
