//! A filter as a condition.
//!
//! A comparison with an unset value is `NULL`, which `AND`, `OR` and `WHERE` treat as the filter's
//! false. Only negation has to tell the two apart.

use super::column::Columns;
use super::dialect::Dialect;
use super::operand::{Location, Node, Operand};
use super::pattern;
use super::storage::Storage;
use super::values::Bindings;
use crate::error::Error;
use crate::error::text::echo;
use crate::list::filter::checked::REASON;
use crate::list::filter::datum::{Datum, nanos};
use crate::list::filter::route::Type;
use crate::list::filter::{Comparator, Expr, Literal, Path, Segment, Test};

/// A search compares once for each field, so 64 KiB of filter could else be 100 MB of SQL.
const MAX_COMPARISONS: usize = 10_000;

/// `None` for a blank filter.
pub(super) fn of_filter(
    expr: &Expr,
    columns: &Columns,
    bindings: &mut Bindings,
) -> Result<Option<String>, Error> {
    match comparisons(expr) {
        0 => Ok(None),
        1..=MAX_COMPARISONS => Writer { columns, bindings }.expr(expr).map(Some),
        count => Err(Error::invalid(
            REASON,
            format!("the filter makes {count} comparisons; the limit is {MAX_COMPARISONS}"),
        )),
    }
}

fn comparisons(expr: &Expr) -> usize {
    match expr {
        Expr::And(terms) | Expr::Or(terms) => terms.iter().map(comparisons).sum(),
        Expr::Not(inner) => comparisons(inner),
        // A list costs a subquery, and SQLite takes only 65,535 mentions of json_each.
        Expr::Restriction(path, _) => {
            1 + 2 * path.segments().iter().filter(|segment| **segment == Segment::Each).count()
        }
        Expr::Search(paths, _) => paths.len(),
    }
}

struct Writer<'a> {
    columns: &'a Columns,
    bindings: &'a mut Bindings,
}

/// Each result can stand beside `AND` or `OR` without parentheses.
impl Writer<'_> {
    fn expr(&mut self, expr: &Expr) -> Result<String, Error> {
        match expr {
            Expr::And(terms) => Ok(join(self.each(terms)?, "AND")),
            Expr::Or(terms) => Ok(join(self.each(terms)?, "OR")),
            Expr::Not(inner) => Ok(not(&self.expr(inner)?)),
            Expr::Restriction(path, test) => self.restriction(path, test).ok_or_else(|| {
                let message = format!("this method cannot filter by {}", echo(path.as_str()));
                Error::invalid(REASON, message)
            }),
            Expr::Search(paths, words) => {
                let test = Test::Contains(words.clone());
                let tests = paths.iter().map(|path| {
                    self.restriction(path, &test).ok_or_else(|| {
                        let words = echo(words);
                        let cause = format!("this method cannot search `{path}` for {words}");
                        Error::invalid(REASON, format!("{cause}; name a field"))
                    })
                });
                Ok(join(tests.collect::<Result<_, _>>()?, "OR"))
            }
        }
    }

    fn each(&mut self, terms: &[Expr]) -> Result<Vec<String>, Error> {
        terms.iter().map(|term| self.expr(term)).collect()
    }

    /// `None` if the path is not mapped.
    fn restriction(&mut self, path: &Path, test: &Test) -> Option<String> {
        let location = Location::new(self.columns.find(path)?, path, self.bindings);
        let Location::Json(node) = &location else {
            return Some(self.scalar(&location.operand(path), path, test));
        };
        let condition = match path.route.leads_to {
            Type::List(_) | Type::Map(..) => node.is_filled(),
            Type::Message(_) => node.is_set(),
            Type::Dynamic => self.dynamic(node, path, test),
            _ => self.scalar(&location.operand(path), path, test),
        };
        if node.lists.is_empty() {
            return Some(condition);
        }
        Some(format!("EXISTS (SELECT 1 FROM {} WHERE {condition})", node.lists.join(", ")))
    }

    fn dynamic(&mut self, node: &Node, path: &Path, test: &Test) -> String {
        let operand = node.dynamic(match test {
            Test::Compare(_, Literal::Bool(_)) => Storage::Bool,
            Test::Compare(_, Literal::Float(_)) => Storage::Float,
            _ => Storage::Text,
        });
        let same = match test {
            Test::Present => return node.is_set(),
            Test::Compare(Comparator::NotEqual, literal) => {
                self.compare(&operand, Comparator::Equal, &datum(literal))
            }
            Test::DoesNotMatch(pattern) => pattern::matches(&operand, pattern, self.bindings),
            _ => return self.scalar(&operand, path, test),
        };
        format!("({} AND {})", node.is_set(), not(&same))
    }

    fn scalar(&mut self, operand: &Operand, path: &Path, test: &Test) -> String {
        match test {
            Test::Present if path.has_presence() => operand.is_set(),
            Test::Present => self.compare(operand, Comparator::NotEqual, &operand.storage.zero()),
            Test::Compare(comparator, literal) => {
                self.compare(operand, *comparator, &datum(literal))
            }
            Test::Matches(pattern) => pattern::matches(operand, pattern, self.bindings),
            Test::DoesNotMatch(pattern) => {
                let matches = pattern::matches(operand, pattern, self.bindings);
                format!("({} AND {})", operand.is_set(), not(&matches))
            }
            Test::Contains(part) => pattern::contains(operand, part, self.bindings),
        }
    }

    fn compare(
        &mut self,
        operand: &Operand,
        comparator: Comparator,
        literal: &Datum<'_>,
    ) -> String {
        if comparator.needs_order() && matches!(literal, Datum::Float(value) if value.is_nan()) {
            return operand.never();
        }
        let dialect = self.bindings.dialect;
        let comparison =
            operand.compare(comparator, operand.storage.fit(literal, dialect), self.bindings);
        // PostgreSQL holds NaN to be greater than any number.
        let would_take_nan = (dialect, operand.storage) == (Dialect::Postgres, Storage::Float)
            && matches!(comparator, Comparator::Greater | Comparator::GreaterOrEqual);
        if would_take_nan {
            format!("({comparison} AND {} < 'NaN')", operand.sql)
        } else {
            comparison
        }
    }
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

fn not(condition: &str) -> String {
    format!("({condition}) IS NOT TRUE")
}

/// `SQLite` refuses a tree over 1000 deep, and takes `a OR b OR c` as one level for each term.
///
/// So a long chain is split in halves. Its longest term stays outside them, or each level of a
/// nested filter could put the next at the bottom of such a tree.
fn join(mut terms: Vec<String>, connective: &str) -> String {
    let longest = (0..terms.len()).max_by_key(|index| terms[*index].len());
    match longest.filter(|_| terms.len() > SHORT_CHAIN) {
        Some(index) => {
            let longest = terms.remove(index);
            format!("({} {connective} {longest})", halves(&terms, connective))
        }
        None => halves(&terms, connective),
    }
}

const SHORT_CHAIN: usize = 4;

fn halves(terms: &[String], connective: &str) -> String {
    match terms {
        [only] => only.clone(),
        _ if terms.len() <= SHORT_CHAIN => format!("({})", terms.join(&format!(" {connective} "))),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            format!("({} {connective} {})", halves(left, connective), halves(right, connective))
        }
    }
}
