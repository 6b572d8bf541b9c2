//! The ways to write a stream of messages, and which of them a client accepts.

use http::header::ACCEPT;
use http::{HeaderMap, HeaderValue};

use crate::headers::elements;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Array,
    /// NDJSON.
    Lines,
    /// Server-sent events.
    Events,
    /// The data of `HttpBody`s.
    Raw,
}

/// The text around the elements.
pub struct Punctuation {
    pub start: &'static str,
    pub between: &'static str,
    pub before_message: &'static str,
    pub before_error: &'static str,
    pub after: &'static str,
    pub end: &'static str,
}

impl Format {
    /// The one of the highest quality, and of those the first that is named. An `Accept` that has none
    /// of them gets an array.
    pub fn accepted(headers: &HeaderMap) -> Self {
        let ranges = elements(headers, ACCEPT).filter_map(|range| {
            let range = str::from_utf8(range).ok()?.to_ascii_lowercase();
            let mut parts = range.split(';').map(str::trim);
            let (format, is_named) = match parts.next()? {
                "application/json" => (Self::Array, true),
                "application/x-ndjson" | "application/ndjson" => (Self::Lines, true),
                "text/event-stream" => (Self::Events, true),
                "*/*" | "application/*" => (Self::Array, false),
                _ => return None,
            };
            let quality = parts.find_map(|it| it.strip_prefix("q="));
            let quality: f32 = quality.map_or(Some(1.0), |it| it.parse().ok())?;
            (quality > 0.0).then_some(((quality, is_named), format))
        });
        let best = ranges.reduce(|best, next| if next.0 > best.0 { next } else { best });
        best.map_or(Self::Array, |(_, format)| format)
    }

    /// An `HttpBody` may name another.
    pub fn content_type(self) -> HeaderValue {
        match self {
            Self::Array => super::failure::JSON,
            Self::Lines => HeaderValue::from_static("application/x-ndjson"),
            Self::Events => HeaderValue::from_static("text/event-stream"),
            Self::Raw => super::render::BINARY,
        }
    }

    /// The layer's JSON has no line breaks, so each element is one line.
    pub fn punctuation(self) -> Punctuation {
        let none = Punctuation {
            start: "",
            between: "",
            before_message: "",
            before_error: "",
            after: "",
            end: "",
        };
        match self {
            Self::Array => Punctuation { start: "[", between: ",\n", end: "]", ..none },
            Self::Lines => Punctuation { after: "\n", ..none },
            Self::Events => Punctuation {
                before_message: "data: ",
                before_error: "event: error\ndata: ",
                after: "\n\n",
                ..none
            },
            Self::Raw => none,
        }
    }
}
