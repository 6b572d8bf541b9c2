//! Describes a store.

use std::collections::HashSet;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use prost_aip::store::internal;
use prost_aip::{Message, PageTokens};
use sqlx::Pool;

use super::access::Access;
use super::entry::{AnyEntry, Entry};
use super::rules::{Defaults, Rules};
use super::tables::Tables;
use super::{Shared, Store};
use crate::backend::Backend;
use crate::error::Error;
use crate::operations::{Finished, Job, JobType, Jobs, OperationTable};
use crate::table::Table;
use crate::table::requests::RequestLog;

const DEFAULT_LOG: &str = "aip_requests";
const DEFAULT_OPERATIONS: &str = "aip_operations";
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

/// The parts of a [`Store`], in any order. [`Store::builder`] makes one.
///
/// ```
/// # use std::time::Duration;
/// # use change_tests::library::{Book, Shelf};
/// # use prost_aip::{PageTokens, mask};
/// # use prost_aip_sqlx::{Anyone, RequestLog, Store, Table};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
/// let store = Store::builder(pool, PageTokens::random()?)
///     .table(Table::new("books", mask!(Book: title))?)
///     .without_table::<Shelf>()
///     .request_log(RequestLog::new("requests")?.with_ttl(Duration::from_hours(1)))
///     .time_limit(Duration::from_secs(30))
///     .build(Anyone)?;
/// assert!(store.schema().contains("`requests`"));
/// # Ok(())
/// # }
/// ```
#[must_use]
pub struct StoreBuilder<DB: Backend> {
    pool: Pool<DB>,
    tokens: PageTokens,
    entries: Vec<Box<dyn AnyEntry<DB>>>,
    absent: HashSet<&'static str>,
    log: Option<RequestLog<DB>>,
    operations: Option<OperationTable<DB>>,
    jobs: Jobs<DB>,
    time_limit: Duration,
}

impl<DB: Backend> StoreBuilder<DB> {
    pub(super) fn new(pool: Pool<DB>, tokens: PageTokens) -> Self {
        let (entries, absent) = (Vec::new(), HashSet::new());
        Self {
            pool,
            tokens,
            entries,
            absent,
            log: None,
            operations: None,
            jobs: Jobs::new(),
            time_limit: DEFAULT_TIME_LIMIT,
        }
    }

    /// Adds a table whose resources every caller that is let in may see and write.
    ///
    /// Unless the table has other limits, a filter may have 100 terms and a resource 1 MiB.
    pub fn table<R: Message + prost::Message>(self, table: Table<R, DB>) -> Self {
        self.table_with(table, Defaults)
    }

    /// Adds a table with `rules`.
    pub fn table_with<R: Message + prost::Message>(
        mut self,
        table: Table<R, DB>,
        rules: impl Rules<R, DB>,
    ) -> Self {
        self.entries.push(Box::new(Entry::new(table, rules)));
        self
    }

    /// Says that the resources of type `R` are kept elsewhere. As a parent, any `R` is then taken to exist,
    /// and as a child none is. Without this, a method that needs their table fails.
    pub fn without_table<R: Message>(mut self) -> Self {
        self.absent.insert(internal::message_name::<R>());
        self
    }

    /// Replaces the table of request ids. By default it is `aip_requests`, and keeps them for 24 hours.
    pub fn request_log(self, log: RequestLog<DB>) -> Self {
        Self { log: Some(log), ..self }
    }

    /// Replaces the table of operations, and the settings of jobs. By default it is `aip_operations`.
    pub fn operation_table(self, table: OperationTable<DB>) -> Self {
        Self { operations: Some(table), ..self }
    }

    /// Gives the `function` that carries out the jobs of one RPC, which is a constant in the generated module
    /// `<service>_store::jobs`. A replica leaves alone the jobs that it has no function for.
    pub fn job<Q, R, M, O, F>(
        mut self,
        job: JobType<Q, R, M, O>,
        function: impl Fn(Job<R, M, DB>, Q) -> F + Send + Sync + 'static,
    ) -> Self
    where
        Q: prost::Message + Default,
        R: prost::Message + Default + 'static,
        M: prost::Message + Default + 'static,
        F: Future<Output = Result<Finished, Error>> + Send + 'static,
    {
        self.jobs.add(job, function);
        self
    }

    /// Sets how long a call or a [`Store::work`] may take, with its retries. The default is 10 seconds.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Makes the store, without touching the database. [`Anyone`](crate::Anyone) lets every caller in.
    ///
    /// # Errors
    ///
    /// `INTERNAL` if two tables have one name, type or pattern, if a reference's target has no table, or if an
    /// RPC has two jobs.
    pub fn build(self, access: impl Access) -> Result<Store<DB>, Error> {
        static STORES: AtomicU64 = AtomicU64::new(0);
        let log = self.log.map_or_else(|| RequestLog::new(DEFAULT_LOG), Ok)?;
        let tables = Tables::new(self.entries, self.absent)?;
        let operations =
            self.operations.map_or_else(|| OperationTable::new(DEFAULT_OPERATIONS), Ok)?;
        let mut names: HashSet<_> = tables.iter().map(|entry| &entry.definition().name).collect();
        for name in [&log.definition.name, &operations.definition.name] {
            if !names.insert(name) {
                return Err(Error::bad_table(format_args!("two tables are called `{name}`")));
            }
        }
        self.jobs.check()?;
        Ok(Store(Arc::new(Shared {
            id: STORES.fetch_add(1, Ordering::Relaxed),
            pool: self.pool,
            tokens: self.tokens,
            tables,
            log,
            operations,
            jobs: self.jobs,
            access: Box::new(access),
            time_limit: self.time_limit,
            begin: OnceLock::new(),
            turn: Arc::default(),
        })))
    }
}

impl<DB: Backend> fmt::Debug for StoreBuilder<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StoreBuilder").finish_non_exhaustive()
    }
}
