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
    const BARE: [bool; 256] = {
        let (mut bare, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            bare[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-';
            byte += 1;
        }
        bare
    };
    BARE[usize::from(byte)]
}

/// The bare segment at the start of `text`, which may be empty, and what follows it.
#[inline]
pub(super) fn split_bare(text: &str) -> (&str, &str) {
    let bytes = text.as_bytes();
    match bytes.iter().position(|&byte| !is_bare(byte)) {
        None => (text, ""),
        Some(length) if bytes[length].is_ascii() => text.split_at(length),
        Some(_) => split_unicode(text),
    }
}

#[cold]
fn split_unicode(text: &str) -> (&str, &str) {
    let is_end = |c: char| !c.is_alphanumeric() && c != '_' && c != '-';
    text.split_at(text.find(is_end).unwrap_or(text.len()))
}

/// The segment at the start of `text`, and what follows it. Backticks inside stay doubled.
pub(super) fn split_segment(text: &str) -> Option<(Segment<'_>, &str)> {
    segment_of(split_bare(text))
}

/// The same, from what [`split_bare`] gives.
#[inline]
pub(super) fn segment_of<'a>((bare, after): (&'a str, &'a str)) -> Option<(Segment<'a>, &'a str)> {
    match after.strip_prefix('*') {
        _ if !bare.is_empty() => Some((Segment::Bare(bare), after)),
        Some(after) => Some((Segment::Wildcard, after)),
        None => split_quoted(after.strip_prefix('`')?),
    }
}

fn split_quoted(text: &str) -> Option<(Segment<'_>, &str)> {
    let mut end = text.find('`')?;
    while text[end + 1..].starts_with('`') {
        end += 2 + text[end + 2..].find('`')?;
    }
    Some((Segment::Quoted(&text[..end]), &text[end + 1..]))
}
