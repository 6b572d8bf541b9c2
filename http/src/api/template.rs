//! The path templates of `google/api/http.proto`.

use std::ops::Range;

use crate::percent;

/// The router recurses once for each.
const MAX_SEGMENTS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Segment {
    /// Percent-decoded.
    Literal(String),
    /// `*`
    One,
    /// `**`
    Many,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Variable {
    pub field_path: String,
    segments: Range<usize>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Template {
    pub segments: Vec<Segment>,
    pub variables: Vec<Variable>,
    /// Empty if there is none.
    pub verb: String,
}

impl Template {
    /// Unlike the grammar, this takes `/`, and segments after `**`, as some of Google's APIs have.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut rest = text.strip_prefix('/').ok_or("it must start with \"/\"")?;
        let mut template = Self::default();
        if rest.is_empty() {
            return Ok(template);
        }
        rest = template.read_segments(rest, false)?;
        if let Some(verb) = rest.strip_prefix(':') {
            let (verb, after) = split_word(verb);
            (template.verb, rest) = (literal(verb)?, after);
        }
        if rest.is_empty() { Ok(template) } else { Err(format!("{rest:?} is out of place")) }
    }

    /// Returns what follows the segments.
    fn read_segments<'a>(
        &mut self,
        mut rest: &'a str,
        in_variable: bool,
    ) -> Result<&'a str, String> {
        loop {
            rest = match rest.strip_prefix('{') {
                Some(_) if in_variable => return Err("a variable cannot hold another".into()),
                Some(inside) => self.read_variable(inside)?,
                None => {
                    let (word, after) = split_word(rest);
                    self.push(word)?;
                    after
                }
            };
            match rest.strip_prefix('/') {
                Some(next) => rest = next,
                None => return Ok(rest),
            }
        }
    }

    fn read_variable<'a>(&mut self, text: &'a str) -> Result<&'a str, String> {
        let unclosed = "a variable lacks its \"}\"";
        let (field_path, mut rest) = text.split_at(text.find(['=', '}']).ok_or(unclosed)?);
        if self.variables.iter().any(|other| other.field_path == field_path) {
            return Err(format!("it binds {field_path:?} twice"));
        }
        let start = self.segments.len();
        match rest.strip_prefix('=') {
            Some(segments) => rest = self.read_segments(segments, true)?,
            None => self.push("*")?,
        }
        let segments = start..self.segments.len();
        self.variables.push(Variable { field_path: field_path.to_owned(), segments });
        Ok(rest.strip_prefix('}').ok_or(unclosed)?)
    }

    fn push(&mut self, word: &str) -> Result<(), String> {
        if self.segments.len() == MAX_SEGMENTS {
            return Err(format!("it has more than {MAX_SEGMENTS} segments"));
        }
        let segment = match word {
            "*" => Segment::One,
            "**" if self.many().is_some() => return Err("it has \"**\" twice".into()),
            "**" => Segment::Many,
            _ => Segment::Literal(literal(word)?),
        };
        self.segments.push(segment);
        Ok(())
    }

    /// Where `**` is.
    pub fn many(&self) -> Option<usize> {
        self.segments.iter().position(|segment| *segment == Segment::Many)
    }

    /// The decoded value of `variable`, in the raw segments of a path that matches.
    pub fn capture(&self, variable: &Variable, path: &[&str]) -> Option<String> {
        let many = self.many().unwrap_or(usize::MAX);
        let place = |at| if at > many { at + path.len() - self.segments.len() } else { at };
        let Range { start, end } = variable.segments;
        if end == start + 1 && start != many {
            return Some(percent::decode(path[place(start)])?.into_owned());
        }
        let captured = &path[place(start)..place(end)];
        let mut value = String::with_capacity(captured.iter().map(|it| it.len() + 1).sum());
        for segment in captured {
            if !value.is_empty() {
                value.push('/');
            }
            percent::decode_but_slashes(segment, &mut value)?;
        }
        Some(value)
    }
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(['/', ':', '{', '}']).unwrap_or(text.len()))
}

fn literal(word: &str) -> Result<String, String> {
    if word.is_empty() {
        return Err("it has an empty segment or verb".into());
    }
    let is_misplaced = |it: &char| "*?#=".contains(*it) || it.is_whitespace() || it.is_control();
    if let Some(character) = word.chars().find(is_misplaced) {
        return Err(format!("{word:?} cannot hold {character:?}"));
    }
    percent::decode(word).map(String::from).ok_or_else(|| format!("{word:?} {}", percent::ADVICE))
}
