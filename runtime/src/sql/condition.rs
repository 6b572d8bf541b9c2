//! A filter as a condition, with each negation moved down to its restrictions.

use super::clause::{Clause, Connective};
use super::column::Columns;
use super::dialect::Dialect;
use super::draft::Draft;
use super::merge::Merger;
use super::pattern::SCAN;
use super::restriction::Restriction;
use super::values::Bindings;
use crate::error::Error;
use crate::error::text::echo;
use crate::list::filter::checked::REASON;
use crate::list::filter::{Expr, Path, Segment, Test};

/// A search compares once for each field, so 64 KiB of filter could else be 100 MB of SQL.
const MAX_COMPARISONS: usize = 10_000;
/// `SQLite` 3.54 refuses a `WITH` once a statement reads 1,000 tables. The rest are for the server.
const MAX_TABLES_BESIDE_SCAN: usize = 960;
/// `PostgreSQL` recurses for each, and by default runs out of stack at 32,000 at the latest.
const MAX_PATTERN_PARTS: usize = 31_000;

/// `None` for a blank filter.
pub(super) fn of_filter(
    expr: &Expr,
    columns: &Columns,
    dialect: Dialect,
) -> Result<Option<Draft>, Error> {
    match comparisons(expr) {
        0 => Ok(None),
        1..=MAX_COMPARISONS => {
            let bindings = Bindings::for_draft(dialect);
            let mut writer = Writer { columns, bindings, merger: Merger::default() };
            let clauses = writer.clauses(expr, false, Connective::And)?;
            let sql = Clause::planned(clauses).sql;
            check_tables(&sql)?;
            Ok(Some(Draft::new(sql, writer.bindings)))
        }
        count => Err(Error::invalid(
            REASON,
            format!("the filter makes {count} comparisons; the limit is {MAX_COMPARISONS}"),
        )),
    }
}

fn check_tables(sql: &str) -> Result<(), Error> {
    let tables = || sql.matches(" FROM ").count() + sql.matches("json_each(").count();
    if !sql.contains(SCAN) || tables() <= MAX_TABLES_BESIDE_SCAN {
        return Ok(());
    }
    let message = format!(
        "with a pattern that has over 1 KiB, NUL or U+FFFD to U+FFFF between its wildcards, a filter \
         may have at most {} such patterns and tests of lists",
        MAX_TABLES_BESIDE_SCAN / 2
    );
    Err(Error::invalid(REASON, message))
}

fn comparisons(expr: &Expr) -> usize {
    match expr {
        Expr::And(terms) | Expr::Or(terms) => terms.iter().map(comparisons).sum(),
        Expr::Not(inner) => comparisons(inner),
        // A list costs a subquery, and SQLite takes only 65,535 mentions of json_each.
        Expr::Restriction(path, _) => {
            1 + 2 * path.segments().iter().filter(|segment| **segment == Segment::Each).count()
        }
        Expr::Search(paths, _) | Expr::SearchPattern(paths, _) => paths.len(),
    }
}

struct Writer<'a> {
    columns: &'a Columns,
    bindings: Bindings,
    merger: Merger,
}

/// The terms that one connective joins, however the filter has bracketed them.
struct Chain {
    connective: Connective,
    /// Each with whether it is negated.
    restrictions: Vec<(bool, Restriction)>,
    /// Those that have the other connective inside.
    nested: Vec<Clause>,
}

impl Writer<'_> {
    /// Clauses that mean `expr`, or its negation, when `connective` joins them.
    fn clauses(
        &mut self,
        expr: &Expr,
        is_negated: bool,
        connective: Connective,
    ) -> Result<Vec<Clause>, Error> {
        let mut chain = Chain { connective, restrictions: Vec::new(), nested: Vec::new() };
        self.add(expr, is_negated, &mut chain)?;
        let mut clauses = self.merger.merge(chain.restrictions, connective);
        clauses.append(&mut chain.nested);
        Ok(clauses)
    }

    fn add(&mut self, expr: &Expr, is_negated: bool, chain: &mut Chain) -> Result<(), Error> {
        let own = match expr {
            Expr::Not(inner) => return self.add(inner, !is_negated, chain),
            Expr::Restriction(..) => chain.connective,
            Expr::And(_) => Connective::And.under(is_negated),
            _ => Connective::Or.under(is_negated),
        };
        if own != chain.connective {
            chain.nested.push(Clause::join(self.clauses(expr, is_negated, own)?, own));
            return Ok(());
        }
        let (Expr::And(terms) | Expr::Or(terms)) = expr else {
            return self.add_leaf(expr, is_negated, chain);
        };
        for term in terms {
            self.add(term, is_negated, chain)?;
        }
        Ok(())
    }

    /// Apart from [`Self::add`], so that the recursion takes little stack.
    #[inline(never)]
    fn add_leaf(&mut self, expr: &Expr, is_negated: bool, chain: &mut Chain) -> Result<(), Error> {
        match expr {
            Expr::Restriction(path, test) => {
                let restriction = self.restriction(path, test)?.ok_or_else(|| {
                    let message = format!("this method cannot filter by {}", echo(path.as_str()));
                    Error::invalid(REASON, message)
                })?;
                chain.restrictions.push((is_negated, restriction));
                Ok(())
            }
            Expr::Search(paths, words) => {
                self.search(paths, &Test::Contains(words.clone()), is_negated, chain)
            }
            Expr::SearchPattern(paths, pattern) => {
                self.search(paths, &Test::MatchesIgnoringCase(pattern.clone()), is_negated, chain)
            }
            Expr::And(_) | Expr::Or(_) | Expr::Not(_) => self.add(expr, is_negated, chain),
        }
    }

    fn search(
        &mut self,
        paths: &[Path],
        test: &Test,
        is_negated: bool,
        chain: &mut Chain,
    ) -> Result<(), Error> {
        for path in paths {
            let restriction = self.restriction(path, test)?.ok_or_else(|| {
                let sought = match test {
                    Test::Contains(words) => echo(words),
                    _ => "a pattern".to_owned(),
                };
                let cause = format!("this method cannot search `{path}` for {sought}");
                Error::invalid(REASON, format!("{cause}; name a field"))
            })?;
            chain.restrictions.push((is_negated, restriction));
        }
        Ok(())
    }

    /// `None` if the path is not mapped.
    fn restriction(&mut self, path: &Path, test: &Test) -> Result<Option<Restriction>, Error> {
        if let Test::Matches(it) | Test::DoesNotMatch(it) | Test::MatchesIgnoringCase(it) = test
            && self.bindings.dialect == Dialect::Postgres
            && it.middle().len() > MAX_PATTERN_PARTS
        {
            let message =
                format!("a pattern has at most {MAX_PATTERN_PARTS} texts between wildcards");
            return Err(Error::invalid(REASON, message));
        }
        let column = self.columns.find(path);
        Ok(column.map(|column| Restriction::new(column, path, test, &mut self.bindings)))
    }
}
