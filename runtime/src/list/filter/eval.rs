//! Evaluates any one restriction or search against a message.

use std::cmp::Ordering;

use super::caseless;
use super::datum::{nanos, nanos_in};
use super::path::{Path, any};
use super::route::Type;
use super::tree::{Comparator, Literal, Test};
use crate::message::well_known::VALUE;
use crate::message::{Fields, Value};

/// The members of `google.protobuf.Value` other than `null_value`, which counts as unset.
const DYNAMIC_MEMBERS: std::ops::RangeInclusive<u32> = 2..=6;

pub(super) fn search(paths: &[Path], test: &Test, message: &dyn Fields) -> bool {
    paths.iter().any(|path| restriction(path, test, message))
}

pub(super) fn restriction(path: &Path, test: &Test, message: &dyn Fields) -> bool {
    let value = message.get_field(path.first);
    if path.is_flat {
        return passes(value, path, test);
    }
    if !matches!(path.route.leads_to, Type::Dynamic) {
        return any(value, path.rest(), &mut |value| passes(value, path, test));
    }
    any(value, path.rest(), &mut |value| {
        let Some(dynamic) = value.open(&VALUE) else { return false };
        DYNAMIC_MEMBERS.into_iter().any(|number| passes(dynamic.get_field(number), path, test))
    })
}

#[inline]
fn passes(value: Value<'_>, path: &Path, test: &Test) -> bool {
    match (test, value) {
        (_, Value::Unset) => false,
        (Test::Compare(comparator, literal), _) => accepts(*comparator, value, literal),
        (Test::Present, _) => path.has_presence() || !value.is_zero(),
        (Test::Matches(pattern), Value::Str(string)) => pattern.matches(string),
        (Test::DoesNotMatch(pattern), Value::Str(string)) => !pattern.matches(string),
        (Test::Contains(part), Value::Str(string)) => {
            caseless::after(string.as_bytes(), part.as_bytes()).is_some()
        }
        (Test::MatchesIgnoringCase(pattern), Value::Str(string)) => {
            pattern.matches_ignoring_case(string)
        }
        (Test::DoesNotMatch(_), _) => true,
        (Test::Matches(_) | Test::Contains(_) | Test::MatchesIgnoringCase(_), _) => false,
    }
}

#[inline]
fn accepts(comparator: Comparator, value: Value<'_>, literal: &Literal) -> bool {
    let order = match (literal, value) {
        (Literal::Bool(b), Value::Bool(a)) => Some(a.cmp(b)),
        (Literal::Int(b), Value::Int(a)) => Some(a.cmp(b)),
        (Literal::Uint(b), Value::Uint(a)) => Some(a.cmp(b)),
        (Literal::Enum(_, b), Value::Int(a)) => Some(a.cmp(&i64::from(*b))),
        (Literal::Float(b), Value::Float(a)) if a.is_nan() && b.is_nan() => {
            return comparator == Comparator::Equal;
        }
        (Literal::Float(b), Value::Float(a)) => a.partial_cmp(b),
        (Literal::String(b), Value::Str(a)) => Some(a.cmp(b)),
        (Literal::Bytes(b), Value::Bytes(a)) => Some(a.cmp(b)),
        (Literal::Timestamp(b), _) => compare_time(value, b.seconds, b.nanos),
        (Literal::Duration(b), _) => compare_time(value, b.seconds, b.nanos),
        _ => None,
    };
    order.map_or(comparator == Comparator::NotEqual, |order| match comparator {
        Comparator::Equal => order.is_eq(),
        Comparator::NotEqual => order.is_ne(),
        Comparator::Less => order.is_lt(),
        Comparator::LessOrEqual => order.is_le(),
        Comparator::Greater => order.is_gt(),
        Comparator::GreaterOrEqual => order.is_ge(),
    })
}

fn compare_time(value: Value<'_>, seconds: i64, rest: i32) -> Option<Ordering> {
    Some(nanos_in(value)?.cmp(&nanos(seconds, rest)))
}
