//! Splits a gRPC body into its messages and its status.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Buf, Bytes, BytesMut};
use http::{HeaderMap, HeaderValue};
use http_body::Body as _;
use tonic::Status;
use tonic::body::Body;

use super::causes::of_transport;
use super::failure::Failure;
use crate::refusal::quote;

/// A flag for compression, and a length.
pub const PREFIX: usize = 5;

pub enum Event {
    Message(Bytes),
    /// The call succeeded, with these trailers.
    End(HeaderMap),
}

pub struct Frames {
    body: Body,
    buffer: BytesMut,
    /// Whether the headers held the status, so that no trailers follow.
    has_succeeded: bool,
    /// The header `grpc-encoding`.
    encoding: Option<HeaderValue>,
}

impl Frames {
    pub fn new(body: Body, has_succeeded: bool, encoding: Option<HeaderValue>) -> Self {
        Self { body, buffer: BytesMut::new(), has_succeeded, encoding }
    }

    pub async fn next(&mut self) -> Result<Event, Failure> {
        std::future::poll_fn(|context| self.poll_next(context)).await
    }

    /// Nothing follows an error or the end.
    pub fn poll_next(&mut self, context: &mut Context<'_>) -> Poll<Result<Event, Failure>> {
        let trailers = loop {
            if let Some(message) = self.take_message()? {
                return Poll::Ready(Ok(Event::Message(message)));
            }
            let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
            match frame.transpose().map_err(|status| of_transport(status, true))? {
                None if self.has_succeeded => break HeaderMap::new(),
                None => break Failure::check(HeaderMap::new())?,
                Some(frame) => match frame.into_data() {
                    Ok(data) => self.buffer.extend_from_slice(&data),
                    Err(frame) => break Failure::check(frame.into_trailers().unwrap_or_default())?,
                },
            }
        };
        Poll::Ready(if self.buffer.is_empty() {
            Ok(Event::End(trailers))
        } else {
            Err(Failure::internal("the service's answer ends inside a message"))
        })
    }

    fn take_message(&mut self) -> Result<Option<Bytes>, Failure> {
        let Some(mut prefix) = self.buffer.get(..PREFIX) else { return Ok(None) };
        if prefix.get_u8() != 0 {
            return Err(self.compressed());
        }
        let length = prefix.get_u32() as usize;
        if self.buffer.len() - PREFIX < length {
            return Ok(None);
        }
        self.buffer.advance(PREFIX);
        Ok(Some(self.buffer.split_to(length).freeze()))
    }

    fn compressed(&self) -> Failure {
        let encoding = self.encoding.as_ref().and_then(|it| it.to_str().ok());
        let with = encoding.map(|it| format!(" with {}", quote(it))).unwrap_or_default();
        let message = format!(
            "the service compressed its answer{with} unasked, and the HTTP layer does not \
             decompress: turn off the gRPC server's compression of responses"
        );
        Failure::own("COMPRESSED_RESPONSE", Status::internal(message))
    }
}
