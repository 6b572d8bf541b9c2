//! Reads the words of a filter or an `order_by`.
//!
//! What a word is depends on where it stands (`10:30` is a value after `>`), so the parser asks for
//! the sort that it expects.

use std::borrow::Cow;

use crate::error::Error;
use crate::error::text::echo;

pub(super) const MAX_LENGTH: usize = 64 * 1024;
const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '‚'];

/// What is wrong, and at which byte.
pub(crate) struct Fault {
    at: Option<usize>,
    cause: String,
}

impl Fault {
    pub fn new(at: usize, cause: impl Into<String>) -> Self {
        Self { at: Some(at), cause: cause.into() }
    }

    /// For a fault that has no one place.
    pub fn of_whole(cause: String) -> Self {
        Self { at: None, cause }
    }

    /// Adds `advice` to the cause.
    pub fn and(self, advice: &str) -> Self {
        Self { cause: format!("{} {advice}", self.cause), ..self }
    }

    pub fn into_error(self, reason: &'static str, text: &str) -> Error {
        let Some(at) = self.at else { return Error::invalid(reason, self.cause) };
        let position = text[..at].chars().count() + 1;
        Error::invalid(reason, format!("at position {position}: {}", self.cause))
            .with_metadata("position", position.to_string())
    }
}

/// A value, or a segment of a path.
pub(crate) struct Word<'t> {
    pub at: usize,
    /// Without its quotes and escapes.
    pub text: Cow<'t, str>,
    pub is_quoted: bool,
    /// Where in `text` the stars are that were not escaped.
    pub stars: Vec<usize>,
}

impl Word<'_> {
    pub fn is_bare(&self, text: &str) -> bool {
        !self.is_quoted && self.text == text
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Scanner<'t> {
    text: &'t str,
    pub at: usize,
}

fn ends_value(next: char) -> bool {
    next.is_whitespace() || "()=<>,\"'".contains(next) || CURLY_QUOTES.contains(&next)
}

fn ends_segment(next: char) -> bool {
    ends_value(next) || ".:!&|`".contains(next)
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Result<Self, Fault> {
        Self::with_limit(text, MAX_LENGTH)
    }

    pub fn with_limit(text: &'t str, limit: usize) -> Result<Self, Fault> {
        if text.len() > limit {
            let cause = format!("the text has {} bytes; the limit is {limit}", text.len());
            return Err(Fault::of_whole(cause));
        }
        Ok(Self { text, at: 0 })
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn skip_spaces(&mut self) {
        self.at = self.text.len() - self.rest().trim_start().len();
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text);
        if is_next {
            self.at += text.len();
        }
        is_next
    }

    /// Takes the text that could be a name or a keyword, which may be none.
    pub fn name(&mut self) -> &'t str {
        let rest = self.rest();
        let name = &rest[..rest.find(ends_segment).unwrap_or(rest.len())];
        self.at += name.len();
        name
    }

    /// Takes `keyword` and the spaces around it, if it is next.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        ahead.skip_spaces();
        let is_next = ahead.eat(keyword)
            && ahead.peek().is_none_or(|next| next.is_whitespace() || "()\"'".contains(next));
        if is_next {
            *self = ahead;
            self.skip_spaces();
        }
        is_next
    }

    /// Takes segments joined by dots. Some may be empty.
    pub fn path(&mut self) -> Result<Vec<Word<'t>>, Fault> {
        let mut words = Vec::new();
        loop {
            let at = self.at;
            words.push(match self.peek() {
                Some(quote @ ('"' | '\'')) => self.quoted(quote)?,
                Some('`') => self.backticked()?,
                _ => {
                    let name = self.name();
                    let stars = name.match_indices('*').map(|(index, _)| index).collect();
                    Word { at, text: name.into(), is_quoted: false, stars }
                }
            });
            if !self.eat(".") {
                return Ok(words);
            }
        }
    }

    pub fn value(&mut self) -> Result<Word<'t>, Fault> {
        if let Some(quote @ ('"' | '\'')) = self.peek() {
            return self.quoted(quote);
        }
        let word = self.text_until(|rest| {
            rest.starts_with(ends_value)
                || ["&&", "||", "!="].iter().any(|end| rest.starts_with(end))
        })?;
        if word.text.is_empty() { Err(self.unexpected("a value")) } else { Ok(word) }
    }

    fn quoted(&mut self, quote: char) -> Result<Word<'t>, Fault> {
        let at = self.at;
        self.at += 1;
        let word = self.text_until(|rest| rest.starts_with(quote))?;
        if self.peek().is_none() {
            let hint = if word.text.contains(CURLY_QUOTES) { "; a curly quote cannot" } else { "" };
            return Err(Fault::new(at, format!("nothing closes this {quote}{hint}")));
        }
        self.at += 1;
        Ok(Word { at, is_quoted: true, ..word })
    }

    /// A key as a field mask quotes it.
    fn backticked(&mut self) -> Result<Word<'t>, Fault> {
        let (at, mut text) = (self.at, String::new());
        self.at += 1;
        loop {
            let (part, _) = self
                .rest()
                .split_once('`')
                .ok_or_else(|| Fault::new(at, "nothing closes this `"))?;
            text.push_str(part);
            self.at += part.len() + 1;
            if !self.eat("`") {
                return Ok(Word { at, text: text.into(), is_quoted: true, stars: Vec::new() });
            }
            text.push('`');
        }
    }

    fn text_until(&mut self, is_end: impl Fn(&str) -> bool) -> Result<Word<'t>, Fault> {
        let (at, mut text, mut stars) = (self.at, String::new(), Vec::new());
        while let Some(next) = self.peek().filter(|_| !is_end(self.rest())) {
            self.at += next.len_utf8();
            if next == '*' {
                stars.push(text.len());
            }
            text.push(if next == '\\' { self.escape()? } else { next });
        }
        Ok(Word { at, text: text.into(), is_quoted: false, stars })
    }

    /// Takes what follows a backslash.
    fn escape(&mut self) -> Result<char, Fault> {
        let meaning = match self.peek() {
            Some(itself @ ('\\' | '"' | '\'' | '*')) => Some((itself, 1)),
            Some('n') => Some(('\n', 1)),
            Some('r') => Some(('\r', 1)),
            Some('t') => Some(('\t', 1)),
            Some('u') => (self.rest().get(1..5))
                .filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
                .and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?))
                .map(|character| (character, 5)),
            _ => None,
        };
        let known = r#"unknown escape; write \\ for a backslash, or \" \' \* \n \r \t \uXXXX"#;
        let (character, length) = meaning.ok_or_else(|| Fault::new(self.at - 1, known))?;
        self.at += length;
        Ok(character)
    }

    /// The fault for finding what is next in place of `expected`.
    pub fn unexpected(&self, expected: &str) -> Fault {
        let rest = self.rest();
        let cause = match self.peek() {
            None => format!("expected {expected}, but the text ends"),
            Some(next) if CURLY_QUOTES.contains(&next) => {
                format!("{next} is a curly quote; quote with a straight \" or '")
            }
            _ => {
                let found = rest.split(char::is_whitespace).next().filter(|word| !word.is_empty());
                format!("expected {expected}, found {}", found.map_or("a space".to_owned(), echo))
            }
        };
        Fault::new(self.at, cause)
    }
}
