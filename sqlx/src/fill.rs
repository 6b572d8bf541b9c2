//! Derives the columns anew from the stored messages.

use prost_aip::{Code, Message};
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
            let (mut corrected, mut after) = (0, Some(String::new()));
            while let Some((update, last)) = self.statements.fill.as_ref().zip(after) {
                let mut transaction = if connection.is_in_transaction() {
                    Connection::begin(&mut *connection).await?
                } else {
                    connection.begin_with(DB::BEGIN).await?
                };
                after = self.fill_batch(&mut transaction, update, last, &mut corrected).await?;
                transaction.commit().await?;
            }
            let (layout, value) = (self.definition.layout_table(), placeholder(DB::DIALECT, 1));
            let record = sql(format!("UPDATE {layout} SET filled = {value}"));
            DB::run_bound(&mut connection, record, vec![self.definition.filled(&earlier).into()])
                .await?;
            Ok(corrected)
        }
    }

    /// Returns the last name, if there was one after `after`.
    async fn fill_batch(
        &self,
        connection: &mut DB::Connection,
        update: &SqlStr,
        after: String,
        corrected: &mut u64,
    ) -> Result<Option<String>, Error> {
        let select = format!(
            "SELECT aip_name, aip_data FROM {} WHERE aip_name > {} ORDER BY aip_name LIMIT {ROWS_PER_TRANSACTION}{}",
            self.definition.table(),
            placeholder(DB::DIALECT, 1),
            locking(DB::DIALECT),
        );
        let mut last = None;
        for row in DB::fetch_bound(connection, sql(select), vec![after.into()]).await? {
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
            *corrected += DB::run_bound(connection, update.clone(), values).await?;
            last = Some(name);
        }
        Ok(last)
    }
}
