//! Makes the HTTP response from the inner service's.

use std::time::Duration;

use bytes::Bytes;
use http::header::{CACHE_CONTROL, CONTENT_TYPE, ETAG, VARY};
use http::{HeaderMap, HeaderValue, Response, StatusCode};
use http_body_util::Full;
use tonic::body::Body;

use super::causes::Circumstances;
use super::failure::Failure;
use super::format::Format;
use super::frames::{Event, Frames};
use super::render::Renderer;
use super::stream::Stream;
use crate::conditions::read::Conditions;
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

/// What the RPC and the request's headers call for.
pub struct Delivery {
    pub conditions: Conditions,
    /// `None` for a unary call.
    pub stream: Option<Format>,
}

/// The response or the failure keeps the metadata and the extensions.
pub async fn reply(
    response: Response<Body>,
    renderer: Renderer,
    delivery: Delivery,
    circumstances: Circumstances,
) -> Result<Response<Body>, Failure> {
    let (mut head, body) = response.into_parts();
    let headers = &mut head.headers;
    let Delivery { conditions, stream: format } = delivery;
    let outcome = match (open(head.status, headers, body), format) {
        (Ok(frames), None) => unary(frames, &renderer, &conditions, headers).await,
        (Ok(frames), Some(format)) => match conditions.judge_stream(headers) {
            Ok(()) => {
                let body = stream(frames, renderer, format, circumstances, headers).await;
                body.map(|body| (StatusCode::OK, body))
            }
            Err(refusal) => Err(Failure::refused(refusal, &renderer.binding.domain)),
        },
        (Err(failure), _) => Err(failure),
    };
    match outcome {
        Ok((status, body)) => {
            (head.status, head.version) = (status, http::Version::default());
            Ok(Response::from_parts(head, body))
        }
        Err(failure) => Err(failure.after(head.headers, head.extensions)),
    }
}

fn open(status: StatusCode, headers: &mut HeaderMap, body: Body) -> Result<Frames, Failure> {
    let has_status = headers.contains_key("grpc-status");
    if has_status {
        *headers = Failure::check(std::mem::take(headers))?;
    } else if status != StatusCode::OK || !is_grpc(headers) {
        return Err(Failure::of_plain_http(status));
    }
    Ok(Frames::new(body, has_status, headers.get("grpc-encoding").cloned()))
}

async fn unary(
    mut frames: Frames,
    renderer: &Renderer,
    conditions: &Conditions,
    headers: &mut HeaderMap,
) -> Result<(StatusCode, Body), Failure> {
    let Event::Message(message) = frames.next().await? else {
        return Err(Failure::internal("the service's answer has no message"));
    };
    let Event::End(trailers) = frames.next().await? else {
        return Err(Failure::internal("the service's answer has more than one message"));
    };
    for (name, value) in &trailers {
        headers.append(name, value.clone());
    }
    let binding = &renderer.binding;
    keep_metadata(headers, binding.gives_raw_body);
    let status = conditions.judge(binding, &message, headers);
    let status = status.map_err(|refusal| Failure::refused(refusal, &binding.domain))?;
    if status == StatusCode::NOT_MODIFIED {
        return Ok((status, Body::empty()));
    }
    let rendered = renderer.render_whole(message).await;
    let (content_type, body) = rendered.inspect_err(|_| drop(headers.remove(ETAG)))?;
    headers.insert(CONTENT_TYPE, content_type);
    Ok((status, whole(body)))
}

async fn stream(
    mut frames: Frames,
    renderer: Renderer,
    format: Format,
    circumstances: Circumstances,
    headers: &mut HeaderMap,
) -> Result<Body, Failure> {
    let is_raw = format == Format::Raw;
    let first = if is_raw {
        Some(frames.next().await?)
    } else {
        tokio::time::timeout(FIRST_MESSAGE_WAIT, frames.next()).await.ok().transpose()?
    };
    let mut stream = Stream::new(frames, renderer, format, circumstances);
    let content_type = first.map_or(Ok(None), |event| stream.push(event))?;
    keep_metadata(headers, is_raw);
    headers.insert(CONTENT_TYPE, content_type.unwrap_or_else(|| format.content_type()));
    if !is_raw {
        headers.append(VARY, HeaderValue::from_static("accept"));
    }
    if format == Format::Events {
        headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-cache"));
    }
    Ok(Body::new(stream))
}
