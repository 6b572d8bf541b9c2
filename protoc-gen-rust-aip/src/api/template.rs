//! The path templates of `google.api.http`.

use super::patterns::{End, Pattern};
use crate::lint::patterns::is_id;

pub(crate) struct Template<'a> {
    pub variables: Vec<Variable<'a>>,
    /// Whether literal segments follow the last variable.
    pub ends_in_literal: bool,
    /// What follows the `:`.
    pub verb: Option<&'a str>,
}

pub(crate) struct Variable<'a> {
    /// Field names joined by dots.
    pub field: &'a str,
    pub segments: &'a str,
}

impl<'a> Template<'a> {
    /// `None` unless it starts with a slash and its braces pair up.
    pub fn parse(path: &'a str) -> Option<Self> {
        let mut pieces = path.strip_prefix('/')?.split('{');
        let mut literal = pieces.next()?;
        let mut variables = Vec::new();
        for piece in pieces {
            let (variable, after) = piece.split_once('}').filter(|_| !literal.contains('}'))?;
            let (field, segments) = variable.split_once('=').unwrap_or((variable, "*"));
            variables.push(Variable { field, segments });
            literal = after;
        }
        let verb = literal.rsplit('/').next()?.split_once(':').map(|(_, verb)| verb);
        let ends_in_literal = variables.is_empty() || literal.starts_with('/');
        (!literal.contains('}')).then_some(Self { variables, ends_in_literal, verb })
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
