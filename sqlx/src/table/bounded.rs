//! Reads stored messages only as far as a number of bytes allows.
//!
//! The database has to stop, since sqlx buffers 50 of `SQLite`'s rows and drains all of `PostgreSQL`'s. A
//! running sum does that, but in `SQLite` it makes a page's statement three times as slow.
//! So a first statement gives only the messages that are within an even share of the bytes, which is
//! usually all of them. If it is not, the statement with the sum runs, and only its rows are used.

use prost_aip::{Dialect, SqlValue};

use crate::backend::{Backend, sql};
use crate::error::Error;

/// A `SELECT` on a table of resources.
pub(crate) trait Selection {
    /// Whether it can take long enough to be worth stopping, when nobody waits for it.
    const MAY_BE_SLOW: bool;

    /// What a row has after its message: each one's SQL, and a name for it.
    fn further_columns(&self) -> Vec<(String, String)>;

    fn most_rows(&self) -> usize;

    /// Gives the placeholder.
    fn bind(&mut self, value: i64) -> String;

    fn statement(&self, columns: &str) -> (String, Vec<SqlValue>);
}

/// The rows of `selection` from `table`, in its order, each with its message in the first column.
///
/// They end with the first row, after the very first, that takes the messages past `bytes`.
pub(crate) async fn fetch<DB: Backend, S: Selection + Send>(
    connection: &mut DB::Connection,
    table: &str,
    mut selection: S,
    bytes: usize,
) -> Result<Vec<DB::Row>, Error> {
    let share = i64::try_from(bytes / selection.most_rows().max(1)).unwrap_or(i64::MAX);
    let (share, mut given, mut further) = (selection.bind(share), String::new(), String::new());
    for (sql, name) in selection.further_columns() {
        given.extend([", ", &sql, " AS ", &name]);
        further.extend([", ", &name]);
    }
    // Both databases know a length without reading the value.
    let small = format!("CASE WHEN length(aip_data) <= {share} THEN aip_data END AS aip_small");
    let (rows, values) = selection.statement(&format!("{small}{given}"));
    // A page selects its sort keys too, and those can be as large as its messages.
    let text = format!("SELECT aip_small{further} FROM ({rows}) AS aip_sized");
    let rows = run::<DB, S>(connection, (text, values)).await?;
    if !rows.iter().any(|row| DB::is_null_at(row, 0)) {
        return Ok(rows);
    }
    drop(rows);

    let bytes = i64::try_from(bytes.max(1)).unwrap_or(i64::MAX);
    let least = if DB::DIALECT == Dialect::Sqlite { "min" } else { "least" };
    // No one row counts as more than all the bytes, so the second is always read.
    let columns =
        format!("{small}{given}, aip_name, {least}(length(aip_data), {bytes}) AS aip_bytes");
    let (rows, values) = selection.statement(&columns);
    // The sum copies the rows that it passes over, so a large message joins its row only afterwards.
    let text = format!(
        "SELECT coalesce(aip_small, (SELECT aip_data FROM {table} WHERE aip_name = aip_summed.aip_name)){further} \
         FROM (SELECT aip_small{further}, aip_name, sum(aip_bytes) OVER (ROWS UNBOUNDED PRECEDING) - aip_bytes AS aip_before \
         FROM ({rows}) AS aip_sized) AS aip_summed WHERE aip_before <= {bytes}"
    );
    Ok(run::<DB, S>(connection, (text, values)).await?)
}

async fn run<DB: Backend, S: Selection>(
    connection: &mut DB::Connection,
    (text, values): (String, Vec<SqlValue>),
) -> sqlx::Result<Vec<DB::Row>> {
    if S::MAY_BE_SLOW {
        DB::fetch_while_awaited(connection, text, values).await
    } else {
        DB::fetch_bound(connection, sql(text), values).await
    }
}
