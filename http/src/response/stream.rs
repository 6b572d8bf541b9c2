//! The body of a server stream, sent as it comes.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::HeaderValue;
use http_body::Frame;
use tokio::time::{Sleep, sleep_until};
use tonic::Status;

use super::causes::Circumstances;
use super::failure::Failure;
use super::format::Format;
use super::frames::{Event, Frames};
use super::render::Renderer;
use crate::refusal::Refusal;

pub struct Stream {
    /// Gone when the call is over.
    frames: Option<Frames>,
    renderer: Renderer,
    format: Format,
    circumstances: Circumstances,
    /// tonic's server does not time a stream once it has begun.
    timer: Option<Pin<Box<Sleep>>>,
    unsent: Vec<u8>,
    has_elements: bool,
}

impl Stream {
    pub fn new(
        frames: Frames,
        renderer: Renderer,
        format: Format,
        circumstances: Circumstances,
    ) -> Self {
        let unsent = format.punctuation().start.into();
        let timer = circumstances.deadline.map(|deadline| Box::pin(sleep_until(deadline)));
        Self {
            frames: Some(frames),
            renderer,
            format,
            circumstances,
            timer,
            unsent,
            has_elements: false,
        }
    }

    /// Adds to what is unsent, all or nothing. Returns the content type of an `HttpBody`.
    pub fn push(&mut self, event: Event) -> Result<Option<HeaderValue>, Failure> {
        let Event::Message(message) = event else {
            self.finish();
            return Ok(None);
        };
        let (length, punctuation) = (self.unsent.len(), self.format.punctuation());
        self.begin_element(punctuation.before_message);
        let rendered = self.renderer.render(&message, &mut self.unsent);
        let content_type = rendered.inspect_err(|_| self.unsent.truncate(length))?;
        self.unsent.extend(punctuation.after.as_bytes());
        self.has_elements = true;
        Ok((self.format == Format::Raw).then_some(content_type))
    }

    fn begin_element(&mut self, before: &str) {
        if self.has_elements {
            self.unsent.extend(self.format.punctuation().between.as_bytes());
        }
        self.unsent.extend(before.as_bytes());
    }

    fn finish(&mut self) {
        self.frames = None;
        self.unsent.extend(self.format.punctuation().end.as_bytes());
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
            let is_late =
                this.timer.as_mut().is_some_and(|it| it.as_mut().poll(context).is_ready());
            let event = if is_late {
                Err(Failure::refused(Refusal::timed_out(), &this.renderer.binding.domain))
            } else {
                ready!(frames.poll_next(context))
            };
            let Err(failure) = event.and_then(|event| this.push(event)) else { continue };
            let failure = this.circumstances.explain(failure, &this.renderer.binding);
            if this.format == Format::Raw {
                // Raw bytes have no place for an error. Breaking off shows that they are not whole.
                this.finish();
                return Poll::Ready(Some(Err(Status::aborted("the stream failed"))));
            }
            let punctuation = this.format.punctuation();
            this.begin_element(punctuation.before_error);
            failure.write(&this.renderer.schema, &mut this.unsent);
            this.unsent.extend(punctuation.after.as_bytes());
            this.finish();
        }
        Poll::Ready(Some(Ok(Frame::data(std::mem::take(&mut this.unsent).into()))))
    }
}
