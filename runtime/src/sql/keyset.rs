//! The statement for one page.
//!
//! The rows after `(a, b)` are those with the same `a` and a later `b`, then those with a later
//! `a`, then in descending order those with no `a`. Joined by `OR`, these ranges let a database seek
//! on `a` at best, and then scan every row that ties on it. So each is a `SELECT` of its own, which
//! seeks straight to its first row, and `UNION ALL` merges them.

use std::sync::Arc;

use super::clause::{Clause, Connective};
use super::column::{Column, Columns, bad_table};
use super::dialect::Dialect;
use super::draft::Draft;
use super::operand::{Location, Operand};
use super::pattern::SCAN;
use super::storage::Fit;
use super::values::Bindings;
use crate::error::Error;
use crate::error::text::echo;
use crate::list::cursor::Cursor;
use crate::list::filter::datum::Datum;
use crate::list::filter::{Comparator, Path};
use crate::list::order_by::{REASON, SortKey};

/// The sort keys, which end in those that break ties, with their columns.
#[derive(Clone)]
pub(super) struct Order(Vec<(SortKey, Arc<Column>)>);

/// The rows of all pages.
pub(super) struct Source<'a> {
    pub columns: &'a str,
    pub from: &'a str,
    pub filter: Option<&'a Draft>,
    /// The server's own.
    pub conditions: &'a [String],
    pub hides_limit: bool,
}

impl Source<'_> {
    fn limit(&self, rows: u64, bindings: &mut Bindings) -> String {
        let rows = bind_count(rows, bindings);
        if self.hides_limit { format!("(SELECT {rows})") } else { rows }
    }

    /// With a space in front, or empty. It binds the filter's values, which must come last.
    pub fn where_clause(&self, range: &[String], bindings: &mut Bindings) -> String {
        let filter = self.filter.map(|filter| filter.finish(bindings));
        let conditions = [filter.as_slice(), self.conditions, range].concat();
        if conditions.is_empty() {
            String::new()
        } else {
            format!(" WHERE {}", conditions.join(" AND "))
        }
    }

    /// Ranges that tie on this many keys share a `SELECT`, since each repeats the filter.
    fn seek_keys(&self) -> usize {
        let filter = self.filter.map_or("", Draft::text);
        match filter.len() {
            // Its subqueries are counted for one `SELECT`.
            _ if filter.contains(SCAN) => 0,
            0..8_000 => 4,
            8_000..32_000 => 1,
            _ => 0,
        }
    }
}

/// Rows that tie with the cursor on the first `tied` keys, and meet `condition`.
struct Range {
    tied: usize,
    condition: String,
}

impl Order {
    pub fn new(keys: &[SortKey], tie_breakers: &[Path], columns: &Columns) -> Result<Self, Error> {
        if let Some(path) = tie_breakers.iter().find(|path| columns.find(path).is_none()) {
            return Err(bad_table(format!("the server has not mapped `{path}`")));
        }
        let with_column = |key: &SortKey| {
            let column = columns.find(key.path()).ok_or_else(|| {
                let message = format!("this method cannot sort by {}", echo(key.path().as_str()));
                Error::invalid(REASON, message)
            })?;
            Ok((key.clone(), Arc::clone(column)))
        };
        keys.iter().map(with_column).collect::<Result<_, _>>().map(Self)
    }

    pub fn index_columns(&self, bindings: &mut Bindings) -> String {
        self.clause(&self.operands(bindings), bindings.dialect)
    }

