//! The pairs of a routing header, and its text.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use smallvec::SmallVec;
use tonic::Request;
use tonic::metadata::MetadataValue;

const HEADER: &str = "x-goog-request-params";

/// All but RFC 6570's unreserved characters, as AIP-4222 asks.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The pairs of one routing header, with their values encoded.
#[derive(Default)]
pub struct Header(SmallVec<[(&'static str, String); 2]>);

impl Header {
    /// Adds a pair, or replaces the value that `key` has. An empty value does neither.
    pub(crate) fn set(&mut self, key: &'static str, value: &str) {
        if value.is_empty() {
            return;
        }
        let value = utf8_percent_encode(value, ESCAPED).collect();
        match self.0.iter_mut().find(|(other, _)| *other == key) {
            Some((_, earlier)) => *earlier = value,
            None => self.0.push((key, value)),
        }
    }

    /// Puts the header on `request`, unless it has no pairs.
    pub fn attach<T>(self, mut request: Request<T>) -> Request<T> {
        let mut text = String::new();
        for (key, value) in &self.0 {
            if !text.is_empty() {
                text.push('&');
            }
            text.extend(utf8_percent_encode(key, ESCAPED));
            text.push('=');
            text.push_str(value);
        }
        // Percent-encoded text is always a valid value.
        if !text.is_empty()
            && let Ok(value) = MetadataValue::try_from(text)
        {
            request.metadata_mut().insert(HEADER, value);
        }
        request
    }
}
