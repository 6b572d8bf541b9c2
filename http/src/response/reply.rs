//! Makes the HTTP response from the inner service's.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue, Response, StatusCode};
use http_body_util::Full;
use tonic::body::Body;

use super::failure::{Failure, JSON};
use super::frames::{Event, Frames};
use super::render::Renderer;
use super::stream::Stream;
use crate::headers::keep_metadata;

/// How long a JSON stream's headers wait for its first message, so that an early error can still
/// set the HTTP status. A stream that only watches may have nothing to say for hours.
const FIRST_MESSAGE_WAIT: Duration = Duration::from_millis(250);

pub fn whole(bytes: Vec<u8>) -> Body {
    Body::new(Full::new(Bytes::from(bytes)))
}

pub fn is_grpc(headers: &HeaderMap) -> bool {
    const GRPC: &[u8] = b"application/grpc";
    let start = headers.get(CONTENT_TYPE).and_then(|value| value.as_bytes().get(..GRPC.len()));
    start.is_some_and(|start| start.eq_ignore_ascii_case(GRPC))
}

/// The response keeps the metadata and the extensions, whether or not the call failed.
pub async fn reply(response: Response<Body>, renderer: Renderer) -> Response<Body> {
    let (mut head, body) = response.into_parts();
    let schema = Arc::clone(&renderer.schema);
    let outcome = match open(head.status, &mut head.headers, body) {
        Ok(frames) if renderer.binding.rpc.is_server_streaming() => stream(frames, renderer).await,
        Ok(frames) => unary(frames, &renderer).await,
        Err(failure) => Err(failure),
    };
    let (ours, body) =
        outcome.unwrap_or_else(|it| it.into_response(&schema).map(whole)).into_parts();
    keep_metadata(&mut head.headers);
    for (name, value) in &ours.headers {
        head.headers.append(name, value.clone());
    }
    (head.status, head.version) = (ours.status, ours.version);
    Response::from_parts(head, body)
}

fn open(status: StatusCode, headers: &mut HeaderMap, body: Body) -> Result<Frames, Failure> {
    let has_status = headers.contains_key("grpc-status");
    if has_status {
        *headers = Failure::check(std::mem::take(headers))?;
    } else if status != StatusCode::OK || !is_grpc(headers) {
        return Err(Failure::of_plain_http(status));
    }
    Ok(Frames::new(body, has_status))
}

fn success(mut trailers: HeaderMap, content_type: HeaderValue, body: Body) -> Response<Body> {
    keep_metadata(&mut trailers);
    trailers.insert(CONTENT_TYPE, content_type);
    let mut response = Response::new(body);
    *response.headers_mut() = trailers;
    response
}

async fn unary(mut frames: Frames, renderer: &Renderer) -> Result<Response<Body>, Failure> {
    let Event::Message(message) = frames.next().await? else {
        return Err(Failure::internal("the service's answer has no message"));
    };
    let Event::End(trailers) = frames.next().await? else {
        return Err(Failure::internal("the service's answer has more than one message"));
    };
    let (content_type, body) = renderer.render_whole(message).await?;
    Ok(success(trailers, content_type, whole(body)))
}

async fn stream(mut frames: Frames, renderer: Renderer) -> Result<Response<Body>, Failure> {
    let first = if renderer.binding.gives_raw_body {
        Some(frames.next().await?)
    } else {
        tokio::time::timeout(FIRST_MESSAGE_WAIT, frames.next()).await.ok().transpose()?
    };
    let mut stream = Stream::new(frames, renderer);
    let content_type = first.map_or(Ok(JSON), |event| stream.push(event))?;
    Ok(success(HeaderMap::new(), content_type, Body::new(stream)))
}
