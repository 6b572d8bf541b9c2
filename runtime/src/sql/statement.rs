//! A List query as the statements that select and count its rows.

use super::condition;
use super::dialect::Dialect;
use super::keyset::{Order, Source};
use super::table::SqlTable;
use super::values::{Bindings, Draft, SqlValue};
use crate::error::Error;
use crate::list::cursor::Cursor;
use crate::list::query::{ListQuery, blame};
use crate::message::flag;
use crate::methods::ListRequest;

/// A statement to run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statement {
    /// The SQL. It holds no text from the request.
    pub text: String,
    /// What to bind to its placeholders, in order.
    pub values: Vec<SqlValue>,
}

/// A List query in SQL, to which the server can add conditions of its own.
#[derive(Clone)]
pub struct Sql {
    from: String,
    filter: Option<Draft>,
    conditions: Vec<String>,
    bindings: Bindings,
    order: Order,
    start: Cursor,
    limit: usize,
}

impl<Q: ListRequest> ListQuery<Q> {
    /// The SQL that gives the rows which [`ListQuery::respond`] would, in the same order.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` that blames the filter or the order, if it needs a path that `table` does
    /// not map, or if the filter makes more than 10,000 comparisons.
    pub fn to_sql(&self, table: &SqlTable<Q::Resource>, dialect: Dialect) -> Result<Sql, Error> {
        let order = Order::new(&self.keys, &self.tie_breakers, &table.columns)
            .map_err(blame::<Q>(flag::ORDER_BY))?;
        let filter = condition::of_filter(self.filter().expr(), &table.columns, dialect)
            .map_err(blame::<Q>(flag::FILTER))?;
        Ok(Sql {
            from: table.from.clone(),
            filter,
            conditions: Vec::new(),
            bindings: Bindings::new(dialect),
            order,
            start: self.start.clone(),
            limit: self.limit(),
        })
    }
}

impl Sql {
    /// Binds `value`, and returns the placeholder to write in a condition for [`Sql::and`].
    #[must_use = "a statement with a value that it does not use is an error"]
    pub fn bind(&mut self, value: impl Into<SqlValue>) -> String {
        self.bindings.bind(value.into())
    }

    /// Adds a condition that every row must meet, such as its parent. This is SQL, so text from a
    /// request must come in through [`Sql::bind`].
    pub fn and(&mut self, condition: impl AsRef<str>) {
        self.conditions.push(format!("({})", condition.as_ref()));
    }

    /// The statement that selects `columns` for [`ListQuery::respond_with_rows`].
    ///
    /// Its rows may have further columns after those.
    #[must_use]
    pub fn select(&self, columns: &str) -> Statement {
        let mut bindings = self.bindings.clone();
        bindings.is_opaque = true;
        let text = self.order.select(&self.source(columns), &self.start, self.limit, &mut bindings);
        Statement { text, values: bindings.values }
    }

    /// The statement that counts the matching rows of all pages, for
    /// [`ListQuery::with_total_size`].
    #[must_use]
    pub fn count(&self) -> Statement {
        let mut bindings = self.bindings.clone();
        let conditions = self.source("").where_clause(&[], &mut bindings);
        let text = format!("SELECT count(*) FROM {}{conditions}", self.from);
        Statement { text, values: bindings.values }
    }

    fn source<'a>(&'a self, columns: &'a str) -> Source<'a> {
        let filter = self.filter.as_ref();
        Source { columns, from: &self.from, filter, conditions: &self.conditions }
    }
}

impl std::fmt::Debug for Sql {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Sql").field(&self.select("*")).finish()
    }
}
