//! The path templates of `google.api.http` and `google.api.routing`.

use super::patterns::{End, Pattern, is_id};

/// Any text splits into these parts, so that each reader can say what is wrong with it.
pub(crate) struct Template<'a> {
    pub text: &'a str,
    /// The literal text before the first variable.
    pub head: &'a str,
    /// One for each `{`.
    pub variables: Vec<Variable<'a>>,
}

pub(crate) struct Variable<'a> {
    /// Field names joined by dots, or in a routing rule the header's key.
    pub field: &'a str,
    pub segments: &'a str,
    /// The literal text up to the next variable. `None` if the brace is not closed before that.
    pub after: Option<&'a str>,
}

impl<'a> Template<'a> {
    pub fn parse(text: &'a str) -> Self {
        let mut pieces = text.split('{');
        let head = pieces.next().unwrap_or_default();
        let variables = pieces.map(|piece| {
            let (inside, after) = piece
                .split_once('}')
                .map_or((piece, None), |(inside, after)| (inside, Some(after)));
            let (field, segments) = inside.split_once('=').unwrap_or((inside, "*"));
            Variable { field, segments, after }
        });
        Self { text, head, variables: variables.collect() }
    }

    pub fn has_paired_braces(&self) -> bool {
        let closes_once =
            |variable: &Variable<'_>| variable.after.is_some_and(|after| !after.contains('}'));
        !self.head.contains('}') && self.variables.iter().all(closes_once)
    }

    /// The literal text after the last variable.
    fn tail(&self) -> &'a str {
        self.variables.last().map_or(self.head, |last| last.after.unwrap_or_default())
    }

    /// Whether literal segments follow the last variable.
    pub fn ends_in_literal(&self) -> bool {
        self.variables.is_empty() || self.tail().starts_with('/')
    }

    /// What follows the `:` in the last segment.
    pub fn custom_verb(&self) -> Option<&'a str> {
        self.tail().rsplit('/').next()?.split_once(':').map(|(_, verb)| verb)
    }
}

impl Variable<'_> {
    /// Whether some text matches both this variable and `pattern`.
    pub fn overlaps(&self, pattern: &Pattern) -> bool {
        if pattern.is_any() || pattern.is_root() {
            return pattern.is_any();
        }
        let takes_rest = pattern.variables.last().is_some_and(|last| last.end == End::Rest);
        let (mut ours, mut theirs) = (self.segments.split('/'), pattern.text.split('/'));
        loop {
            match (ours.next(), theirs.next()) {
                (None, None) | (Some("**"), _) => return true,
                (Some(_), None) => return takes_rest,
                (Some(our), Some(their)) if our == "*" || our == their || is_id(their) => {}
                _ => return false,
            }
        }
    }
}
