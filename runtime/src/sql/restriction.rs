//! One restriction of a filter, in parts that can be merged with those of others.
//!
//! A comparison with an unset value is `NULL`, which `AND`, `OR` and `WHERE` treat as the filter's
//! false. Only negation has to tell the two apart.

use super::clause::Clause;
use super::column::Column;
use super::dialect::Dialect;
use super::operand::{Location, Node, Operand};
use super::pattern;
use super::storage::{Fit, Storage};
use super::values::Bindings;
use crate::list::filter::datum::{Datum, nanos};
use crate::list::filter::route::Type;
use crate::list::filter::{Comparator, Literal, Path, Test};

pub(super) struct Restriction {
    /// What follows `FROM` to give the elements of the lists on the path. Empty if there are none.
    pub lists: String,
    /// What the value, or some element, has to pass.
    pub check: Check,
}

pub(super) enum Check {
    /// `=` or `!=`, and the SQL for the value.
    Equality(Operand, Comparator, String),
    Other(String),
}

impl Check {
    pub fn into_sql(self) -> String {
        match self {
            Self::Equality(operand, comparator, value) => {
                format!("{} {} {value}", operand.sql, comparator.as_str())
            }
            Self::Other(sql) => sql,
        }
    }
}

impl Restriction {
    /// `column` is that of `path`, or of a path that leads to it.
    pub fn new(column: &Column, path: &Path, test: &Test, bindings: &mut Bindings) -> Self {
        let location = Location::new(column, path, bindings);
        let Location::Json(node) = &location else {
            let check = scalar(location.operand(path), path, test, bindings);
            return Self { lists: String::new(), check };
        };
        let check = match path.route.leads_to {
            Type::List(_) | Type::Map(..) => Check::Other(node.is_filled()),
            Type::Message(_) => Check::Other(node.is_set()),
            Type::Dynamic => dynamic(node, path, test, bindings),
            _ => scalar(location.operand(path), path, test, bindings),
        };
        Self { lists: node.lists.join(", "), check }
    }
}

fn dynamic(node: &Node, path: &Path, test: &Test, bindings: &mut Bindings) -> Check {
    let operand = node.dynamic(match test {
        Test::Compare(_, Literal::Bool(_)) => Storage::Bool,
        Test::Compare(_, Literal::Float(_)) => Storage::Float,
        _ => Storage::Text,
    });
    let same = match test {
        Test::Present => return Check::Other(node.is_set()),
        Test::Compare(Comparator::NotEqual, literal) => {
            compare(operand, Comparator::Equal, &datum(literal), bindings).into_sql()
        }
        Test::DoesNotMatch(pattern) => pattern::matches(&operand, pattern, bindings),
        _ => return scalar(operand, path, test, bindings),
    };
    Check::Other(but_not(&node.is_set(), same))
}

fn scalar(operand: Operand, path: &Path, test: &Test, bindings: &mut Bindings) -> Check {
    Check::Other(match test {
        Test::Present if path.has_presence() => operand.is_set(),
        Test::Present => {
            let zero = operand.storage.zero();
            return compare(operand, Comparator::NotEqual, &zero, bindings);
        }
        Test::Compare(comparator, literal) => {
            return compare(operand, *comparator, &datum(literal), bindings);
        }
        Test::Matches(pattern) => pattern::matches(&operand, pattern, bindings),
        Test::DoesNotMatch(pattern) => {
            but_not(&operand.is_set(), pattern::matches(&operand, pattern, bindings))
        }
        Test::Contains(part) => pattern::contains(&operand, part, bindings),
        Test::MatchesIgnoringCase(pattern) => {
            pattern::matches(&operand.in_lower_case(), pattern, bindings)
        }
    })
}

fn compare(
    operand: Operand,
    comparator: Comparator,
    literal: &Datum<'_>,
    bindings: &mut Bindings,
) -> Check {
    if comparator.needs_order() && matches!(literal, Datum::Float(value) if value.is_nan()) {
        return Check::Other(operand.never());
    }
    let dialect = bindings.dialect;
    let comparison = match operand.storage.fit(literal, dialect) {
        Fit::Exactly(value) if !comparator.needs_order() => {
            let value = operand.bind(value, bindings);
            return Check::Equality(operand, comparator, value);
        }
        fit => operand.compare(comparator, fit, bindings),
    };
    // PostgreSQL holds NaN to be greater than any number. JSON has no NaN.
    let would_take_nan = (dialect, operand.storage) == (Dialect::Postgres, Storage::Float)
        && !operand.is_in_json
        && matches!(comparator, Comparator::Greater | Comparator::GreaterOrEqual);
    Check::Other(if would_take_nan {
        format!("({comparison} AND {} < 'NaN')", operand.sql)
    } else {
        comparison
    })
}

fn but_not(holds: &str, fails: String) -> String {
    format!("({holds} AND {})", Clause::new(fails).negated().sql)
}

fn datum(literal: &Literal) -> Datum<'_> {
    match literal {
        Literal::Bool(value) => Datum::Int((*value).into()),
        Literal::Int(value) => Datum::Int((*value).into()),
        Literal::Uint(value) => Datum::Int((*value).into()),
        Literal::Enum(_, number) => Datum::Int((*number).into()),
        Literal::Float(value) => Datum::Float(*value),
        Literal::String(value) => Datum::Text(value.into()),
        Literal::Bytes(value) => Datum::Bytes(value.into()),
        Literal::Timestamp(time) => Datum::Int(nanos(time.seconds, time.nanos)),
        Literal::Duration(time) => Datum::Int(nanos(time.seconds, time.nanos)),
    }
}
