//! Comments as descriptions, the same from every compiler.

use serde_json::Value;

use crate::descriptors::{Pool, Site, raw};

/// The comment before an element, or else the one after it, without its internal parts. It may be empty.
pub(super) fn comment(pool: &Pool, site: &Site) -> String {
    let file = &pool[site.file];
    // Each compiler has its own copy of these files.
    let location = (file.package != "google.protobuf").then(|| file.source.location(&site.path));
    let Some(Some(location)) = location else { return String::new() };
    let comments = [&location.leading_comments, &location.trailing_comments].into_iter();
    let mut texts = comments.map(|bytes| tidy(&without_internal(&raw::comment_text(bytes))));
    texts.find(|text| !text.is_empty()).unwrap_or_default()
}

/// `object` with `text` before any description that it has.
pub(super) fn described(mut object: Value, text: String) -> Value {
    if !text.is_empty() {
        let own = object["description"].as_str().unwrap_or_default();
        object["description"] = if own.is_empty() { text } else { paragraphs(&text, own) }.into();
    }
    object
}

pub(super) fn paragraphs(first: &str, second: &str) -> String {
    format!("{first}\n\n{second}").trim_matches('\n').to_owned()
}

/// The text before the first internal part, and after it. Parts may nest. One that is never closed runs to
/// the end, unless it looks like a flag in parentheses: `(--force)`.
fn split_at_internal(comment: &str) -> Option<(&str, &str)> {
    let is_flag = |start: usize| {
        let mut word = comment[start + 3..].split(|it: char| !it.is_alphanumeric() && it != '-');
        let word = word.next().unwrap_or_default();
        !word.is_empty()
            && !word.ends_with("--")
            && comment[start + 3 + word.len()..].starts_with(')')
    };
    let mut starts = comment.match_indices("(--").map(|(at, _)| at).filter(|&at| !is_flag(at));
    let first = starts.next()?;
    let (mut starts, mut depth) = (starts.peekable(), 1);
    for (end, _) in comment[first + 3..].match_indices("--)") {
        let end = first + 3 + end;
        while starts.next_if(|&start| start < end).is_some() {
            depth += 1;
        }
        depth -= 1;
        if depth == 0 {
            return Some((&comment[..first], &comment[end + 3..]));
        }
    }
    Some((&comment[..first], ""))
}

/// AIP-192.
fn without_internal(mut comment: &str) -> String {
    let mut text = String::new();
    while let Some((before, after)) = split_at_internal(comment) {
        comment = after;
        text.push_str(before);
        let line = text.trim_end_matches([' ', '\t']);
        let rest = comment.trim_start_matches([' ', '\t', '\r']);
        if (line.is_empty() || line.ends_with('\n')) && !rest.starts_with('\n') {
            comment = rest;
            continue;
        }
        // A part on lines of its own takes them with it, and does not split its paragraph.
        let length = line.strip_suffix('\n').unwrap_or(line).len();
        text.truncate(length);
    }
    text + comment
}

/// Drops the indentation that all lines share, and the white space at their ends.
fn tidy(comment: &str) -> String {
    // What is left of `/**`.
    let comment = comment.strip_prefix('*').unwrap_or(comment);
    let lines = || comment.lines().map(str::trim_end);
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = lines().filter(|line| !line.is_empty()).map(indent).min().unwrap_or_default();
    let lines: Vec<_> = lines().map(|line| line.get(shared..).unwrap_or_default()).collect();
    lines.join("\n").trim().to_owned()
}
