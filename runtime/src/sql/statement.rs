//! A List query as the statements that select and count its rows.

use super::condition;
use super::dialect::Dialect;
use super::draft::Draft;
use super::keyset::{Order, Source};
use super::table::SqlTable;
use super::values::{Bindings, SqlValue};
use crate::error::Error;
use crate::list::cursor::Cursor;
use crate::list::query::{ListQuery, blame};
use crate::message::flag;
use crate::methods::ListRequest;

/// The text of a SQL statement and the values to bind, for any driver to run.
///
/// ```
/// # use doc_api::ListBooksRequest;
/// # use prost_aip::{Dialect, ListQuery, PageTokens, SqlTable, SqlValue};
/// # let tokens = PageTokens::new([0; 32]);
/// # let table = SqlTable::new("books").column("name", "name")?.column("rating", "rating")?;
/// let request = ListBooksRequest { filter: "rating >= 4".into(), ..Default::default() };
/// let statement = ListQuery::new(&request, &tokens)?.to_sql(&table, Dialect::Postgres)?.count();
///
/// assert_eq!(statement.text, "SELECT count(*) FROM books WHERE rating >= $1::bigint");
/// assert_eq!(statement.values, [SqlValue::Int(Some(4))]);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statement {
    /// The SQL. It holds no text from the request.
    pub text: String,
    /// What to bind to its placeholders, in order.
    pub values: Vec<SqlValue>,
}

/// A List query in SQL, to which the server can add conditions of its own. [`ListQuery::to_sql`] makes
/// one.
///
/// ```
/// # use doc_api::ListBooksRequest;
/// # use prost_aip::{Dialect, ListQuery, PageTokens, SqlTable};
/// # let tokens = PageTokens::new([0; 32]);
/// # let table = SqlTable::new("books").column("name", "name")?.column("rating", "rating")?;
/// # let run = |_: &prost_aip::Statement| doc_api::books();
/// let request = ListBooksRequest { parent: "shelves/fiction".into(), page_size: 2, ..Default::default() };
/// let query = ListQuery::new(&request, &tokens)?;
///
/// let mut sql = query.to_sql(&table, Dialect::Sqlite)?;
/// let shelf = sql.bind(request.parent.as_str());
/// sql.and(format!("shelf = {shelf}"));
/// let statement = sql.select("data");
/// assert!(statement.text.starts_with("SELECT data FROM books WHERE (shelf = "));
///
/// // `run` stands for your driver, which runs the statement and decodes each row.
/// let response = query.respond_with_rows(run(&statement))?;
/// assert_eq!(response.books.len(), 2);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone)]
pub struct Sql {
    from: String,
    filter: Option<Draft>,
    conditions: Vec<String>,
    bindings: Bindings,
    order: Order,
    start: Cursor,
    limit: usize,
    hides_limit: bool,
}

impl<Q: ListRequest> ListQuery<Q> {
    /// Turns the query into SQL, which selects the same rows in the same order as [`ListQuery::respond`].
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
            hides_limit: false,
        })
    }
}

impl Sql {
    /// Binds `value`, and returns the placeholder to write in a condition for [`Sql::and`].
    #[must_use = "a statement with a value that it does not use is an error"]
    pub fn bind(&mut self, value: impl Into<SqlValue>) -> String {
        self.bindings.bind(value.into())
    }

    /// For `prost-aip-sqlx`, whose conditions come from filters.
    #[doc(hidden)]
    pub fn bindings(&mut self) -> &mut Bindings {
        &mut self.bindings
    }

    /// For `prost-aip-sqlx`: keeps the limit from `PostgreSQL`'s planner. That then plans to give the first
    /// rows soon, and so reads an index in order however few rows it expects.
    #[doc(hidden)]
    pub fn hide_limit(&mut self) {
        self.hides_limit = true;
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
        let (filter, hides_limit) = (self.filter.as_ref(), self.hides_limit);
        Source { columns, from: &self.from, filter, conditions: &self.conditions, hides_limit }
    }
}

impl std::fmt::Debug for Sql {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Sql").field(&self.select("*")).finish()
    }
}
