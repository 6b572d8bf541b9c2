//! How a path is spelled, and how long a mask may be.

pub(super) const MAX_PATHS: usize = 10_000;
pub(super) const MAX_SEGMENTS: usize = 100;
/// Each map on a path that has both `*` and keys can double the paths that an entry is under.
pub(super) const MAX_FORKS: u32 = 6;
pub(super) const MAX_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
pub enum Segment<'a> {
    /// A field or a key.
    Bare(&'a str),
    /// A key.
    Quoted(&'a str),
    Wildcard,
}

#[inline]
pub(super) fn is_bare(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-'
}

/// The segment at the start of `text`, and what follows it. Backticks inside stay doubled.
#[inline]
pub(super) fn split_segment(text: &str) -> Option<(Segment<'_>, &str)> {
    let mut length = text.bytes().position(|byte| !is_bare(byte)).unwrap_or(text.len());
    match text.as_bytes().get(length) {
        Some(b'*') if length == 0 => return Some((Segment::Wildcard, &text[1..])),
        Some(b'`') if length == 0 => return split_quoted(&text[1..]),
        Some(0x80..) => {
            length = text
                .find(|c: char| !c.is_alphanumeric() && c != '_' && c != '-')
                .unwrap_or(text.len());
        }
        _ => {}
    }
    let (segment, after) = text.split_at(length);
    (length > 0).then_some((Segment::Bare(segment), after))
}

fn split_quoted(text: &str) -> Option<(Segment<'_>, &str)> {
    let mut end = text.find('`')?;
    while text[end + 1..].starts_with('`') {
        end += 2 + text[end + 2..].find('`')?;
    }
    Some((Segment::Quoted(&text[..end]), &text[end + 1..]))
}
