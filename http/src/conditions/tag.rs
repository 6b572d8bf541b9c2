//! Entity tags, which are etags as headers have them.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use http::{HeaderMap, HeaderName, HeaderValue};

/// What begins the tag of an etag that is not a tag itself. The etag follows in base64.
const ENCODED: &str = "\"base64:";
const WEAK: &[u8] = b"W/";

/// With its quotes, and `W/` if it is weak.
#[derive(Clone, PartialEq, Eq)]
pub struct Tag(Vec<u8>);

/// The value of `If-Match` or `If-None-Match`.
pub enum Tags {
    Any,
    List(Vec<Tag>),
    Malformed,
}

impl Tag {
    /// Two etags never have the same tag.
    pub fn of_etag(etag: &[u8]) -> Self {
        let plain = Self::parse(etag).filter(|_| !etag.starts_with(ENCODED.as_bytes()));
        plain
            .unwrap_or_else(|| Self([ENCODED, &URL_SAFE_NO_PAD.encode(etag), "\""].concat().into()))
    }

    /// It is never empty, because an empty etag would turn the server's check off.
    pub fn into_etag(self, must_be_text: bool) -> Vec<u8> {
        let encoded = self.0.strip_prefix(ENCODED.as_bytes()).and_then(|it| it.strip_suffix(b"\""));
        let fits = |etag: &Vec<u8>| {
            !etag.is_empty()
                && (!must_be_text || str::from_utf8(etag).is_ok())
                && Self::of_etag(etag) == self
        };
        encoded.and_then(|it| URL_SAFE_NO_PAD.decode(it).ok()).filter(fits).unwrap_or(self.0)
    }

    pub fn parse(mut text: &[u8]) -> Option<Self> {
        Self::take(&mut text).filter(|_| text.is_empty())
    }

    fn take(text: &mut &[u8]) -> Option<Self> {
        let inside = text.strip_prefix(WEAK).unwrap_or(text).strip_prefix(b"\"")?;
        let length = inside.iter().position(|&byte| byte == b'"' || !byte.is_ascii_graphic())?;
        let rest = inside[length..].strip_prefix(b"\"")?;
        Some(Self(text.split_off(..text.len() - rest.len())?.to_vec()))
    }

    pub fn is_weak(&self) -> bool {
        self.0.starts_with(WEAK)
    }

    /// What a weak comparison compares.
    pub fn opaque(&self) -> &[u8] {
        self.0.strip_prefix(WEAK).unwrap_or(&self.0)
    }

    pub fn header(&self) -> Option<HeaderValue> {
        HeaderValue::from_bytes(&self.0).ok()
    }
}

impl Tags {
    /// `None` if there is no such header.
    pub fn of_header(headers: &HeaderMap, name: &HeaderName) -> Option<Self> {
        let lines: Vec<_> = headers.get_all(name).iter().map(HeaderValue::as_bytes).collect();
        match lines[..] {
            [] => None,
            [line] if line.trim_ascii() == b"*" => Some(Self::Any),
            _ => Some(list(&lines.join(&b',')).map_or(Self::Malformed, Self::List)),
        }
    }
}

/// A tag may hold a comma, and a list may have empty elements.
fn list(mut text: &[u8]) -> Option<Vec<Tag>> {
    let mut tags = Vec::new();
    loop {
        text = text.trim_ascii_start();
        if !matches!(text, [] | [b',', ..]) {
            tags.push(Tag::take(&mut text)?);
        }
        match text.trim_ascii_start() {
            [] => return Some(tags).filter(|tags| !tags.is_empty()),
            [b',', rest @ ..] => text = rest,
            _ => return None,
        }
    }
}
