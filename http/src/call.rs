//! One HTTP request, from its binding to its response.

use std::collections::BTreeSet;
use std::sync::Arc;

use bytes::Bytes;
use http::header::{ALLOW, CONTENT_LENGTH, CONTENT_TYPE, HOST, TE, WWW_AUTHENTICATE};
use http::request::Parts;
use http::uri::{Authority, Scheme};
use http::{HeaderValue, Method, Request, Response, StatusCode, Uri, Version};
use http_body::Body as _;
use tonic::body::Body;
use tonic::{Code, Status};
use tower_service::Service;

use crate::api::binding::{Binding, BodyTarget};
use crate::api::schema::Schema;
use crate::conditions::{self, read::Conditions};
use crate::deadline::{Deadline, GRPC_TIMEOUT};
use crate::headers::{keep_metadata, make_legal};
use crate::refusal::{Refusal, quote};
use crate::request::framing::Framed;
use crate::request::message::Encoder;
use crate::request::query::Query;
use crate::response::causes::{Circumstances, of_transport};
use crate::response::failure::Failure;
use crate::response::format::Format;
use crate::response::render::Renderer;
use crate::response::reply::{Delivery, reply, whole};
use crate::settings::Settings;

pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub struct Call {
    pub schema: Arc<Schema>,
    pub binding: Arc<Binding>,
    pub settings: Arc<Settings>,
    /// The values of the path's variables.
    pub captures: Vec<String>,
    pub deadline: Deadline,
}

impl Call {
    /// `inner` is ready. Dropping the future, or the response's body, drops the call.
    pub async fn run<S, B>(self, inner: S, head: Parts, body: Body) -> Response<Body>
    where
        S: Service<Request<Body>, Response = Response<B>, Error: Into<BoxError>>,
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        let is_head = head.method == Method::HEAD;
        let mut circumstances =
            Circumstances { deadline: self.deadline.to_end, ..Circumstances::default() };
        let answer = self.answer(inner, head, body, &mut circumstances);
        let outcome = match self.deadline.to_begin {
            None => answer.await,
            Some(deadline) => tokio::time::timeout_at(deadline, answer)
                .await
                .unwrap_or_else(|_| Err(self.refuse(Refusal::timed_out()))),
        };
        let response =
            outcome.unwrap_or_else(|it| self.fail(circumstances.explain(it, &self.binding)));
        if is_head { without_body(response) } else { response }
    }

    fn refuse(&self, refusal: Refusal) -> Failure {
        Failure::refused(refusal, &self.binding.domain)
    }

    fn fail(&self, failure: Failure) -> Response<Body> {
        let mut response = failure.into_response(&self.schema).map(whole);
        if response.status() == StatusCode::UNAUTHORIZED {
            let challenge = self.settings.www_authenticate.clone();
            response.headers_mut().entry(WWW_AUTHENTICATE).or_insert(challenge);
        }
        response
    }

    async fn answer<S, B>(
        &self,
        mut inner: S,
        mut head: Parts,
        body: Body,
        circumstances: &mut Circumstances,
    ) -> Result<Response<Body>, Failure>
    where
        S: Service<Request<Body>, Response = Response<B>, Error: Into<BoxError>>,
        B: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        let refuse = |refusal| self.refuse(refusal);
        let (mut frames, renderer) = self.transcode(&head, body).await.map_err(refuse)?;
        let conditions = if head.method.is_safe() {
            Conditions::of_read(&head, &self.binding, &frames, renderer.selection.is_some())
        } else {
            circumstances.has_if_match =
                conditions::write::apply(&head, &self.binding, &mut frames).map_err(refuse)?;
            Conditions::default()
        };
        let delivery = self.delivery(&head, conditions);
        circumstances.largest_message = frames.largest_message();
        self.make_grpc(&mut head).map_err(refuse)?;
        let response = inner.call(Request::from_parts(head, frames.into_body())).await;
        let response =
            response.map_err(|error| of_transport(Status::from_error(error.into()), false))?;
        reply(response.map(Body::new), renderer, delivery, *circumstances).await
    }

    /// The gRPC body, and what writes the response as the client wants it.
    async fn transcode(&self, head: &Parts, body: Body) -> Result<(Framed, Renderer), Refusal> {
        let Self { schema, binding, settings, captures, .. } = self;
        let body = crate::request::body::read(head, body, binding.takes_raw_body, settings).await?;
        let query = Query::parse(head, schema, binding, settings)?;
        let encoder = Encoder::new(schema, binding, settings, captures, query.fields);
        let frames = if self.is_empty_stream(head, &body) {
            Framed::default()
        } else {
            encoder.encode(&head.headers, body).await?
        };
        let (schema, binding) = (Arc::clone(schema), Arc::clone(binding));
        Ok((frames, Renderer { schema, binding, style: query.style, selection: query.selection }))
    }

    /// A binding that takes no body has its one message in the URL, and an empty file has a content type.
    fn is_empty_stream(&self, head: &Parts, body: &[u8]) -> bool {
        self.binding.rpc.is_client_streaming()
            && match self.binding.body {
                BodyTarget::Nothing => false,
                _ if self.binding.takes_raw_body => {
                    body.is_empty() && !head.headers.contains_key(CONTENT_TYPE)
                }
                _ => body.strip_prefix(BYTE_ORDER_MARK).unwrap_or(body).trim_ascii().is_empty(),
            }
    }

    fn delivery(&self, head: &Parts, conditions: Conditions) -> Delivery {
        let format = || {
            if self.binding.gives_raw_body { Format::Raw } else { Format::accepted(&head.headers) }
        };
        Delivery { conditions, stream: self.binding.rpc.is_server_streaming().then(format) }
    }

    fn make_grpc(&self, head: &mut Parts) -> Result<(), Refusal> {
        head.uri = grpc_uri(head, &self.binding);
        (head.method, head.version) = (Method::POST, Version::HTTP_2);
        keep_metadata(&mut head.headers, self.binding.takes_raw_body);
        make_legal(&mut head.headers)?;
        head.headers.extend(self.deadline.header.clone().map(|timeout| (GRPC_TIMEOUT, timeout)));
        head.headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
        head.headers.insert(TE, HeaderValue::from_static("trailers"));
        Ok(())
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
    // The length in a 304 would be taken for that of the client's copy.
    let length = body.size_hint().exact().filter(|_| head.status != StatusCode::NOT_MODIFIED);
    head.headers.extend(length.map(|length| (CONTENT_LENGTH, length.into())));
    Response::from_parts(head, Body::empty())
}

/// A 404, or a 405 if the path has the methods in `allowed`.
pub fn unmatched(method: &Method, path: &str, allowed: BTreeSet<&str>) -> Refusal {
    let path = quote(path);
    if allowed.is_empty() {
        let description = format!("no method has the path {path}");
        return Refusal::new(StatusCode::NOT_FOUND, Code::NotFound, "UNKNOWN_PATH", description);
    }
    let allowed = Vec::from_iter(allowed).join(", ");
    let description = format!("{path} takes {allowed}, not {}", quote(method.as_str()));
    let status = StatusCode::METHOD_NOT_ALLOWED;
    let refusal = Refusal::new(status, Code::Unimplemented, "METHOD_NOT_ALLOWED", description);
    match allowed.try_into() {
        Ok(allowed) => refusal.with_header(ALLOW, allowed),
        Err(_) => refusal,
    }
}
