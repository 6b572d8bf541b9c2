//! The transaction that a handler runs in.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::pin::Pin;

use sqlx::{Acquire, Database, Transaction};

/// The transaction that [`RequestLog::once`](crate::RequestLog::once) lends to its handler.
///
/// A [`Table`](crate::Table) takes `&mut *tx`, and sqlx's own queries take `&mut **tx`.
///
/// ```
/// # use change_tests::library::LendBookRequest;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
/// # let (log, request) = (prost_aip_sqlx::RequestLog::new("requests")?, LendBookRequest::default());
/// let answer = log.once(&pool, "alice", "LendBook", &request, async |tx| {
///     Ok(sqlx::query_scalar::<_, i64>("SELECT 6 * 7").fetch_one(&mut **tx).await?)
/// });
/// assert_eq!(answer.await?, 42);
/// # Ok(())
/// # }
/// ```
// With a lifetime in its argument's type, rustc cannot tell that an async closure's future is `Send`.
pub struct Tx<DB: Database>(pub(crate) Transaction<'static, DB>);

type Pending<'t, T> = Pin<Box<dyn Future<Output = sqlx::Result<T>> + Send + 't>>;

impl<'t, DB: Database> Acquire<'t> for &'t mut Tx<DB> {
    type Database = DB;
    type Connection = &'t mut DB::Connection;

    fn acquire(self) -> Pending<'t, Self::Connection> {
        Acquire::acquire(&mut self.0)
    }

    fn begin(self) -> Pending<'t, Transaction<'t, DB>> {
        Acquire::begin(&mut self.0)
    }
}

impl<DB: Database> Deref for Tx<DB> {
    type Target = DB::Connection;

    fn deref(&self) -> &DB::Connection {
        &self.0
    }
}

impl<DB: Database> DerefMut for Tx<DB> {
    fn deref_mut(&mut self) -> &mut DB::Connection {
        &mut self.0
    }
}

impl<DB: Database> fmt::Debug for Tx<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tx").finish_non_exhaustive()
    }
}
