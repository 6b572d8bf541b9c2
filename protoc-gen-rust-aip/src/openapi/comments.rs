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

/// AIP-192. A part that is never closed runs to the end.
fn without_internal(mut comment: &str) -> String {
    let mut text = String::new();
    while let Some((before, inside)) = comment.split_once("(--") {
        comment = inside.split_once("--)").map_or("", |(_, after)| after);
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
