//! Reads a body, and stops at the first chunk that breaks a limit.

use std::task::Poll;

use http::StatusCode;
use http::header::CONTENT_LENGTH;
use http::request::Parts;
use http_body::Body as _;
use http_body_util::BodyExt;
use tonic::Code;
use tonic::body::Body;

use super::media::{check_body, check_origin};
use crate::offload::LARGEST_IN_PLACE;
use crate::refusal::Refusal;
use crate::settings::Settings;

pub async fn read(
    request: &Parts,
    body: Body,
    is_raw: bool,
    settings: &Settings,
) -> Result<Vec<u8>, Refusal> {
    let mut reading = std::pin::pin!(read_all(request, body, is_raw, settings));
    // Most bodies have come with their headers, and need no timer.
    let at_once = std::future::poll_fn(|context| Poll::Ready(reading.as_mut().poll(context)));
    if let Poll::Ready(outcome) = at_once.await {
        return outcome;
    }
    tokio::time::timeout(settings.body_timeout, reading).await.unwrap_or_else(|_| {
        let description = format!("the body took more than {:?} to arrive", settings.body_timeout);
        let (status, code) = (StatusCode::REQUEST_TIMEOUT, Code::DeadlineExceeded);
        Err(Refusal::new(status, code, "BODY_TIMED_OUT", description))
    })
}

async fn read_all(
    request: &Parts,
    mut body: Body,
    is_raw: bool,
    settings: &Settings,
) -> Result<Vec<u8>, Refusal> {
    check_origin(request, is_raw)?;
    let limit = settings.max_body_size;
    let length = request.headers.get(CONTENT_LENGTH).and_then(|it| it.to_str().ok()?.parse().ok());
    if length.unwrap_or(body.size_hint().lower()) > limit as u64 {
        return Err(Refusal::too_large(limit));
    }

    let (mut bytes, mut nesting) = (Vec::new(), Nesting::default());
    while let Some(frame) = body.frame().await {
        let frame = frame.map_err(|cause| {
            Refusal::invalid("INCOMPLETE_BODY", format!("the body broke off: {}", cause.message()))
        })?;
        let Some(chunk) = frame.data_ref().filter(|chunk| !chunk.is_empty()) else { continue };
        if bytes.is_empty() {
            check_body(request, is_raw)?;
        }
        if chunk.len() > limit - bytes.len() {
            return Err(Refusal::too_large(limit));
        }
        if !is_raw && !nesting.stays_within(chunk, settings.max_depth) {
            return Err(Refusal::too_deep(settings.max_depth));
        }
        if nesting.objects > settings.max_messages() {
            return Err(Refusal::too_many_messages(settings.max_messages()));
        }
        bytes.extend_from_slice(chunk);
        // Chunks that are all there already must not keep other calls waiting.
        if bytes.len() % LARGEST_IN_PLACE < chunk.len() {
            tokio::task::yield_now().await;
        }
    }
    Ok(bytes)
}

/// Counts the open brackets of JSON that comes in pieces.
#[derive(Default)]
struct Nesting {
    depth: usize,
    /// All so far, open or closed.
    objects: usize,
    in_string: bool,
    after_backslash: bool,
}

impl Nesting {
    fn stays_within(&mut self, chunk: &[u8], limit: usize) -> bool {
        let mut bytes = chunk.iter();
        // Most bytes are in a string, where only two of them mean anything.
        while let Some(byte) = if self.in_string && !self.after_backslash {
            bytes.find(|byte| matches!(byte, b'"' | b'\\'))
        } else {
            bytes.next()
        } {
            match (self.in_string, byte) {
                (true, _) if self.after_backslash => self.after_backslash = false,
                (true, b'\\') => self.after_backslash = true,
                (_, b'"') => self.in_string = !self.in_string,
                (false, b'[' | b'{') if self.depth == limit => return false,
                (false, b'[' | b'{') => {
                    self.depth += 1;
                    self.objects += usize::from(*byte == b'{');
                }
                (false, b']' | b'}') => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
        true
    }
}