    pub fn select(
        &self,
        source: &Source<'_>,
        start: &Cursor,
        limit: usize,
        bindings: &mut Bindings,
    ) -> String {
        let (Source { columns, from, .. }, seek_keys) = (source, source.seek_keys());
        let dialect = bindings.dialect;
        let operands = self.operands(bindings);
        let mut window = format!("LIMIT {}", source.limit(limit as u64, bindings));
        if start.offset > 0 {
            window = format!("{window} OFFSET {}", bind_count(start.offset, bindings));
        }

        if self.ranges(&operands, start, seek_keys, &mut Bindings::new(dialect)).len() <= 1 {
            let range = self.ranges(&operands, start, seek_keys, bindings);
            let range: Vec<_> = range.into_iter().map(|range| range.condition).collect();
            let conditions = source.where_clause(&range, bindings);
            let order = self.clause(&operands, dialect);
            let page =
                format!("SELECT {columns} FROM {from}{conditions} ORDER BY {order} {window}");
            return with_visible_limit(page, start, limit, dialect);
        }

        let aliases: Vec<_> = (operands.iter().enumerate())
            .map(|(index, operand)| Operand { sql: format!("aip_key{index}"), ..*operand })
            .collect();
        let keys = std::iter::zip(&operands, &aliases)
            .map(|(operand, alias)| format!("{} AS {}", operand.sql, alias.sql));
        let keys = keys.collect::<Vec<_>>().join(", ");
        let order = self.directed(aliases.iter().map(|alias| alias.sql.clone()), dialect);
        let ranges = self.ranges(&aliases, start, seek_keys, bindings);
        // SQLite sorts each part as the whole is sorted. PostgreSQL has to be told.
        let reach = (dialect == Dialect::Postgres)
            .then(|| source.limit(start.offset.saturating_add(limit as u64), bindings));
        // Not in a WITH, which SQLite 3.54 refuses to use once a statement reads 1,000 tables.
        let conditions = source.where_clause(&[], bindings);
        let rows = format!("(SELECT {columns}, {keys} FROM {from}{conditions}) AS aip_rows");
        let selects = ranges.iter().map(|Range { tied, condition }| {
            let part = format!("SELECT * FROM {rows} WHERE {condition}");
            let Some(reach) = &reach else { return part };
            let part = format!("{part} ORDER BY {order} LIMIT {reach}");
            // PostgreSQL sorts a part with ties again, and so counts the cost of all its rows.
            let part =
                if *tied > 0 { with_visible_limit(part, start, limit, dialect) } else { part };
            format!("({part})")
        });
        let union = selects.collect::<Vec<_>>().join(" UNION ALL ");
        with_visible_limit(format!("{union} ORDER BY {order} {window}"), start, limit, dialect)
    }

    fn operands(&self, bindings: &mut Bindings) -> Vec<Operand> {
        let operand = |(key, column): &(SortKey, Arc<Column>)| {
            Location::new(column, key.path(), bindings).operand(key.path())
        };
        self.0.iter().map(operand).collect()
    }

    /// What follows `ORDER BY`.
    fn clause(&self, operands: &[Operand], dialect: Dialect) -> String {
        let terms = std::iter::zip(&self.0, operands).map(|((_, column), Operand { sql, .. })| {
            if column.is_literal() { format!("coalesce({sql}, NULL)") } else { sql.clone() }
        });
        self.directed(terms, dialect)
    }

    fn directed(&self, terms: impl Iterator<Item = String>, dialect: Dialect) -> String {
        let terms = std::iter::zip(&self.0, terms).map(|((key, _), term)| {
            // Only where it matters, since an index serves only the order of NULLs that it has.
            let moves_nulls = dialect == Dialect::Postgres && key.path().route.is_nullable;
            let direction = match (key.is_descending(), moves_nulls) {
                (false, false) => "",
                (false, true) => " NULLS FIRST",
                (true, false) => " DESC",
                (true, true) => " DESC NULLS LAST",
            };
            term + direction
        });
        terms.collect::<Vec<_>>().join(", ")
    }

    /// Ranges that share out the rows after the cursor's keys, each with its ties in its condition. None if
    /// the cursor has no keys.
    fn ranges(
        &self,
        operands: &[Operand],
        start: &Cursor,
        seek_keys: usize,
        bindings: &mut Bindings,
    ) -> Vec<Range> {
        if start.after.is_empty() {
            return Vec::new();
        }
        let bounds: Vec<_> = (self.0.iter().zip(operands).zip(&start.after))
            .map(|(((key, _), operand), after)| Bound { key, operand, after })
            .collect();
        let (near, far): (Vec<_>, Vec<_>) =
            beyond(&bounds, bindings).into_iter().partition(|range| range.tied >= seek_keys);
        let mut with_ties = |from: usize, range: Range| {
            let ties = bounds[from..range.tied].iter().map(|bound| bound.tie(bindings));
            ties.chain([range.condition]).collect::<Vec<_>>().join(" AND ")
        };
        let near =
            near.into_iter().map(|it| Clause::new(format!("({})", with_ties(seek_keys, it))));
        let near: Vec<_> = near.collect();
        let near = (!near.is_empty()).then(|| Range {
            tied: seek_keys,
            condition: Clause::join(near, Connective::Or).opaque().sql,
        });
        let whole = |range: Range| Range { tied: range.tied, condition: with_ties(0, range) };
        let ranges: Vec<_> = far.into_iter().chain(near).rev().map(whole).collect();
        // Nothing follows a row whose keys are all unset and descending.
        if ranges.is_empty() {
            vec![Range { tied: 0, condition: "1 = 0".to_owned() }]
        } else {
            ranges
        }
    }
}

