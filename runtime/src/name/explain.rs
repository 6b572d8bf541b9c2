//! Says why a text is not a name.

use super::spec::{MAX_NAME_LENGTH, NameSpec, Pattern};
use crate::error::Error;
use crate::error::text::echo;

pub(super) const REASON: &str = "INVALID_RESOURCE_NAME";

impl NameSpec {
    /// The error for `text`, which matches no pattern. A secret text is not shown.
    #[cold]
    #[must_use]
    pub fn mismatch(&self, text: &str, is_secret: bool) -> Error {
        let shown = if is_secret { "the value".to_owned() } else { echo(text) };
        let slip = self.slip(text).map(|slip| format!("{slip}; ")).unwrap_or_default();
        let expected = one_of(self.patterns.iter().map(|pattern| pattern.text));
        let error = Error::invalid(
            REASON,
            format!("{shown} is not a valid {}: {slip}expected {expected}", self.label),
        );
        if is_secret { error } else { error.with_metadata("name", text) }.in_domain(self.service)
    }

    #[cold]
    pub(super) fn bad_parent(&self, parent: &str) -> Error {
        let concrete = self.patterns.iter().filter(|pattern| !pattern.is_any());
        let expected = one_of(concrete.map(Pattern::parent_text));
        Error::invalid(
            REASON,
            format!(
                "{} cannot be the parent in a valid {}: expected {expected}",
                echo(parent),
                self.label
            ),
        )
        .with_metadata("name", parent)
        .in_domain(self.service)
    }

    /// The error for a parent that `pattern` has, but with `wanted` ids after it and not `given`.
    #[cold]
    pub(super) fn other_id_count(
        &self,
        parent: &str,
        pattern: &Pattern,
        [wanted, given]: [usize; 2],
    ) -> Error {
        let constructor = match pattern.constructor {
            "" => "its own constructor".to_owned(),
            name => format!("`{name}`"),
        };
        let message = format!(
            "the parent {} takes {wanted} {}, not {given}; build {:?} with {constructor}",
            echo(parent),
            if wanted == 1 { "id" } else { "ids" },
            pattern.text
        );
        Error::invalid(REASON, message).with_metadata("name", parent).in_domain(self.service)
    }

    fn slip(&self, text: &str) -> Option<&'static str> {
        let any = |test: fn(&Pattern, &str) -> bool| {
            self.patterns.iter().any(|pattern| test(pattern, text))
        };
        Some(if text.is_empty() {
            "it is empty"
        } else if text.len() > MAX_NAME_LENGTH {
            "it is longer than 8 KiB"
        } else if text.starts_with("//") {
            "it is a full name, which parse_full reads"
        } else if text.starts_with('/') {
            "it has a leading slash"
        } else if text.contains("//") {
            "it has an empty segment"
        } else if text.ends_with('/') {
            "it has a trailing slash"
        } else if text.split('/').any(|segment| matches!(segment, "." | "..")) {
            "an id cannot be \".\" or \"..\""
        } else if self.matches(text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')) {
            "it has white space around it"
        } else if any(|pattern, text| {
            compare(pattern, text, str::eq_ignore_ascii_case) == Some(0)
                && compare(pattern, text, str::eq).is_none()
        }) {
            "a collection is in the wrong letter case"
        } else if any(|pattern, text| compare(pattern, text, str::eq) == Some(0)) {
            "a segment lacks one of its ids"
        } else if any(|pattern, text| {
            compare(pattern, text, str::eq).is_some_and(|missing| missing > 0)
        }) {
            "it is too short, with segments missing"
        } else if any(|pattern, text| compare(pattern, text, str::eq).is_some()) {
            "it has too many segments"
        } else {
            return None;
        })
    }
}

/// If the literals agree as far as both go: how many more segments the pattern has than the text.
fn compare(pattern: &Pattern, text: &str, same: fn(&str, &str) -> bool) -> Option<isize> {
    let mut pairs = pattern.text.split('/').zip(text.split('/'));
    let count = |text: &str| text.split('/').count().cast_signed();
    pairs
        .all(|(wanted, found)| wanted.starts_with('{') || same(wanted, found))
        .then(|| count(pattern.text) - count(text))
}

fn one_of<'a>(patterns: impl Iterator<Item = &'a str>) -> String {
    let mut shown: Vec<String> = Vec::new();
    for pattern in patterns {
        let pattern =
            if pattern.is_empty() { "the empty name".to_owned() } else { format!("{pattern:?}") };
        if !shown.contains(&pattern) {
            shown.push(pattern);
        }
    }
    if shown.is_empty() {
        "a name from the server, as the only pattern is \"*\"".to_owned()
    } else {
        shown.join(" or ")
    }
}

impl Pattern {
    /// The text of the pattern that its parents match.
    fn parent_text(&self) -> &'static str {
        let last = self.parent_segments.checked_sub(1);
        let end = last.and_then(|last| self.text.match_indices('/').nth(last));
        end.map_or("", |(end, _)| &self.text[..end])
    }
}
