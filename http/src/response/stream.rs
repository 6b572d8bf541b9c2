//! The body of a server stream: a JSON array, or the data of `HttpBody`s, sent as it comes.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::HeaderValue;
use http_body::Frame;
use tonic::Status;

use super::failure::{Failure, JSON};
use super::frames::{Event, Frames};
use super::render::{BINARY, Renderer};

pub struct Stream {
    /// Gone when the call is over.
    frames: Option<Frames>,
    renderer: Renderer,
    unsent: Vec<u8>,
    has_elements: bool,
}

impl Stream {
    pub fn new(frames: Frames, renderer: Renderer) -> Self {
        let unsent = if renderer.binding.gives_raw_body { Vec::new() } else { b"[".into() };
        Self { frames: Some(frames), renderer, unsent, has_elements: false }
    }

    /// Adds to what is unsent, all or nothing, and returns the content type.
    pub fn push(&mut self, event: Event) -> Result<HeaderValue, Failure> {
        let is_raw = self.renderer.binding.gives_raw_body;
        let Event::Message(message) = event else {
            self.finish();
            return Ok(if is_raw { BINARY } else { JSON });
        };
        let length = self.unsent.len();
        self.separate();
        let rendered = self.renderer.render(&message, &mut self.unsent);
        let content_type = rendered.inspect_err(|_| self.unsent.truncate(length))?;
        self.has_elements = !is_raw;
        Ok(content_type)
    }

    fn separate(&mut self) {
        if self.has_elements {
            self.unsent.extend(b",\n");
        }
    }

    fn finish(&mut self) {
        self.frames = None;
        if !self.renderer.binding.gives_raw_body {
            self.unsent.push(b']');
        }
    }
}

impl http_body::Body for Stream {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let this = &mut *self;
        while this.unsent.is_empty() {
            let Some(frames) = &mut this.frames else { return Poll::Ready(None) };
            let event = ready!(frames.poll_next(context));
            let Err(failure) = event.and_then(|event| this.push(event)) else { continue };
            if this.renderer.binding.gives_raw_body {
                // Raw bytes have no place for an error. Breaking off shows that they are not whole.
                this.finish();
                return Poll::Ready(Some(Err(Status::aborted("the stream failed"))));
            }
            this.separate();
            failure.write(&this.renderer.schema, &mut this.unsent);
            this.finish();
        }
        Poll::Ready(Some(Ok(Frame::data(std::mem::take(&mut this.unsent).into()))))
    }
}
