//! Derives the columns anew from the stored messages.

use std::collections::BTreeSet;

use prost_aip::{Code, Dialect, Message};
use sqlx::{Acquire, Connection, SqlStr};

use crate::backend::{Backend, placeholder, sql};
use crate::error::Error;
use crate::layout::locking;
use crate::table::Table;

/// Writers wait for one such batch at most.
const ROWS_PER_TRANSACTION: usize = 500;

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Fills every field's column from the stored messages, and returns how many rows it corrected.
    ///
    /// Call it once a field has got a column. It changes no message and no etag, may run beside servers,
    /// and may be stopped and run again. A server that lacks the column does not keep it up, so run it
    /// once more when the last of those has stopped.
    ///
    /// # Errors
    ///
    /// `FAILED_PRECONDITION` that names the resource, if its column cannot hold a stored value, or a
    /// failure of the database.
    pub fn fill<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
    ) -> impl Future<Output = Result<u64, Error>> + Send {
        async move {
            let mut connection = db.acquire().await?;
            let earlier = self.definition.read_layout::<DB>(&mut connection).await?;
            let corrected = match &self.statements.fill {
                Some(update) => self.fill_all(&mut connection, update).await?,
                None => 0,
            };
            let (layout, value) = (self.definition.layout_table(), placeholder(DB::DIALECT, 1));
            let record = sql(format!("UPDATE {layout} SET filled = {value}"));
            DB::run_bound(&mut connection, record, vec![self.definition.filled(&earlier).into()])
                .await?;
            Ok(corrected)
        }
    }

    /// It never waits for a row while it holds another, which could deadlock with a writer of several,
    /// such as a forced delete. So a batch skips the rows that are locked, and each then goes alone.
    async fn fill_all(
        &self,
        connection: &mut DB::Connection,
        update: &SqlStr,
    ) -> Result<u64, Error> {
        let table = self.definition.table();
        let [first, second] = [1, 2].map(|number| placeholder(DB::DIALECT, number));
        let next = sql(format!(
            "SELECT aip_name FROM {table} WHERE aip_name > {first} ORDER BY aip_name LIMIT {ROWS_PER_TRANSACTION}"
        ));
        let range = format!(
            "SELECT aip_name, aip_data FROM {table} WHERE aip_name BETWEEN {first} AND {second}{}",
            locking(DB::DIALECT)
        );
        let skip = if DB::DIALECT == Dialect::Postgres { " SKIP LOCKED" } else { "" };
        let (waiting, skipping) = (sql(&range), sql(range + skip));
        let (mut corrected, mut after) = (0, String::new());
        loop {
            let mut names = BTreeSet::new();
            for row in DB::fetch_bound(connection, next.clone(), vec![after.into()]).await? {
                names.insert(DB::text_at(&row, 0)?.to_owned());
            }
            let Some((low, high)) = names.first().cloned().zip(names.last().cloned()) else {
                return Ok(corrected);
            };
            let batch = [&*low, &*high];
            for name in
                self.fill_range(connection, &skipping, batch, update, &mut corrected).await?
            {
                names.remove(&name);
            }
            for name in &names {
                self.fill_range(connection, &waiting, [name, name], update, &mut corrected).await?;
            }
            after = high;
        }
    }

    /// Fills in one transaction the rows that `select` finds between two names, and gives their names.
    async fn fill_range(
        &self,
        connection: &mut DB::Connection,
        select: &SqlStr,
        [low, high]: [&str; 2],
        update: &SqlStr,
        corrected: &mut u64,
    ) -> Result<Vec<String>, Error> {
        let mut transaction = if connection.is_in_transaction() {
            Connection::begin(connection).await?
        } else {
            connection.begin_with(DB::BEGIN).await?
        };
        let (mut names, bounds) = (Vec::new(), vec![low.into(), high.into()]);
        for row in DB::fetch_bound(&mut transaction, select.clone(), bounds).await? {
            let name = DB::text_at(&row, 0)?.to_owned();
            let values = self
                .decode(DB::bytes_at(&row, 1)?)
                .and_then(|resource| Ok(self.derive(&resource)?));
            let values = values.map_err(|error| {
                let message = "a stored resource does not fit its columns";
                Error::hiding(
                    Code::FailedPrecondition,
                    "ROW_NOT_FILLED",
                    message,
                    format!("{name:?}: {error}"),
                )
            })?;
            *corrected += DB::run_bound(&mut transaction, update.clone(), values).await?;
            names.push(name);
        }
        transaction.commit().await?;
        Ok(names)
    }
}
