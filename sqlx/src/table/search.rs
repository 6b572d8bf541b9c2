//! The rows that meet conditions of the server's own.

use prost_aip::__private::Bindings;
use prost_aip::{Filter, Message, SqlValue};

use super::bounded::{self, Selection};
use super::{Table, bad_table};
use crate::backend::{Backend, sql};
use crate::error::Error;

/// Conditions that a row must all meet.
pub(crate) struct Search {
    pub conditions: Vec<String>,
    pub bindings: Bindings,
}

impl Search {
    pub fn new<DB: Backend>() -> Self {
        Self { conditions: Vec::new(), bindings: Bindings::new(DB::DIALECT) }
    }

    fn select(&self, columns: &str, table: &str) -> String {
        format!("SELECT {columns} FROM {table} WHERE ({})", self.conditions.join(") AND ("))
    }

    pub async fn finds_any<DB: Backend>(
        self,
        connection: &mut DB::Connection,
        table: &str,
    ) -> Result<bool, Error> {
        // Under a LIMIT or an EXISTS, PostgreSQL may scan the table in the hope of an early row.
        let select = sql(format!(
            "WITH aip_all AS MATERIALIZED ({}) SELECT 1 FROM aip_all LIMIT 1",
            self.select("1", table)
        ));
        Ok(DB::first_row(connection, select, self.bindings.values).await?.is_some())
    }
}

struct First<'a> {
    search: Search,
    table: &'a str,
    limit: String,
    rows: usize,
}

impl Selection for First<'_> {
    const MAY_BE_SLOW: bool = true;

    fn further_columns(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    fn most_rows(&self) -> usize {
        self.rows
    }

    fn bind(&mut self, value: i64) -> String {
        self.search.bindings.bind(value)
    }

    fn statement(&self, columns: &str) -> (String, Vec<SqlValue>) {
        let select = self.search.select(columns, self.table);
        let values = self.search.bindings.values.clone();
        (format!("{select} ORDER BY aip_name LIMIT {}", self.limit), values)
    }
}

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// `filter` is the server's, so one that needs a missing column is not the client's fault.
    pub(crate) fn condition(
        &self,
        filter: &Filter<R>,
        bindings: &mut Bindings,
    ) -> Result<Option<String>, Error> {
        self.queried.condition(filter, bindings).map_err(|cause| {
            let table = &self.definition.name;
            bad_table::<R>(format_args!("a filter of the server's does not fit `{table}`: {cause}"))
        })
    }

    /// The first `rows` in the order of names, and their stored bytes. Past the limit of a batch, it stops.
    pub(crate) async fn find_some(
        &self,
        connection: &mut DB::Connection,
        mut search: Search,
        rows: usize,
    ) -> Result<(Vec<R>, usize), Error> {
        let table = self.definition.table();
        let limit = search.bindings.bind(i64::try_from(rows).unwrap_or(i64::MAX));
        let first = First { search, table: &table, limit, rows };
        let (mut found, mut bytes) = (Vec::new(), 0);
        for row in bounded::fetch::<DB, _>(connection, &table, first, self.limits.batch).await? {
            let data = DB::bytes_at(&row, 0)?;
            bytes += data.len();
            found.push(self.decode(data)?);
        }
        Ok((found, bytes))
    }

    pub(crate) async fn count(
        &self,
        connection: &mut DB::Connection,
        search: Search,
    ) -> Result<u64, Error> {
        let select = search.select("count(*)", &self.definition.table());
        let rows = DB::fetch_while_awaited(connection, select, search.bindings.values).await?;
        Ok(DB::int_at(rows.first().ok_or(sqlx::Error::RowNotFound)?, 0)?.unsigned_abs())
    }
}
