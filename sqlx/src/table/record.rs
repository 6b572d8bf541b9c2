//! Notes beside a table that its columns are filled, and for which fields.

use sqlx::Connection;

use super::catalog::Catalog;
use super::check::{Comparison, FindClash};
use super::definition::Definition;
use super::survey::Survey;
use crate::backend::{Backend, placeholder, sql};
use crate::codes::{INSUFFICIENT_PRIVILEGE, has_code};
use crate::error::Error;

/// Fails if a column is missing, or if filling would undo what servers with other names for the fields
/// rely on.
pub(crate) async fn survey_for_fill<DB: Backend>(
    connection: &mut DB::Connection,
    definition: &Definition,
    find_clash: FindClash<'_>,
) -> Result<Survey, Error> {
    let found = Survey::read::<DB>(connection, definition).await?;
    let mut faults = Comparison { definition, found: &found, find_clash }.faults();
    faults.retain(|fault| fault.stops_fill);
    if faults.is_empty() { Ok(found) } else { Err(definition.mismatch(faults)) }
}

/// `connection` is in a transaction.
pub(crate) async fn record_fill<DB: Backend>(
    connection: &mut DB::Connection,
    definition: &Definition,
    find_clash: FindClash<'_>,
) -> Result<(), Error> {
    let (layout, value) = (definition.layout_table(), placeholder(DB::DIALECT, 1));
    // The lock on this row makes servers that fill at the same time take turns.
    let lock = sql(format!("UPDATE {layout} SET filled = filled"));
    DB::run_bound(connection, lock, Vec::new()).await?;
    let found = survey_for_fill::<DB>(connection, definition, find_clash).await?;
    let list = sql(format!("UPDATE {layout} SET filled = {value}"));
    DB::run_bound(connection, list, vec![definition.filled(&found.filled).into()]).await?;
    if definition.fields().all(|column| found.knows_all_of(column)) {
        return Ok(());
    }

    let mut savepoint = connection.begin().await?;
    match record_fields::<DB>(&mut savepoint, definition, &found).await {
        // A role that has only ever filled columns must still be able to.
        Err(error) if error.sqlx_cause().is_some_and(|it| has_code(it, INSUFFICIENT_PRIVILEGE)) => {
            tracing::warn!(table = definition.name, %error, "the fields' numbers were not recorded");
            Ok(savepoint.rollback().await?)
        }
        Err(error) => Err(error),
        Ok(()) => Ok(savepoint.commit().await?),
    }
}

/// It keeps the fields that only other servers know.
async fn record_fields<DB: Backend>(
    connection: &mut DB::Connection,
    definition: &Definition,
    found: &Survey,
) -> Result<(), Error> {
    // Even with IF NOT EXISTS, it takes the right to create tables.
    if !Catalog::read::<DB>(connection, &definition.fields_name()).await?.has_table() {
        DB::run_bound(connection, sql(definition.create_fields_table()), Vec::new()).await?;
    }
    let (table, value) = (definition.fields_table(), placeholder(DB::DIALECT, 1));
    let forget = sql(format!("DELETE FROM {table} WHERE column_name = {value}"));
    for column in definition.fields().filter(|column| !found.is_filled(&column.name)) {
        DB::run_bound(connection, forget.clone(), vec![column.name.as_str().into()]).await?;
    }
    let insert = format!("INSERT INTO {table} {} ON CONFLICT DO NOTHING", definition.field_rows());
    DB::run_bound(connection, sql(insert), Vec::new()).await?;
    Ok(())
}
