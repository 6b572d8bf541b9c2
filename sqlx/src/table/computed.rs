//! Fields that an SQL expression gives.

use std::collections::HashMap;

use prost_aip::__private::Computed;
use prost_aip::{Message, SqlValue, store};

use super::read::{NAMES_PER_STATEMENT, Named};
use super::{Table, bad_table};
use crate::backend::{Backend, sql};
use crate::error::Error;

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Lets `expression` give the `OUTPUT_ONLY` field `field`, so that clients can filter and sort by it.
    ///
    /// It is SQL over one row, in which the table has its own name. The value is in every page, and in every
    /// answer of a [`Store`](crate::Store), but is never stored. `NULL` leaves the field unset. The expression
    /// does not know the caller, so one that counts rows counts the hidden ones too.
    ///
    /// ```
    /// # use change_tests::library::Book;
    /// # use prost_aip::mask;
    /// # use prost_aip_sqlx::Table;
    /// let books = Table::<Book, sqlx::Sqlite>::new("books", mask!(Book: title))?;
    /// // `title` is the client's to write.
    /// assert!(books.with_expression("title", "upper(title)").is_err());
    /// # Ok::<(), prost_aip_sqlx::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `field` has a column, or is not a top-level bool, integer, enum, double, string or `Timestamp`.
    pub fn with_expression(mut self, field: &str, expression: &str) -> Result<Self, Error> {
        let computed =
            Computed::new::<R>(field, expression, DB::DIALECT).map_err(bad_table::<R>)?;
        self.description.computed.push(computed);
        self.laid_out_again()
    }

    pub(crate) fn has_expressions(&self) -> bool {
        !self.description.computed.is_empty()
    }

    /// Each one's SQL, and its name in a statement.
    pub(super) fn expressions(&self) -> Vec<(String, String)> {
        let computed = self.description.computed.iter().enumerate();
        computed.map(|(index, it)| (it.selected.clone(), format!("aip_value{index}"))).collect()
    }

    /// They follow the first column of `row`.
    pub(super) fn set_expressions(&self, resource: &mut R, row: &DB::Row) -> Result<(), Error> {
        for (computed, index) in self.description.computed.iter().zip(1..) {
            let value = match computed.kind {
                _ if DB::is_null_at(row, index) => SqlValue::Text(None),
                SqlValue::Bool(_) => DB::bool_at(row, index)?.into(),
                SqlValue::Int(_) => DB::int_at(row, index)?.into(),
                SqlValue::Float(_) => DB::float_at(row, index)?.into(),
                _ => DB::text_at(row, index)?.into(),
            };
            computed.set(resource, &value).ok_or_else(|| {
                let field = computed.name();
                bad_table::<R>(format_args!("`{field}` cannot hold what its expression gives"))
            })?;
        }
        Ok(())
    }

    /// Sets them in each of `resources` that has a row.
    pub(crate) async fn compute(
        &self,
        connection: &mut DB::Connection,
        resources: &mut [R],
    ) -> Result<(), Error> {
        let columns = self.expressions().into_iter().map(|(sql, _)| sql);
        let columns = format!("aip_name, {}", columns.collect::<Vec<_>>().join(", "));
        let table = self.definition.table();
        for resources in resources.chunks_mut(NAMES_PER_STATEMENT) {
            let names: Vec<_> = resources.iter().map(|it| store::name_of(it).to_owned()).collect();
            let (text, values) = Named::new(DB::DIALECT, &table, &names).select(&columns);
            let rows = DB::fetch_bound(connection, sql(text), values).await?;
            let rows = rows.iter().map(|row| Ok((DB::text_at(row, 0)?, row)));
            let rows: HashMap<_, _> = rows.collect::<sqlx::Result<_>>()?;
            for (resource, name) in resources.iter_mut().zip(&names) {
                if let Some(row) = rows.get(name.as_str()) {
                    self.set_expressions(resource, row)?;
                }
            }
        }
        Ok(())
    }
}
