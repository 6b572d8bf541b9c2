//! A whole server over an API's tables.

// The `builder` makes an `entry` of each table and its `rules`, and `tables` relates them.
// A call comes from `generated` code or a `custom` method. `admission` has `access` judge it, by its `rpc`.
// `queries` answers a read. A write is one of the `steps`, which `answer` carries out alone or in a batch.
// Each runs as an `attempt` with its own `session`, on `work`. That can `load` a resource for its
// `judge` and `write` it,
// under `guards` on what it depends on, `insertion` and `removal` have those two's further rules, and
// `refusals` words the errors. A commit logs `events`. `migrate` and `purge` are the upkeep.
mod access;
mod admission;
mod answer;
mod attempt;
mod builder;
mod custom;
mod entry;
mod events;
pub mod generated;
mod guards;
mod insertion;
mod judge;
mod load;
mod migrate;
mod purge;
mod queries;
mod refusals;
mod removal;
mod rpc;
mod rules;
mod session;
mod steps;
mod tables;
mod work;
mod write;

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use prost_aip::PageTokens;
use sqlx::Pool;

pub use self::access::{Access, Anyone, Call, Caller, Owners};
pub use self::builder::StoreBuilder;
pub use self::rpc::Verb;
pub use self::rules::Rules;
pub(crate) use self::session::Mode;
use self::tables::Tables;
pub use self::work::Work;
use crate::backend::Backend;
use crate::operations::{Jobs, OperationTable};
use crate::table::requests::RequestLog;

/// A pool, page tokens and an API's tables. It answers the standard methods, and is cheap to clone.
///
/// With the generator's option `store`, it is itself the tonic service of each of the API's services. It
/// needs a Tokio runtime with timers.
///
/// ```
/// # use change_tests::library::{Book, Shelf};
/// use prost_aip::{PageTokens, mask};
/// use prost_aip_sqlx::{Anyone, Store, Table};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
/// let store = Store::builder(pool, PageTokens::random()?)
///     .table(Table::new("shelves", mask!(Shelf: name))?)
///     .table(Table::new("books", mask!(Book: title, rating))?.with_unique("title")?)
///     .build(Anyone)?;
/// store.migrate().await?;
/// tokio::spawn(store.clone().run());
///
/// let shelf = Shelf { name: "shelves/fiction".into(), ..Shelf::default() };
/// let stored = store.work(async |work| work.insert(shelf.clone()).await).await?;
/// assert_eq!(stored.name, "shelves/fiction");
/// # Ok(())
/// # }
/// ```
pub struct Store<DB: Backend>(Arc<Shared<DB>>);

pub(crate) struct Shared<DB: Backend> {
    /// Tells it from other stores, whose `Access` may have seen a request.
    id: u64,
    pub pool: Pool<DB>,
    pub tokens: PageTokens,
    tables: Tables<DB>,
    log: RequestLog<DB>,
    pub operations: OperationTable<DB>,
    pub jobs: Jobs<DB>,
    pub access: Box<dyn Access>,
    pub time_limit: Duration,
    /// What starts a write, once the database has been asked for its isolation level.
    begin: OnceLock<&'static str>,
    /// `SQLite` has one writer. Its own waiting polls, so a call can lose every time.
    turn: Arc<tokio::sync::Mutex<()>>,
}

impl<DB: Backend> Store<DB> {
    /// Starts to describe a store. All its replicas need `tokens` with the same key.
    pub fn builder(pool: Pool<DB>, tokens: PageTokens) -> StoreBuilder<DB> {
        StoreBuilder::new(pool, tokens)
    }

    /// The pool, for tables of your own. Inside a [`Work`], use its connection instead.
    #[must_use]
    pub fn pool(&self) -> &Pool<DB> {
        &self.0.pool
    }

    pub(crate) fn shared(&self) -> &Shared<DB> {
        &self.0
    }
}

impl<DB: Backend> Shared<DB> {
    /// For an error that no resource is known for.
    pub fn domain(&self) -> &'static str {
        self.tables.domain()
    }
}

impl<DB: Backend> Clone for Store<DB> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<DB: Backend> fmt::Debug for Store<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").field("tables", &self.0.tables).finish_non_exhaustive()
    }
}
