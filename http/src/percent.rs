//! Percent-decoding that refuses what it would have to guess at.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

pub const ADVICE: &str = "is not percent-encoded UTF-8; write a percent sign as %25";

pub fn decode(text: &str) -> Option<Cow<'_, str>> {
    if !text.contains('%') {
        return Some(Cow::Borrowed(text));
    }
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    text.split('%').skip(1).all(is_escape).then(|| percent_decode_str(text).decode_utf8().ok())?
}

/// Leaves `%2F` and `%2f` as they are, so that they stay apart from the slashes between segments.
pub fn decode_but_slashes(text: &str, decoded: &mut String) -> Option<()> {
    let mut start = 0;
    for (at, _) in text.match_indices('%') {
        if let Some(slash @ ("%2F" | "%2f")) = text.get(at..at + 3) {
            decoded.push_str(&decode(&text[start..at])?);
            decoded.push_str(slash);
            start = at + 3;
        }
    }
    decoded.push_str(&decode(&text[start..])?);
    Some(())
}
