//! The body of a gRPC request: its messages, each after a prefix.

use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::{Buf, Bytes};
use http_body::Frame;
use http_body_util::Full;
use tonic::body::Body;

use crate::refusal::Refusal;
use crate::wire::records::Records;

/// A flag for compression, and a length.
pub const PREFIX: usize = 5;
/// A stream's messages are framed about this many bytes at a time.
const CHUNK: usize = 16 << 10;

pub enum Framed {
    One(Vec<u8>),
    Many(Many),
}

/// The messages of a stream. They all start with the URL's fields, which are kept only once.
#[derive(Default)]
pub struct Many {
    shared: Bytes,
    /// A record for the rest of each message that has not been sent.
    rests: Bytes,
    /// The rest of a large message whose start has been sent. It is sent without a copy.
    large: Bytes,
}

impl Default for Framed {
    /// No messages.
    fn default() -> Self {
        Self::Many(Many::default())
    }
}

fn prefix(length: usize) -> Option<[u8; PREFIX]> {
    let [a, b, c, d] = u32::try_from(length).ok()?.to_be_bytes();
    Some([0, a, b, c, d])
}

impl Framed {
    /// `bytes` starts with room for the prefix.
    pub fn one(mut bytes: Vec<u8>) -> Result<Self, Refusal> {
        let prefix = prefix(bytes.len() - PREFIX);
        let prefix = prefix.ok_or_else(|| Refusal::too_large(u32::MAX as usize))?;
        bytes[..PREFIX].copy_from_slice(&prefix);
        Ok(Self::One(bytes))
    }

    /// `bytes` has room for a prefix, the URL's fields up to `url_end`, and a record for each message.
    pub fn many(bytes: Vec<u8>, url_end: usize) -> Self {
        let bytes = Bytes::from(bytes);
        let (shared, rests) = (bytes.slice(PREFIX..url_end), bytes.slice(url_end..));
        Self::Many(Many { shared, rests, large: Bytes::new() })
    }

    /// The message, unless this is a stream.
    pub fn only_message(&self) -> Option<&[u8]> {
        match self {
            Self::One(bytes) => Some(&bytes[PREFIX..]),
            Self::Many(_) => None,
        }
    }

    /// Adds `records` to the end of the only message.
    pub fn append(&mut self, records: &[u8]) -> Result<(), Refusal> {
        if let Self::One(bytes) = self {
            bytes.reserve_exact(records.len());
            bytes.extend_from_slice(records);
            *self = Self::one(std::mem::take(bytes))?;
        }
        Ok(())
    }

    /// The size of the largest message, without its prefix.
    pub fn largest_message(&self) -> usize {
        match self {
            Self::One(bytes) => bytes.len() - PREFIX,
            Self::Many(Many { shared, rests, .. }) => {
                let sizes = Records(rests).of_field(1).map(|rest| shared.len() + rest.bytes.len());
                sizes.max().unwrap_or_default()
            }
        }
    }

    pub fn into_body(self) -> Body {
        match self {
            Self::One(bytes) => Body::new(Full::new(Bytes::from(bytes))),
            Self::Many(many) => Body::new(many),
        }
    }
}

impl http_body::Body for Many {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        if !self.large.is_empty() {
            return Poll::Ready(Some(Ok(Frame::data(std::mem::take(&mut self.large)))));
        }
        let (mut chunk, mut rests, mut large) = (Vec::new(), Records(&self.rests), Bytes::new());
        while chunk.len() < CHUNK
            && large.is_empty()
            && let Ok(Some(rest)) = rests.read()
        {
            let length = self.shared.len() + rest.bytes.len();
            // A length that does not fit is over any server's limit.
            chunk.extend(prefix(length).unwrap_or([0, 0xff, 0xff, 0xff, 0xff]));
            chunk.extend_from_slice(&self.shared);
            if rest.bytes.len() > CHUNK {
                large = self.rests.slice_ref(rest.bytes);
            } else {
                chunk.extend_from_slice(rest.bytes);
            }
        }
        let sent = self.rests.len() - rests.0.len();
        self.rests.advance(sent);
        self.large = large;
        Poll::Ready((sent > 0).then(|| Ok(Frame::data(chunk.into()))))
    }

    fn is_end_stream(&self) -> bool {
        self.rests.is_empty() && self.large.is_empty()
    }
}
