//! Sends one request through a layer, to a service that records it and gives a set answer.

use std::convert::Infallible;
use std::sync::{Arc, Mutex};

use bytes::{Buf, Bytes};
use http::request::Parts;
use http::{HeaderMap, Request, Response, StatusCode};
use http_body_util::{BodyExt, Full};
use prost_aip_http::HttpLayer;
use tonic::Status;
use tonic::body::Body;
use tower::{Layer, ServiceExt, service_fn};

/// What the inner service answers. By default, one empty message.
#[derive(Clone)]
pub struct Answer {
    /// The status and the headers.
    pub head: Response<()>,
    /// The gRPC body.
    pub frames: Vec<u8>,
    /// What ends it.
    pub trailers: HeaderMap,
}

/// `message` with gRPC's prefix.
#[must_use]
pub fn framed(message: &impl prost::Message) -> Vec<u8> {
    with_prefix(&message.encode_to_vec())
}

fn with_prefix(encoded: &[u8]) -> Vec<u8> {
    let length = u32::try_from(encoded.len()).unwrap_or(u32::MAX);
    [&[0], &length.to_be_bytes()[..], encoded].concat()
}

impl Answer {
    /// Messages, then a status.
    #[must_use]
    pub fn stream(messages: &[impl prost::Message], status: &Status) -> Self {
        let (mut head, mut trailers) = (Response::new(()), HeaderMap::new());
        head.headers_mut().insert("content-type", tonic::metadata::GRPC_CONTENT_TYPE);
        status.add_header(&mut trailers).ok();
        Self { head, frames: messages.iter().flat_map(framed).collect(), trailers }
    }

    /// One message.
    #[must_use]
    pub fn message(message: impl prost::Message) -> Self {
        Self::stream(&[message], &Status::ok(""))
    }

    /// One message that is already encoded.
    #[must_use]
    pub fn encoded(message: &[u8]) -> Self {
        Self { frames: with_prefix(message), ..Self::default() }
    }

    /// A status in the headers, as tonic sends a handler's error.
    #[must_use]
    pub fn error(status: Status) -> Self {
        Self { head: status.into_http(), frames: Vec::new(), trailers: HeaderMap::new() }
    }
}

impl Default for Answer {
    fn default() -> Self {
        Self::message(())
    }
}

/// What the inner service got.
pub struct Call {
    /// The method, URI, headers and extensions.
    pub head: Parts,
    /// The gRPC body.
    pub body: Bytes,
}

impl Call {
    /// The encoded messages of the body.
    #[must_use]
    pub fn messages(&self) -> Vec<Bytes> {
        let (mut rest, mut messages) = (self.body.clone(), Vec::new());
        while rest.has_remaining() {
            rest.advance(1);
            let length = rest.get_u32();
            messages.push(rest.split_to(length as usize));
        }
        messages
    }
}

/// Both sides of one request.
pub struct Exchange {
    /// `None` if the layer refused.
    pub call: Option<Call>,
    /// The response's status.
    pub status: StatusCode,
    /// Its headers.
    pub headers: HeaderMap,
    /// Its body, unless that broke off.
    pub body: Option<Bytes>,
}

impl Exchange {
    /// The response's body.
    ///
    /// # Panics
    ///
    /// If it is not JSON.
    #[must_use]
    pub fn json(&self) -> serde_json::Value {
        assert_eq!(self.headers["content-type"], "application/json");
        serde_json::from_slice(self.body.as_ref().expect("a whole body")).expect("JSON")
    }
}

/// Runs the request to its end.
///
/// # Panics
///
/// If tokio cannot start.
#[must_use]
pub fn run(layer: &HttpLayer, request: Request<Body>, answer: Answer) -> Exchange {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    runtime.block_on(exchange(layer, request, answer))
}

async fn exchange(layer: &HttpLayer, request: Request<Body>, answer: Answer) -> Exchange {
    let recorded = Arc::new(Mutex::new(None));
    let record = Arc::clone(&recorded);
    let inner = service_fn(move |request: Request<Body>| {
        let (record, Answer { head: response, frames, trailers }) =
            (record.clone(), answer.clone());
        async move {
            let (head, body) = request.into_parts();
            let body = body.collect().await.unwrap().to_bytes();
            *record.lock().unwrap() = Some(Call { head, body });
            let trailers = std::future::ready((!trailers.is_empty()).then_some(Ok(trailers)));
            let body = Full::new(Bytes::from(frames)).with_trailers(trailers);
            Ok::<_, Infallible>(response.map(|()| body))
        }
    });
    let Ok(response) = layer.layer(inner).oneshot(request).await;
    let (head, body) = response.into_parts();
    let body = body.collect().await.ok().map(http_body_util::Collected::to_bytes);
    let call = recorded.lock().unwrap().take();
    Exchange { call, status: head.status, headers: head.headers, body }
}
