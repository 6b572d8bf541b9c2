//! Fills each `?` that the parser meets, in the tree and in the text that the filter prints as.
//!
//! The text is only written here, and never read: a value reaches the tree as a finished word.

use std::fmt::Write;

use super::bound::{Bound, Scalar};
use super::fields::QueryFields;
use super::literal::Argument;
use super::restriction::{Operator, Subject};
use super::scan::{Fault, Word};
use super::tree::{Comparator, Expr, join};
use crate::message::Message;

pub(super) struct Template<'t> {
    source: &'t str,
    values: &'t [Bound<'t>],
    used: usize,
    /// `source` up to the byte `copied`, with its values.
    text: String,
    copied: usize,
}

impl<'t> Template<'t> {
    pub fn new(source: &'t str, values: &'t [Bound<'t>]) -> Self {
        Self { source, values, used: 0, text: String::new(), copied: 0 }
    }

    /// Whether `argument` is a `?` with no quotes, function or escape.
    pub fn is_placeholder(&self, argument: &Argument<'_>) -> bool {
        argument.is_bare("?") && self.source[argument.word.at..].starts_with('?')
    }

    /// Whether the value for the `?` at the byte `at` prints in parentheses. After a `-` that means NOT,
    /// a number without them would turn it into a sign.
    pub fn needs_group(&self, at: usize) -> bool {
        matches!(self.values.get(self.used), Some(Bound::List(..)))
            || self.source[..at].ends_with('-')
    }

    /// Applies `subject` to the next value, whose `?` is at the byte `at`.
    pub fn fill<M: Message>(
        &mut self,
        at: usize,
        subject: &Subject,
        fields: &QueryFields<M>,
    ) -> Result<Expr, Fault> {
        let Some(value) = self.values.get(self.used) else {
            let cause = format!("this ? has no value; {} given", count(self.values.len()));
            return Err(Fault::new(at, cause));
        };
        let (open, close) = if self.needs_group(at) { ("(", ")") } else { ("", "") };
        self.text.extend([&self.source[self.copied..at], open]);
        (self.used, self.copied) = (self.used + 1, at + 1);

        let wanted = subject.value_type()?;
        let (Bound::One(sort, _) | Bound::List(sort, _)) = value;
        sort.check(wanted).map_err(|cause| subject.refuse_value(at, &cause))?;
        let one = |scalar: &Scalar<'_>, text: &mut String| {
            let word = scalar.to_word(wanted, at).map_err(|it| subject.refuse_value(at, &it))?;
            spell(&word, text);
            subject.restrict(&Argument { word, function: None }, fields)
        };
        let expr = match value {
            Bound::One(_, scalar) => one(scalar, &mut self.text)?,
            Bound::List(_, scalars) if scalars.is_empty() => {
                self.empty_list(at, subject, fields)?
            }
            Bound::List(_, scalars) => {
                let is_any = is_any_of(subject, at)?;
                let mut terms = Vec::with_capacity(scalars.len());
                for scalar in scalars {
                    if !terms.is_empty() {
                        self.text.push_str(if is_any { " OR " } else { " AND " });
                    }
                    terms.push(one(scalar, &mut self.text)?);
                }
                join(terms, if is_any { Expr::Or } else { Expr::And })
            }
        };
        self.text.push_str(close);
        Ok(expr)
    }

    /// The grammar has no constants, and a store may take a tree with no restriction for a blank filter.
    /// So "nothing" is that the field is both set and unset, and "everything" that it is either.
    fn empty_list<M: Message>(
        &mut self,
        at: usize,
        subject: &Subject,
        fields: &QueryFields<M>,
    ) -> Result<Expr, Fault> {
        let is_any = is_any_of(subject, at)?;
        let text = if subject.operator() == Operator::Has { "*" } else { "null" };
        self.text.extend([text, if is_any { " AND NOT " } else { " OR NOT " }, text]);
        let word = Word { at, text: text.into(), is_quoted: false, stars: Vec::new() };
        let test = subject.restrict(&Argument { word, function: None }, fields)?;
        let terms = vec![test.clone(), Expr::Not(Box::new(test))];
        Ok(if is_any { Expr::And(terms) } else { Expr::Or(terms) })
    }

    /// The filter's text, once the parser has reached the end.
    pub fn finish(mut self) -> Result<String, Fault> {
        if self.used < self.values.len() {
            let (given, used) = (count(self.values.len()), self.used);
            let rule = "a ? counts only as a whole value after a comparator, without quotes";
            return Err(Fault::of_whole(format!("{given} given for {used} ?; {rule}")));
        }
        self.text.push_str(&self.source[self.copied..]);
        Ok(self.text)
    }
}

/// Whether a list means "any of" to `subject`, rather than "none of".
fn is_any_of(subject: &Subject, at: usize) -> Result<bool, Fault> {
    match subject.operator() {
        Operator::Has | Operator::Compare(Comparator::Equal) => Ok(true),
        Operator::Compare(Comparator::NotEqual) => Ok(false),
        Operator::Compare(other) => {
            let cause = format!("a list is bound only after =, != and :, not {}", other.as_str());
            Err(Fault::new(at, cause))
        }
    }
}

fn count(values: usize) -> String {
    if values == 1 { "1 value is".to_owned() } else { format!("{values} values are") }
}

/// Writes what the scanner reads back as `word`.
fn spell(word: &Word<'_>, out: &mut String) {
    if !word.is_quoted {
        return out.push_str(&word.text);
    }
    out.push('"');
    for next in word.text.chars() {
        match next {
            '\\' | '"' | '*' => out.extend(['\\', next]),
            // So that a filter stays on one line of a log. Writing to a string cannot fail.
            _ if next.is_control() => _ = write!(out, "\\u{:04x}", u32::from(next)),
            _ => out.push(next),
        }
    }
    out.push('"');
}
