//! A filter as a flat list of checks, each of which goes on to the next or jumps ahead.
//!
//! The commonest restrictions get a check of their own, which is several times faster than asking
//! the tree what to do.

use std::sync::Arc;

use super::eval;
use super::path::Path;
use super::route::{Move, Type};
use super::tree::{Comparator, Expr, Literal, Test};
use crate::message::table::same_short;
use crate::message::{Fields, Key, Value};

/// The end of the steps accepts a message, and a jump past that rejects it.
const REJECT: usize = usize::MAX;

pub(super) struct Program {
    steps: Vec<Step>,
}

struct Step {
    /// The number of the top-level integer, enum or bool that it checks. Zero, which is no field's,
    /// for any other check.
    integer: u32,
    /// The values of that field on which it does not jump.
    goes_on: Range,
    other: Option<Box<Check>>,
    /// The outcome on which it jumps.
    jumps_if: bool,
    /// How many steps the jump leaves out.
    skipped: usize,
}

/// The numbers that are at most `span` above `low`, counting on past the maximum.
#[derive(Clone, Copy, Default)]
struct Range {
    low: i64,
    span: u64,
}

/// Those that have a number check that top-level field.
// An explicit tag is quicker to read than one that hides in a field.
#[repr(u8)]
enum Check {
    Equals(u32, Box<str>),
    StartsWith(u32, Box<str>),
    EntryEquals(u32, Key<'static>, Box<str>),
    Restriction(Path, Test),
    Search(Arc<[Path]>, Test),
}

impl Program {
    pub fn new(expr: &Expr) -> Self {
        let mut program = Self { steps: Vec::new() };
        program.add(expr, false, None);
        program.steps.reverse();
        program
    }

    /// Adds the steps for `expr`, the last first. If its outcome is `jumps_if`, they go to where
    /// `left` steps are left, or else reject.
    fn add(&mut self, expr: &Expr, jumps_if: bool, left: Option<usize>) {
        let end = self.steps.len();
        let skipped = left.map_or(REJECT, |left| end - left);
        // As it is, this step is false.
        let step = Step { integer: 0, goes_on: Range::default(), other: None, jumps_if, skipped };
        let check = match expr {
            Expr::And(terms) | Expr::Or(terms) => {
                let decisive = matches!(expr, Expr::Or(_));
                let Some((last, earlier)) = terms.split_last() else {
                    self.steps
                        .extend((jumps_if != decisive).then_some(Step { jumps_if: false, ..step }));
                    return;
                };
                self.add(last, jumps_if, left);
                let left = if jumps_if == decisive { left } else { Some(end) };
                return earlier.iter().rev().for_each(|term| self.add(term, decisive, left));
            }
            Expr::Not(inner) => return self.add(inner, !jumps_if, left),
            Expr::Restriction(path, test) => match range(path, test, !jumps_if) {
                Some(goes_on) => {
                    return self.steps.push(Step { integer: path.first, goes_on, ..step });
                }
                None => restriction(path, test),
            },
            Expr::Search(paths, words) => {
                Check::Search(Arc::clone(paths), Test::Contains(words.clone()))
            }
            Expr::SearchPattern(paths, pattern) => {
                Check::Search(Arc::clone(paths), Test::MatchesIgnoringCase(pattern.clone()))
            }
        };
        self.steps.push(Step { other: Some(Box::new(check)), ..step });
    }

    #[inline(always)]
    #[expect(clippy::inline_always, reason = "a call costs as much as a term")]
    pub fn accepts<M: Fields>(&self, message: &M) -> bool {
        let mut steps = &*self.steps;
        while let [step, rest @ ..] = steps {
            steps = rest;
            // Else the compiler loads every field of the message ahead of the loop.
            let message = std::hint::black_box(message);
            let goes_on = match message.get_field(step.integer) {
                Value::Int(number) => step.goes_on.contains(number),
                Value::Bool(bit) => step.goes_on.contains(bit.into()),
                _ => step.other.as_ref().is_some_and(|it| it.holds(message)) != step.jumps_if,
            };
            if !goes_on {
                let Some(rest) = rest.get(step.skipped..) else { return false };
                steps = rest;
            }
        }
        true
    }
}

impl Check {
    #[inline(never)]
    fn holds<M: Fields>(&self, message: &M) -> bool {
        let field = match self {
            Self::Equals(field, _) | Self::StartsWith(field, _) | Self::EntryEquals(field, ..) => {
                *field
            }
            Self::Restriction(path, test) => return eval::restriction(path, test, message),
            Self::Search(paths, test) => return eval::search(paths, test, message),
        };
        match (self, message.get_field(field)) {
            (Self::Equals(_, wanted), Value::Str(text)) => {
                same_short(text.as_bytes(), wanted.as_bytes())
            }
            (Self::StartsWith(_, prefix), Value::Str(text)) => text.starts_with(&**prefix),
            (Self::EntryEquals(_, key, wanted), Value::Map(map)) => {
                matches!(map.entry(key), Value::Str(text) if text == &**wanted)
            }
            _ => false,
        }
    }
}

impl Range {
    #[inline]
    fn contains(self, number: i64) -> bool {
        number.wrapping_sub(self.low).cast_unsigned() <= self.span
    }
}

fn restriction(path: &Path, test: &Test) -> Check {
    match (path.rest(), test) {
        _ if matches!(path.route.leads_to, Type::Dynamic) => {
            Check::Restriction(path.clone(), test.clone())
        }
        ([], Test::Compare(Comparator::Equal, Literal::String(wanted))) => {
            Check::Equals(path.first, wanted.as_str().into())
        }
        ([Move::Key(key)], Test::Compare(Comparator::Equal, Literal::String(wanted))) => {
            Check::EntryEquals(path.first, key.clone(), wanted.as_str().into())
        }
        ([], Test::Matches(pattern))
            if pattern.middle().is_empty() && pattern.suffix().is_empty() =>
        {
            Check::StartsWith(path.first, pattern.prefix().into())
        }
        _ => Check::Restriction(path.clone(), test.clone()),
    }
}

/// The values for which a comparison of a top-level integer, enum or bool has `outcome`, if any do.
fn range(path: &Path, test: &Test, outcome: bool) -> Option<Range> {
    let (true, Test::Compare(comparator, literal)) = (path.is_flat, test) else { return None };
    let number = match *literal {
        Literal::Int(number) => number,
        Literal::Enum(_, number) => number.into(),
        Literal::Bool(bit) => bit.into(),
        _ => return None,
    };
    let (low, high) = match comparator {
        Comparator::Equal => (number, number),
        Comparator::NotEqual => (number.wrapping_add(1), number.wrapping_sub(1)),
        Comparator::Less => (i64::MIN, number.checked_sub(1)?),
        Comparator::LessOrEqual => (i64::MIN, number),
        Comparator::Greater => (number.checked_add(1)?, i64::MAX),
        Comparator::GreaterOrEqual => (number, i64::MAX),
    };
    let span = high.wrapping_sub(low).cast_unsigned();
    if outcome {
        return Some(Range { low, span });
    }
    Some(Range { low: high.wrapping_add(1), span: (!span).checked_sub(1)? })
}
