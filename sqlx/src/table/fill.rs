//! Derives the columns anew from the stored messages.

use std::collections::HashSet;

use prost_aip::{Code, Dialect, Message, SqlValue};
use sqlx::{Acquire, Connection, SqlStr, Transaction};

use super::Table;
use super::layout::locking;
use super::record::{record_fill, survey_for_fill};
use crate::backend::{Backend, placeholder, sql};
use crate::error::{Error, about};

/// Writers wait for one such batch at most.
const ROWS_PER_TRANSACTION: usize = 500;
/// Of the messages in a batch. A larger one goes alone.
const BYTES_PER_TRANSACTION: i64 = 4 << 20;

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Fills every field's column from the stored messages, and returns how many rows it corrected.
    ///
    /// Call it once a field has got a column. It changes no message and no etag, may run beside servers,
    /// and may be stopped and run again. A server that lacks the column does not keep it up, so run it
    /// once more when the last of those has stopped.
    ///
    /// It also records the fields' numbers, by which [`check`](Self::check) sees a rename. They go in the
    /// table `<table>_layout_fields`, which it creates if there is none.
    ///
    /// # Errors
    ///
    /// `FAILED_PRECONDITION` that names the resource, if its column cannot hold a stored value, or a
    /// failure of the database. The error of `check`, if a column is missing or a field has been renamed.
    pub fn fill<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
    ) -> impl Future<Output = Result<u64, Error>> + Send {
        about::<R, _>(async move {
            let mut connection = db.acquire().await?;
            let find_clash = |recorded: &_| self.description.find_clash(recorded);
            survey_for_fill::<DB>(&mut connection, &self.definition, &find_clash).await?;
            let corrected = match &self.statements.fill {
                Some(update) => self.fill_all(&mut connection, update).await?,
                None => 0,
            };
            let mut transaction = begin::<DB>(&mut connection).await?;
            record_fill::<DB>(&mut transaction, &self.definition, &find_clash).await?;
            transaction.commit().await?;
            Ok(corrected)
        })
    }

    /// It never waits for a row while it holds another, which could deadlock with a writer of several,
    /// such as a forced delete. So a batch skips the rows that are locked, and each then goes alone. So
    /// does a row that has outgrown its share of the batch's bytes since it was measured.
    async fn fill_all(
        &self,
        connection: &mut DB::Connection,
        update: &SqlStr,
    ) -> Result<u64, Error> {
        let table = self.definition.table();
        let [low, high, share, count] = [1, 2, 3, 4].map(|it| placeholder(DB::DIALECT, it));
        // Neither database reads a message to give its length.
        let next = sql(format!(
            "SELECT aip_name, CAST(length(aip_data) AS bigint) FROM {table} WHERE aip_name > {low} \
             ORDER BY aip_name LIMIT {ROWS_PER_TRANSACTION}"
        ));
        let (rows, lock) =
            (format!("SELECT aip_name, aip_data FROM {table}"), locking(DB::DIALECT));
        let skip = if DB::DIALECT == Dialect::Postgres { " SKIP LOCKED" } else { "" };
        let together = sql(format!(
            "{rows} WHERE aip_name BETWEEN {low} AND {high} AND length(aip_data) <= {share} \
             ORDER BY aip_name LIMIT {count}{lock}{skip}"
        ));
        let alone = sql(format!("{rows} WHERE aip_name = {low}{lock}"));
        let (mut corrected, mut after) = (0, String::new());
        loop {
            let mut sized = Vec::new();
            for row in DB::fetch_bound(connection, next.clone(), vec![after.into()]).await? {
                sized.push((DB::text_at(&row, 0)?.to_owned(), DB::int_at(&row, 1)?));
            }
            let mut rest = &sized[..];
            while let Some((batch, values)) = take_batch(&mut rest) {
                let done =
                    self.fill_rows(connection, &together, values, update, &mut corrected).await?;
                for (name, _) in batch.iter().filter(|(name, _)| !done.contains(name)) {
                    let name = vec![name.as_str().into()];
                    self.fill_rows(connection, &alone, name, update, &mut corrected).await?;
                }
            }
            let Some((last, _)) = sized.pop() else { return Ok(corrected) };
            after = last;
        }
    }

    /// Fills in one transaction the rows that `select` finds, and gives their names.
    async fn fill_rows(
        &self,
        connection: &mut DB::Connection,
        select: &SqlStr,
        values: Vec<SqlValue>,
        update: &SqlStr,
        corrected: &mut u64,
    ) -> Result<HashSet<String>, Error> {
        let (mut transaction, mut names) = (begin::<DB>(connection).await?, HashSet::new());
        for row in DB::fetch_bound(&mut transaction, select.clone(), values).await? {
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
            names.insert(name);
        }
        transaction.commit().await?;
        Ok(names)
    }
}

/// A row's name, and the length of its message.
type Measured = (String, i64);

/// Takes as many rows as fit in equal shares of a batch's bytes, and at least one. With them come the
/// values that select them: the first and the last name, the share and the count.
fn take_batch<'r>(rows: &mut &'r [Measured]) -> Option<(&'r [Measured], Vec<SqlValue>)> {
    let (mut largest, mut count) = (0, 0);
    let fitting = rows.iter().take_while(|(_, size)| {
        largest = largest.max(*size);
        let fits = count == 0 || largest * (count + 1) <= BYTES_PER_TRANSACTION;
        count += i64::from(fits);
        fits
    });
    let batch = rows.split_off(..fitting.count())?;
    let [low, high] = [batch.first()?, batch.last()?].map(|(name, _)| name.as_str().into());
    Some((batch, vec![low, high, (BYTES_PER_TRANSACTION / count).into(), count.into()]))
}

/// At a higher isolation level, a row that a server has just written would make it fail.
async fn begin<DB: Backend>(connection: &mut DB::Connection) -> sqlx::Result<Transaction<'_, DB>> {
    if connection.is_in_transaction() {
        Connection::begin(connection).await
    } else if DB::DIALECT == Dialect::Postgres {
        connection.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await
    } else {
        connection.begin_with(DB::BEGIN).await
    }
}
