//! A page of resources.

use std::fmt;

use prost_aip::__private::Bindings;
use prost_aip::{Dialect, ListQuery, ListRequest, Message, PageTokens, Sql, SqlValue, store};
use sqlx::Acquire;

use super::Table;
use super::ancestry::{prefix, prefix_sql};
use super::bounded::{self, Selection};
use super::layout::names_under;
use crate::backend::Backend;
use crate::error::{Error, about};

/// A List request that has been checked, to which the server can add conditions of its own.
///
/// ```
/// # use change_tests::library::{Book, CreateBookRequest, ListBooksRequest};
/// use prost_aip::change::new_id;
/// use prost_aip::{PageTokens, prelude::*};
/// use prost_aip_sqlx::Table;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
/// let books = Table::<Book, sqlx::Sqlite>::new("books", mask!(Book: rating))?;
/// # sqlx::raw_sql(sqlx::AssertSqlSafe(books.schema())).execute(&pool).await?;
/// for rating in [2, 5] {
///     let book = Some(Book { title: "Dune".into(), rating, ..Book::default() });
///     let request = CreateBookRequest { parent: "shelves/a".into(), book, ..Default::default() };
///     books.apply(&pool, request.plan_create(new_id)?).await?;
/// }
///
/// let request = ListBooksRequest { parent: "shelves/-".into(), ..Default::default() };
/// let listing = books.listing(&request, &PageTokens::new([0; 32]))?;
/// let page = listing.and(|sql| format!("rating >= {}", sql.bind(4))).fetch(&pool).await?;
/// assert_eq!((page.books.len(), page.books[0].rating), (1, 5));
/// # Ok(())
/// # }
/// ```
#[must_use = "nothing is read until `fetch`"]
pub struct Listing<'t, Q: ListRequest, DB> {
    table: &'t Table<Q::Resource, DB>,
    query: ListQuery<Q>,
    pub(crate) sql: Sql,
    gates: Vec<String>,
    counts: bool,
    /// Whether it reads several parents' rows from the index under their ancestor.
    pub(crate) is_under_index: bool,
}

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Answers a List request, with its filter, order, token and read mask.
    ///
    /// The page has the resources right under `parent`, in which any id may be `-`. Soft-deleted ones are
    /// left out unless the request has `show_deleted`. If the response has `total_size`, the matching rows
    /// are counted. A parent that does not exist has an empty list. A page ends early, with a token, at
    /// [`PageTokens::with_max_page_bytes`].
    ///
    /// Dropping the future stops its statement. On `PostgreSQL` that takes a pool from `cancel_on_drop`.
    /// On `SQLite` it takes the connection's progress handler, in place of any that you have set.
    ///
    /// # Errors
    ///
    /// As for [`listing`](Self::listing), or a failure of the database.
    pub fn list<'c, Q: ListRequest<Resource = R> + Sync>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        request: &Q,
        tokens: &PageTokens,
    ) -> impl Future<Output = Result<Q::Response, Error>> + Send {
        async move { self.listing(request, tokens)?.fetch(db).await }
    }

    /// The first half of [`list`](Self::list), for a server that has more to say.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the request is invalid, or needs a field that has no column. `INTERNAL` if
    /// the resource needs a parent and the request has no `parent` field.
    pub fn listing<Q: ListRequest<Resource = R>>(
        &self,
        request: &Q,
        tokens: &PageTokens,
    ) -> Result<Listing<'_, Q, DB>, Error> {
        request.validate_request()?;
        self.start(store::list_parent(request)?, request, tokens)
    }

    /// Like [`listing`](Self::listing), but under `parent`, whatever the request has. It is for a request
    /// that names its parent in another way, or lists under all of them, as `shelves/-` does.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the request or `parent` is invalid.
    pub fn listing_under<Q: ListRequest<Resource = R>>(
        &self,
        parent: impl AsRef<str>,
        request: &Q,
        tokens: &PageTokens,
    ) -> Result<Listing<'_, Q, DB>, Error> {
        request.validate_request()?;
        store::check_parent::<R>(parent.as_ref())?;
        self.start(parent.as_ref(), request, tokens)
    }

    fn start<Q: ListRequest<Resource = R>>(
        &self,
        parent: &str,
        request: &Q,
        tokens: &PageTokens,
    ) -> Result<Listing<'_, Q, DB>, Error> {
        let query = ListQuery::with_fields(request, tokens, &self.fields)?;
        let mut sql = query.to_sql(&self.queried, DB::DIALECT)?;
        let fixed = parent.split('/').position(|segment| segment == "-");
        let indexed = fixed.and_then(|it| self.description.indexed_ancestor(query.order_by(), it));
        if indexed.is_some() && DB::DIALECT == Dialect::Postgres {
            // The planner does not see the ancestor, and must not sort a large one's rows for a small one's.
            sql.hide_limit();
        }
        for condition in right_under(parent, indexed, sql.bindings(), DB::DIALECT) {
            sql.and(condition);
        }
        if !store::shows_deleted(request) {
            sql.and("NOT aip_deleted");
        }
        let counts = store::wants_total_size::<Q>() && !self.settings.omits_total_size;
        Ok(Listing {
            table: self,
            query,
            sql,
            gates: Vec::new(),
            counts,
            is_under_index: indexed.is_some(),
        })
    }
}

