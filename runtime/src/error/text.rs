//! Showing callers' text in errors, and guessing what they meant.

use std::borrow::Cow;

/// `text` as an error may show it: quoted, escaped and shortened.
pub(crate) fn echo(text: &str) -> String {
    format!("{:?}", shorten_input(text))
}

/// As much of a caller's text as an error repeats.
#[must_use]
pub fn shorten_input(text: &str) -> Cow<'_, str> {
    shorten(text, 160)
}

/// At most `limit` bytes of `text`, ending in `...` if any were cut.
pub(crate) fn shorten(text: &str, limit: usize) -> Cow<'_, str> {
    if text.len() <= limit {
        return Cow::Borrowed(text);
    }
    let end = (0..=limit.saturating_sub(3)).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
    Cow::Owned(format!("{}...", &text[..end]))
}

/// The candidate that `typed` is most likely a slip for, if one is close: at most one slip in
/// four characters, where letter case, `_` and `-` do not count.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Edit distance is quadratic, and nothing this long is a slip for a name.
    if typed.len() > 128 {
        return None;
    }
    let fold = |text: &str| text.replace(['_', '-'], "").to_lowercase();
    let typed = fold(typed);
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&typed, &fold(candidate)), candidate))
        .filter(|(distance, _)| *distance <= typed.len().div_ceil(4))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}
