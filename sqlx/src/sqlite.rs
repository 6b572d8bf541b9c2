//! Stops a statement of `SQLite`'s that nobody waits for.

use std::sync::Arc;

use sqlx::{AssertSqlSafe, SqlSafeStr, SqlStr, SqliteConnection};

/// How many of its instructions `SQLite` runs between two looks at the caller.
const INSTRUCTIONS: i32 = 1000;

/// Dropping it stops the statement.
pub(crate) struct Waiter {
    _alive: Arc<()>,
}

/// Makes `text` a statement that runs only while its [`Waiter`] lives. Run it next, and keep no copy.
///
/// A drop cannot wait to remove the handler, so that stays on the connection. It must not stop a later
/// statement, and tells by the text: sqlx's worker owns that until it has done with this one.
pub(crate) async fn watch(
    connection: &mut SqliteConnection,
    text: String,
) -> sqlx::Result<(SqlStr, Waiter)> {
    let (text, alive) = (Arc::new(text), Arc::new(()));
    let (statement, waiter) = (Arc::downgrade(&text), Arc::downgrade(&alive));
    let may_go_on = move || waiter.strong_count() > 0 || statement.strong_count() == 0;
    // This waits for all earlier statements.
    connection.lock_handle().await?.set_progress_handler(INSTRUCTIONS, may_go_on);
    Ok((AssertSqlSafe(text).into_sql_str(), Waiter { _alive: alive }))
}
