//! A filter as a flat list of checks, each of which says where to go next.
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

const ACCEPT: usize = usize::MAX;
const REJECT: usize = usize::MAX - 1;

pub(super) struct Program {
    steps: Vec<Step>,
    start: usize,
}

struct Step {
    /// The number of the top-level field to check.
    field: u32,
    check: Check,
    if_true: usize,
    if_false: usize,
}

// An explicit tag is quicker to read than one that hides in a field.
#[repr(u8)]
enum Check {
    /// The integer, enum or bool is at most `span` above `low`, counting on past the maximum.
    Within {
        low: i64,
        span: u64,
    },
    Equals(Box<str>),
    StartsWith(Box<str>),
    EntryEquals(Key<'static>, Box<str>),
    Other(Box<Other>),
}

enum Other {
    Restriction(Path, Test),
    Search(Arc<[Path]>, Test),
}

impl Program {
    pub fn new(expr: &Expr) -> Self {
        let mut program = Self { steps: Vec::new(), start: ACCEPT };
        program.start = program.add(expr, ACCEPT, REJECT);
        program
    }

    /// Adds the steps for `expr`, the last first, and returns where they start.
    fn add(&mut self, expr: &Expr, if_true: usize, if_false: usize) -> usize {
        let (field, check) = match expr {
            Expr::And(terms) => {
                return terms.iter().rfold(if_true, |next, term| self.add(term, next, if_false));
            }
            Expr::Or(terms) => {
                return terms.iter().rfold(if_false, |next, term| self.add(term, if_true, next));
            }
            Expr::Not(inner) => return self.add(inner, if_false, if_true),
            Expr::Restriction(path, test) => {
                let other =
                    || Check::Other(Box::new(Other::Restriction(path.clone(), test.clone())));
                (path.first, quick_check(path, test).unwrap_or_else(other))
            }
            Expr::Search(paths, words) => (0, search(paths, Test::Contains(words.clone()))),
            Expr::SearchPattern(paths, pattern) => {
                (0, search(paths, Test::MatchesIgnoringCase(pattern.clone())))
            }
        };
        self.steps.push(Step { field, check, if_true, if_false });
        self.steps.len() - 1
    }

    #[inline]
    pub fn accepts<M: Fields>(&self, message: &M) -> bool {
        let mut next = self.start;
        while let Some(step) = self.steps.get(next) {
            // Else the compiler loads every field of the message ahead of the loop.
            let message = std::hint::black_box(message);
            let holds = match (&step.check, message.get_field(step.field)) {
                (Check::Within { low, span }, Value::Int(number)) => is_within(number, *low, *span),
                (Check::Within { low, span }, Value::Bool(bit)) => {
                    is_within(bit.into(), *low, *span)
                }
                (Check::Equals(wanted), Value::Str(text)) => {
                    same_short(text.as_bytes(), wanted.as_bytes())
                }
                (Check::StartsWith(prefix), Value::Str(text)) => text.starts_with(&**prefix),
                (Check::EntryEquals(key, wanted), Value::Map(map)) => {
                    matches!(map.entry(key), Value::Str(text) if text == &**wanted)
                }
                (Check::Other(other), _) => other.holds(message),
                _ => false,
            };
            next = if holds { step.if_true } else { step.if_false };
        }
        next == ACCEPT
    }
}

impl Other {
    fn holds(&self, message: &dyn Fields) -> bool {
        match self {
            Self::Restriction(path, test) => eval::restriction(path, test, message),
            Self::Search(paths, test) => eval::search(paths, test, message),
        }
    }
}

#[inline]
fn is_within(number: i64, low: i64, span: u64) -> bool {
    number.wrapping_sub(low).cast_unsigned() <= span
}

fn search(paths: &Arc<[Path]>, test: Test) -> Check {
    Check::Other(Box::new(Other::Search(Arc::clone(paths), test)))
}

fn quick_check(path: &Path, test: &Test) -> Option<Check> {
    if matches!(path.route.leads_to, Type::Dynamic) {
        return None;
    }
    match (path.rest(), test) {
        ([], Test::Compare(Comparator::Equal, Literal::String(wanted))) => {
            Some(Check::Equals(wanted.as_str().into()))
        }
        ([Move::Key(key)], Test::Compare(Comparator::Equal, Literal::String(wanted))) => {
            Some(Check::EntryEquals(key.clone(), wanted.as_str().into()))
        }
        ([], Test::Matches(pattern)) => (pattern.middle().is_empty()
            && pattern.suffix().is_empty())
        .then(|| Check::StartsWith(pattern.prefix().into())),
        ([], Test::Compare(comparator, Literal::Int(number))) => within(*comparator, *number),
        ([], Test::Compare(comparator, Literal::Enum(_, number))) => {
            within(*comparator, (*number).into())
        }
        ([], Test::Compare(comparator, Literal::Bool(bit))) => within(*comparator, (*bit).into()),
        _ => None,
    }
}

/// `None` if no number would do.
fn within(comparator: Comparator, number: i64) -> Option<Check> {
    let (low, high) = match comparator {
        Comparator::Equal => (number, number),
        Comparator::NotEqual => (number.wrapping_add(1), number.wrapping_sub(1)),
        Comparator::Less => (i64::MIN, number.checked_sub(1)?),
        Comparator::LessOrEqual => (i64::MIN, number),
        Comparator::Greater => (number.checked_add(1)?, i64::MAX),
        Comparator::GreaterOrEqual => (number, i64::MAX),
    };
    Some(Check::Within { low, span: high.wrapping_sub(low).cast_unsigned() })
}
