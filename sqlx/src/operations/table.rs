//! The table of operations, in layout 1, and the settings of its jobs.
//!
//! Databases outlive releases, so no column here may change its name or meaning without a new layout.

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use crate::backend::Backend;
use crate::error::Error;
use crate::table::definition::{Column, Definition, Index};
use crate::table::layout::index_name;

const COLUMNS: [(&str, &str); 11] = [
    // `operations/{id}`. Later ones sort later.
    ("aip_name", "text"),
    ("caller", "text"),
    // As `CallerKind` spells it.
    ("caller_kind", "text"),
    // `package.Service/Method`, by which a replica finds its function.
    ("rpc", "text"),
    ("done", "boolean"),
    // No client sees it any more, but its job goes on.
    ("deleted", "boolean"),
    // By the database's clock: when a worker may next take it or, once it is done, when it expires.
    ("due_micros", "bigint"),
    // Only the worker that has this number may write.
    ("lease", "bigint"),
    ("attempts", "bigint"),
    // Empty once it is done.
    ("request", "bytea"),
    // The `google.longrunning.Operation` that clients get.
    ("aip_data", "bytea"),
];

/// The table of a store's operations, and how its jobs are run. Give it to
/// [`StoreBuilder::operation_table`](crate::StoreBuilder::operation_table).
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// # use std::time::Duration;
/// use prost_aip_sqlx::{Anyone, OperationTable};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// # let builder = builder().await?;
/// let table = OperationTable::new("operations")?.with_ttl(Duration::from_hours(7 * 24)).with_concurrency(16);
/// let store = builder.operation_table(table).build(Anyone)?;
/// assert!(store.schema().contains("`operations`"));
/// # Ok(())
/// # }
/// ```
pub struct OperationTable<DB> {
    pub(crate) definition: Definition,
    pub(super) timing: Timing,
    database: PhantomData<fn() -> DB>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    pub ttl: Duration,
    pub lease: Duration,
    pub poll: Duration,
    pub grace: Duration,
    pub first_pause: Duration,
    pub longest_pause: Duration,
    pub attempts: u32,
    pub concurrency: usize,
}

/// A shorter time would have a worker do nothing but ask.
const SHORTEST: Duration = Duration::from_millis(10);
/// `PostgreSQL` takes a timeout of up to 24 days.
const LONGEST_LEASE: Duration = Duration::from_hours(24);

impl<DB: Backend> OperationTable<DB> {
    /// Describes the table called `name`, with the default settings.
    ///
    /// # Errors
    ///
    /// If `name` is not up to 48 lower-case letters, digits and underscores, or ends in `_layout`.
    pub fn new(name: &str) -> Result<Self, Error> {
        let mut definition = Definition::new(DB::DIALECT, name, "aip_name")?;
        let column = |(name, sql_type)| Column::new(DB::DIALECT, name, sql_type, "NOT NULL");
        definition.columns = COLUMNS.map(column).into();
        // Taking a job reads only the first, which no finished operation is in.
        for (key, columns, condition) in [
            ("due", "due_micros", Some("NOT done")),
            ("expiry", "due_micros", Some("done")),
            ("caller", "caller, aip_name", None),
        ] {
            let index = Index::new(index_name(name, &[key.to_owned()]), columns.to_owned());
            definition.add_index(Index { condition: condition.map(Into::into), ..index });
        }
        let timing = Timing {
            ttl: Duration::from_hours(30 * 24),
            lease: Duration::from_secs(30),
            poll: Duration::from_secs(1),
            grace: Duration::from_secs(10),
            first_pause: Duration::from_secs(1),
            longest_pause: Duration::from_mins(5),
            attempts: 5,
            concurrency: 4,
        };
        Ok(Self { definition, timing, database: PhantomData })
    }

    /// Sets how long an operation is kept once it is done. The default is 30 days.
    #[must_use]
    pub fn with_ttl(mut self, ttl: Duration) -> Self {
        self.timing.ttl = ttl;
        self
    }

    /// Sets how long a worker may be silent before another takes its job, from 10 ms to a day. The default is
    /// 30 seconds. A worker that is alive renews its lease by itself.
    #[must_use]
    pub fn with_lease(mut self, lease: Duration) -> Self {
        self.timing.lease = lease.clamp(SHORTEST, LONGEST_LEASE);
        self
    }

    /// Sets how often a replica looks for other replicas' jobs, for retries and for cancellations. The default
    /// is each second, and the least is 10 ms.
    #[must_use]
    pub fn with_poll_interval(mut self, interval: Duration) -> Self {
        self.timing.poll = interval.max(SHORTEST);
        self
    }

    /// Sets how often a job is tried before its failure is the operation's. A worker that dies counts as one.
    /// The default is 5, and the least is 1.
    #[must_use]
    pub fn with_attempts(mut self, attempts: u32) -> Self {
        self.timing.attempts = attempts.max(1);
        self
    }

    /// Sets the bounds of the first and the longest pause before a retry: 1 second and 5 minutes by default.
    /// The bound doubles with each attempt, and a pause lasts a random 50 to 100% of it.
    #[must_use]
    pub fn with_backoff(mut self, first: Duration, longest: Duration) -> Self {
        (self.timing.first_pause, self.timing.longest_pause) = (first, longest);
        self
    }

    /// Sets how many jobs one `run` carries out at once. The default is 4, and with 0 it takes none. Each can
    /// hold one of the pool's connections.
    #[must_use]
    pub fn with_concurrency(mut self, jobs: usize) -> Self {
        self.timing.concurrency = jobs;
        self
    }

    /// Sets how long [`run_until`](crate::Store::run_until) lets its jobs go on once it is told to stop. The
    /// default is 10 seconds.
    #[must_use]
    pub fn with_grace(mut self, grace: Duration) -> Self {
        self.timing.grace = grace;
        self
    }
}

impl Timing {
    /// The pause that follows attempt number `attempt`.
    pub fn pause_after(&self, attempt: u32) -> Duration {
        let bound =
            self.first_pause.saturating_mul(2_u32.saturating_pow(attempt.saturating_sub(1)));
        bound.min(self.longest_pause) / 1000 * fastrand::u32(500..=1000)
    }
}

impl<DB> Clone for OperationTable<DB> {
    fn clone(&self) -> Self {
        Self { definition: self.definition.clone(), ..*self }
    }
}

impl<DB> fmt::Debug for OperationTable<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = f.debug_struct("OperationTable");
        table.field("name", &self.definition.name).field("timing", &self.timing).finish()
    }
}