impl<Q: ListRequest<Resource: prost::Message>, DB: Backend> Listing<'_, Q, DB> {
    /// Adds the condition that `condition` returns. It is SQL over the table's columns, so text from a
    /// request must come in through [`Sql::bind`].
    pub fn and(mut self, condition: impl FnOnce(&mut Sql) -> String) -> Self {
        let condition = condition(&mut self.sql);
        self.sql.and(condition);
        self
    }

    /// Leaves `total_size` unset, since counting reads every matching row for every page.
    pub fn without_total_size(self) -> Self {
        Self { counts: false, ..self }
    }

    /// Reads the page, and gives the RPC's response.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub fn fetch<'c>(
        self,
        db: impl Acquire<'c, Database = DB> + Send,
    ) -> impl Future<Output = Result<Q::Response, Error>> + Send {
        about::<Q::Resource, _>(async move {
            let (query, rows) = self.rows(&mut *db.acquire().await?).await?;
            Ok(query.respond_with_sized_rows(rows)?)
        })
    }

    /// Adds a condition that holds for all rows or for none.
    pub(crate) fn gate(&mut self, condition: String) {
        if DB::DIALECT == Dialect::Postgres {
            self.gates.push(condition);
        } else {
            self.sql.and(condition);
        }
    }

    /// The page's resources and perhaps one more, each with its stored size.
    pub(crate) async fn rows(
        self,
        connection: &mut DB::Connection,
    ) -> Result<(ListQuery<Q>, Vec<(Q::Resource, usize)>), Error> {
        let Self { table, mut query, sql, gates, counts, .. } = self;
        let count = counts.then(|| {
            let mut sql = sql.clone();
            for gate in &gates {
                sql.and(gate);
            }
            sql.count()
        });
        let page = Page { sql, gates, size: query.page_size(), expressions: table.expressions() };
        let name = table.definition.table();
        let rows = bounded::fetch::<DB, _>(connection, &name, page, query.page_bytes()).await?;
        if let Some(count) = count {
            for row in DB::fetch_while_awaited(connection, count.text, count.values).await? {
                query = query.with_total_size(DB::int_at(&row, 0)?.unsigned_abs());
            }
        }
        let mut resources = Vec::with_capacity(rows.len());
        for row in rows {
            let data = DB::bytes_at(&row, 0)?;
            let mut resource = table.decode(data)?;
            table.set_expressions(&mut resource, &row)?;
            resources.push((resource, data.len()));
        }
        Ok((query, resources))
    }
}

struct Page {
    sql: Sql,
    gates: Vec<String>,
    size: usize,
    expressions: Vec<(String, String)>,
}

impl Selection for Page {
    const MAY_BE_SLOW: bool = true;

    fn further_columns(&self) -> Vec<(String, String)> {
        self.expressions.clone()
    }

    fn most_rows(&self) -> usize {
        self.size.saturating_add(1)
    }

    fn bind(&mut self, value: i64) -> String {
        self.sql.bind(value)
    }

    fn statement(&self, columns: &str) -> (String, Vec<SqlValue>) {
        let select = self.sql.select(columns);
        if self.gates.is_empty() {
            return (select.text, select.values);
        }
        // A later page has several parts, each of which would test them again.
        let (rows, gates) = (select.text, self.gates.join(" AND "));
        (format!("SELECT * FROM ({rows}) AS aip_gated WHERE {gates}"), select.values)
    }
}

impl<Q: ListRequest, DB> fmt::Debug for Listing<'_, Q, DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Listing").field(&self.sql).finish()
    }
}

/// The conditions that keep the rows right under `parent`. `indexed` is the depth of an ancestor, before the
/// first wildcard, that an index starts with.
pub(crate) fn right_under(
    parent: &str,
    indexed: Option<usize>,
    bindings: &mut Bindings,
    dialect: Dialect,
) -> Vec<String> {
    let segments: Vec<_> = parent.split('/').collect();
    if parent.contains('\0') {
        return vec!["1 = 0".to_owned()];
    }
    let Some(first_wildcard) = segments.iter().position(|segment| *segment == "-") else {
        return vec![format!("aip_parent = {}", bindings.bind(parent))];
    };
    let mut conditions = Vec::new();
    if let Some(depth) = indexed {
        let mut ancestor = bindings.bind(prefix(parent, depth));
        if dialect == Dialect::Postgres {
            // A plan for one large ancestor looks cheaper than the cached one, so each page would be planned.
            ancestor = format!("(SELECT {ancestor})");
        }
        conditions.push(format!("{} = {ancestor}", prefix_sql(depth, dialect)));
    } else if first_wildcard > 1 {
        // A collection alone narrows next to nothing, and would draw the planner from the index of the order.
        let [low, high] = names_under(prefix(parent, first_wildcard)).map(|it| bindings.bind(it));
        conditions.push(format!("aip_name > {low} AND aip_name < {high}"));
    }
    let (operator, any) = if dialect == Dialect::Sqlite { ("GLOB", "*") } else { ("LIKE", "%") };
    let spell =
        |segment: &&str| if *segment == "-" { any.to_owned() } else { escaped(segment, dialect) };
    let pattern = bindings.bind(segments.iter().map(spell).collect::<Vec<_>>().join("/"));
    let deeper = vec![any; segments.len() + 1].join("/");
    // With no more slashes than the pattern, no wildcard can have taken one. The CASE keeps the planner
    // from guessing that few rows pass, and so from sorting them all.
    conditions.push(format!(
        "CASE WHEN aip_parent {operator} {pattern} \
         AND aip_parent NOT {operator} '{deeper}' THEN TRUE ELSE FALSE END"
    ));
    conditions
}

fn escaped(text: &str, dialect: Dialect) -> String {
    let mut pattern = String::new();
    for symbol in text.chars() {
        match (dialect, symbol) {
            (Dialect::Sqlite, '*' | '?' | '[') => pattern.extend(['[', symbol, ']']),
            (Dialect::Postgres, '%' | '_' | '\\') => pattern.extend(['\\', symbol]),
            _ => pattern.push(symbol),
        }
    }
    pattern
}
