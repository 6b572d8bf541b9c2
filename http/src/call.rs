//! One HTTP request, from its binding to its response.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::header::{ALLOW, CONTENT_LENGTH, CONTENT_TYPE, HOST, TE};
use http::request::Parts;
use http::uri::{Authority, Scheme};
use http::{HeaderValue, Method, Request, Response, StatusCode, Uri, Version};
use http_body::Body as _;
use tokio::time::Instant;
use tonic::body::Body;
use tonic::{Code, Status};
use tower_service::Service;

use crate::api::binding::Binding;
use crate::api::schema::Schema;
use crate::headers::{self, GRPC_TIMEOUT, keep_metadata};
use crate::refusal::{Refusal, quote};
use crate::request::message::Encoder;
use crate::request::query::Query;
use crate::response::failure::Failure;
use crate::response::render::Renderer;
use crate::response::reply::{reply, whole};
use crate::settings::Settings;

pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// tonic's server times `grpc-timeout` too, outside every layer, and answers in gRPC with the HTTP
/// status 200. Ours must run out first, on a clock that ticks in milliseconds.
const HEAD_START: Duration = Duration::from_millis(2);

pub struct Call {
    pub schema: Arc<Schema>,
    pub binding: Arc<Binding>,
    pub settings: Arc<Settings>,
    /// The values of the path's variables.
    pub captures: Vec<String>,
    pub deadline: Option<Instant>,
}

pub fn deadline(request: &Parts, settings: &Settings) -> Result<Option<Instant>, Refusal> {
    let asked = headers::timeout(&request.headers)?.map(|it| it.saturating_sub(HEAD_START));
    let shortest = asked.into_iter().chain(settings.timeout).min();
    Ok(shortest.and_then(|timeout| Instant::now().checked_add(timeout)))
}

impl Call {
    /// `inner` is ready. Dropping the future, or the response's body, drops the call.
    pub async fn run<S, B>(self, inner: S, head: Parts, body: Body) -> Response<Body>
    where
        S: Service<Request<Body>, Response = Response<B>, Error: Into<BoxError>>,
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        let is_head = head.method == Method::HEAD;
        let answer = self.answer(inner, head, body);
        let outcome = match self.deadline {
            None => answer.await,
            Some(deadline) => {
                tokio::time::timeout_at(deadline, answer).await.unwrap_or_else(|_| {
                    let (status, code) = (StatusCode::GATEWAY_TIMEOUT, Code::DeadlineExceeded);
                    Err(self.refuse(Refusal::new(
                        status,
                        code,
                        "TIMED_OUT",
                        "the call took too long",
                    )))
                })
            }
        };
        let response = outcome.unwrap_or_else(|it| it.into_response(&self.schema).map(whole));
        if is_head { without_body(response) } else { response }
    }

    fn refuse(&self, refusal: Refusal) -> Failure {
        Failure::refused(refusal, &self.binding.domain)
    }

    async fn answer<S, B>(
        &self,
        mut inner: S,
        head: Parts,
        body: Body,
    ) -> Result<Response<Body>, Failure>
    where
        S: Service<Request<Body>, Response = Response<B>, Error: Into<BoxError>>,
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        let (request, renderer) =
            self.grpc_request(head, body).await.map_err(|refusal| self.refuse(refusal))?;
        let response =
            inner.call(request).await.map_err(|error| Status::from_error(error.into()))?;
        Ok(reply(response.map(Body::new), renderer).await)
    }

    /// Also gives what writes the response as the client wants it.
    async fn grpc_request(
        &self,
        mut head: Parts,
        body: Body,
    ) -> Result<(Request<Body>, Renderer), Refusal> {
        let Self { schema, binding, settings, captures, .. } = self;
        let body =
            crate::request::body::read(&head, body, binding.takes_raw_body, settings).await?;
        let Query { fields, style, selection } = Query::parse(&head, schema, binding, settings)?;
        let encoder = Encoder::new(schema, binding, settings, captures, fields);
        let frames = encoder.encode(&head.headers, body).await?;
        let (schema, binding) = (Arc::clone(schema), Arc::clone(binding));
        let renderer = Renderer { schema, binding, style, selection };

        head.uri = grpc_uri(&head, &self.binding);
        (head.method, head.version) = (Method::POST, Version::HTTP_2);
        let timeout = head.headers.remove(GRPC_TIMEOUT);
        keep_metadata(&mut head.headers);
        head.headers.extend(timeout.map(|timeout| (GRPC_TIMEOUT, timeout)));
        head.headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
        head.headers.insert(TE, HeaderValue::from_static("trailers"));
        Ok((Request::from_parts(head, frames.into_body()), renderer))
    }
}

/// The host moves from its header into the URI, where HTTP/2 has it.
fn grpc_uri(head: &Parts, binding: &Binding) -> Uri {
    let host = || Authority::try_from(head.headers.get(HOST)?.as_bytes()).ok();
    let mut parts = http::uri::Parts::default();
    parts.authority = head.uri.authority().cloned().or_else(host);
    parts.scheme =
        parts.authority.as_ref().map(|_| head.uri.scheme().cloned().unwrap_or(Scheme::HTTP));
    parts.path_and_query = Some(binding.grpc_path.clone());
    Uri::from_parts(parts).unwrap_or_else(|_| binding.grpc_path.clone().into())
}

pub fn without_body(response: Response<Body>) -> Response<Body> {
    let (mut head, body) = response.into_parts();
    head.headers.extend(body.size_hint().exact().map(|length| (CONTENT_LENGTH, length.into())));
    Response::from_parts(head, Body::empty())
}

/// A 404, or a 405 if the path has the methods in `allowed`.
pub fn unmatched(request: &Parts, allowed: BTreeSet<&str>) -> Refusal {
    let path = quote(request.uri.path());
    if allowed.is_empty() {
        let description = format!("no method has the path {path}");
        return Refusal::new(StatusCode::NOT_FOUND, Code::NotFound, "UNKNOWN_PATH", description);
    }
    let allowed = Vec::from_iter(allowed).join(", ");
    let description = format!("{path} takes {allowed}, not {}", quote(request.method.as_str()));
    let status = StatusCode::METHOD_NOT_ALLOWED;
    let refusal = Refusal::new(status, Code::Unimplemented, "METHOD_NOT_ALLOWED", description);
    match allowed.try_into() {
        Ok(allowed) => refusal.with_header(ALLOW, allowed),
        Err(_) => refusal,
    }
}