/// The page sizes that get a statement of their own. They are few, because clients choose the size and
/// each statement takes a place in a connection's cache.
const USUAL_PAGE_SIZES: [usize; 18] =
    [1, 5, 10, 15, 16, 20, 25, 30, 32, 40, 50, 64, 100, 128, 200, 250, 500, 1000];

/// Repeats the bound limit of `page` as a number, where that lets `PostgreSQL` keep a plan.
///
/// It takes a bound limit for a tenth of all rows. A plan to keep then looks so costly that it plans the
/// statement anew for every page. But the bound limit must still choose the plan. With only the number,
/// a table of mostly small parents keeps a plan that sorts all of a parent's rows, however many it has.
fn with_visible_limit(page: String, start: &Cursor, rows: usize, dialect: Dialect) -> String {
    let is_usual = start.offset == 0 && USUAL_PAGE_SIZES.contains(&rows.saturating_sub(1));
    if dialect == Dialect::Postgres && is_usual {
        format!("SELECT * FROM ({page}) AS aip_page LIMIT {rows}")
    } else {
        page
    }
}

fn bind_count(rows: u64, bindings: &mut Bindings) -> String {
    bindings.bind(i64::try_from(rows).unwrap_or(i64::MAX))
}

/// A sort key, and its value in the cursor.
struct Bound<'a> {
    key: &'a SortKey,
    operand: &'a Operand,
    after: &'a Datum<'a>,
}

impl Bound<'_> {
    fn is_null(&self) -> bool {
        matches!(self.after, Datum::Null)
    }

    fn fit(&self, dialect: Dialect) -> Fit {
        self.operand.storage.fit_stored(self.after, dialect)
    }

    fn onward(&self) -> Comparator {
        if self.key.is_descending() { Comparator::Less } else { Comparator::Greater }
    }

    fn tie(&self, bindings: &mut Bindings) -> String {
        let dialect = bindings.dialect;
        if self.is_null() {
            return self.unset(dialect);
        }
        common(self.operand.compare(Comparator::Equal, self.fit(dialect), bindings), dialect)
    }

    fn unset(&self, dialect: Dialect) -> String {
        common(format!("{} IS NULL", self.operand.sql), dialect)
    }
}

/// Tells `SQLite` that many rows may meet `equality`. It would else expect an average few, and
/// might read and sort them all from an index that has another order.
fn common(equality: String, dialect: Dialect) -> String {
    match dialect {
        Dialect::Sqlite => format!("likelihood({equality}, 0.1)"),
        Dialect::Postgres => equality,
    }
}

/// The ranges after the cursor, the farthest first.
fn beyond(bounds: &[Bound<'_>], bindings: &mut Bindings) -> Vec<Range> {
    let dialect = bindings.dialect;
    // PostgreSQL seeks on `(a, b) > (1, 2)`, which is one range less to plan. SQLite does not where
    // a column has COLLATE.
    let fits_row = |it: &Bound<'_>| {
        dialect == Dialect::Postgres && !it.is_null() && matches!(it.fit(dialect), Fit::Exactly(_))
    };
    let shares_row =
        |a: &Bound<'_>, b: &Bound<'_>| a.onward() == b.onward() && fits_row(a) && fits_row(b);
    let (mut ranges, mut tied) = (Vec::new(), 0);
    for run in bounds.chunk_by(shares_row) {
        for (index, bound) in run.iter().enumerate() {
            if bound.key.is_descending() && bound.key.path().route.is_nullable && !bound.is_null() {
                ranges.push(Range { tied: tied + index, condition: bound.unset(dialect) });
            }
        }
        let condition = match run {
            [only] if only.is_null() => (!only.key.is_descending()).then(|| only.operand.is_set()),
            [only] if !fits_row(only) => {
                Some(only.operand.compare(only.onward(), only.fit(dialect), bindings))
            }
            _ => Some(compare_rows(run, bindings)),
        };
        ranges.extend(condition.map(|condition| Range { tied, condition }));
        tied += run.len();
    }
    ranges
}

/// All of `run` go the same way, and their values can be stored. This is only for `PostgreSQL`.
///
/// A subquery hides each value from the planner. Where the page starts makes no other plan better, but
/// it changes the estimate, and so would often make planning anew look cheaper than keeping a plan.
fn compare_rows(run: &[Bound<'_>], bindings: &mut Bindings) -> String {
    let (mut columns, mut values) = (Vec::new(), Vec::new());
    for bound in run {
        if let Fit::Exactly(value) = bound.fit(bindings.dialect) {
            columns.push(bound.operand.sql.as_str());
            values.push(format!("(SELECT {})", bound.operand.bind(value, bindings)));
        }
    }
    format!("({}) {} ({})", columns.join(", "), run[0].onward().as_str(), values.join(", "))
}
