//! One JSON value where no message is expected, or one value from the URL.

use std::borrow::Cow;

use crate::refusal::{Refusal, shorten};

pub enum Token<'a> {
    Null,
    Bool(bool),
    /// As it was written.
    Number(&'a str),
    Text(Cow<'a, str>),
    /// Its JSON, or the start of that.
    Array(&'a str),
    /// Its JSON.
    Object(&'a str),
}

impl<'a> Token<'a> {
    /// `raw` is one value whose syntax `serde_json` has checked.
    #[inline]
    pub fn of_json(raw: &'a str) -> Result<Self, Refusal> {
        Ok(match raw.as_bytes().first() {
            Some(b'"') => Self::Text(unescape(raw)?),
            Some(b'n') => Self::Null,
            Some(b't') => Self::Bool(true),
            Some(b'f') => Self::Bool(false),
            Some(b'[') => Self::Array(raw),
            Some(b'{') => Self::Object(raw),
            _ => Self::Number(raw),
        })
    }

    /// An object is not repeated, even in an array or in a string, because it may hold a secret.
    pub fn shown(&self) -> Option<String> {
        Some(match self {
            Self::Null => "null".to_owned(),
            Self::Bool(value) => value.to_string(),
            Self::Text(text) if text.contains('{') => "a string".to_owned(),
            Self::Text(text) => serde_json::Value::from(shorten(text)).to_string(),
            Self::Array(json) if json.contains('{') => "an array".to_owned(),
            Self::Number(json) | Self::Array(json) => shorten(json).into_owned(),
            Self::Object(_) => return None,
        })
    }
}

/// `raw` is a string with its quotes.
#[inline]
pub fn unescape(raw: &str) -> Result<Cow<'_, str>, Refusal> {
    match raw.get(1..raw.len().saturating_sub(1)) {
        Some(plain) if !plain.as_bytes().contains(&b'\\') => Ok(Cow::Borrowed(plain)),
        _ => serde_json::from_str(raw)
            .map(Cow::Owned)
            .map_err(|_| Refusal::invalid_json("a string has half of a surrogate pair")),
    }
}
