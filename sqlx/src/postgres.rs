//! Keeps statements right behind a pooler, and stops those of `PostgreSQL`'s that nobody waits for.

use std::time::Duration;

use sqlx::postgres::PgPoolOptions;
use sqlx::{Connection, PgConnection, Row};

/// How a statement is sent.
pub(crate) struct Route {
    pub is_cached: bool,
    pub needs_transaction: bool,
}

/// Whether the session is outside any transaction, even one that sqlx does not know of, and whether it is
/// a direct one. sqlx asks for 2 digits when it connects, which `PgBouncer` cannot pass on.
const PROBE: &str = "SELECT transaction_timestamp() = statement_timestamp(), \
    current_setting('extra_float_digits') = '2'";

/// sqlx prepares a statement in one exchange and runs it in the next. Between them a pooler may move the
/// client to another session, where that name, or no name, stands for another client's statement.
///
/// A transaction holds the two together. Nothing does that for a cached statement's later runs, so only
/// a direct connection starts to cache. One that has cached anything is taken to keep its statements.
pub(crate) async fn route(connection: &mut PgConnection, may_cache: bool) -> sqlx::Result<Route> {
    let has_cached = connection.cached_statements_size() > 0;
    if may_cache && has_cached {
        return Ok(Route { is_cached: true, needs_transaction: false });
    }
    // Without values it takes one exchange.
    let session = sqlx::raw_sql(PROBE).fetch_one(connection).await?;
    Ok(Route {
        is_cached: may_cache && session.try_get(1)?,
        needs_transaction: session.try_get(0)?,
    })
}

/// How long a connection that comes back to the pool may take to show that it is idle.
const GRACE: Duration = Duration::from_millis(250);

/// `PostgreSQL` otherwise notices a closed connection only when it next writes to it. It cannot be stopped
/// while it compiles, which for a large filter takes longer than any run.
const SETTINGS: [&str; 2] = ["SET jit = off", "SET client_connection_check_interval = 250"];

/// Sets up a pool so that `PostgreSQL` stops the statement of a call that is dropped, as when its client
/// hangs up. `SQLite` needs no such setting.
///
/// The pool closes a connection that is still busy 250 ms after its call let go of it, and the database
/// notices within as long again. This sets `after_connect` and `after_release`, turns `jit` off, and
/// needs Tokio's timers.
///
/// ```
/// use sqlx::postgres::PgPoolOptions;
///
/// // Call `connect` on the result, as on any options.
/// let options = prost_aip_sqlx::cancel_on_drop(PgPoolOptions::new().max_connections(20));
/// assert_eq!(options.get_max_connections(), 20);
/// ```
#[must_use]
pub fn cancel_on_drop(options: PgPoolOptions) -> PgPoolOptions {
    options
        .after_connect(|connection, _| Box::pin(configure(connection)))
        .after_release(|connection, _| Box::pin(is_idle(connection)))
}

async fn configure(connection: &mut PgConnection) -> sqlx::Result<()> {
    for setting in SETTINGS {
        match sqlx::raw_sql(setting).execute(&mut *connection).await {
            // A server on Windows cannot watch its sockets. The pool would retry until it timed out.
            Err(sqlx::Error::Database(cause)) => {
                tracing::warn!(%cause, "`{setting}` failed, so a dropped call's statement may run on");
            }
            other => _ = other?,
        }
    }
    Ok(())
}

async fn is_idle(connection: &mut PgConnection) -> sqlx::Result<bool> {
    tokio::time::timeout(GRACE, connection.ping()).await.map_or(Ok(false), |it| it.map(|()| true))
}
