//! A job, as the server's function sees it.

use std::fmt;
use std::sync::Arc;

use prost::Message;
use prost_aip::__private::RawOperation;

use super::kind::Format;
use super::lease::Lease;
use crate::backend::Backend;
use crate::error::Error;
use crate::store::{Caller, Mode, Work};

/// One attempt at the job of an operation with the response `R` and the metadata `M`.
///
/// The server's function may take as long as it needs, and holds no connection between its calls here. It
/// ends with [`finish`](Self::finish), which commits its writes together with its response. If it fails,
/// panics or dies, it is started again from the top, perhaps on another replica. So what it does outside the
/// database may happen more than once.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// use prost_aip_sqlx::{Anyone, Error, Finished, Job};
///
/// // This operation's response is a book, and its metadata is `Empty`.
/// async fn lend_book(job: Job<Book, (), sqlx::Sqlite>, request: LendBookRequest) -> Result<Finished, Error> {
///     // The slow part goes here.
///     let mark = |book: &mut Book| Ok(_ = book.labels.insert("lent".into(), "yes".into()));
///     job.finish(async |work, _metadata| work.edit(&request.name, mark).await).await
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// let store = open(builder().await?.table(books()?).job(LEND_BOOK, lend_book), Anyone).await?;
/// let operation = store.start(LEND_BOOK, lend(DUNE)).await?;
/// assert_eq!(outcome(store.operations(), operation).await?.labels["lent"], "yes");
/// # Ok(())
/// # }
/// ```
pub struct Job<R, M, DB: Backend> {
    pub(super) lease: Arc<Lease<DB>>,
    pub(super) format: Format<R, M>,
    pub(super) caller: Caller,
    pub(super) attempt: u32,
    pub(super) metadata: M,
}

/// Shows that a job has ended its operation. [`Job::finish`] and [`Job::fail`] give it.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// use prost_aip_sqlx::{Anyone, Error, Finished, Job};
///
/// async fn refuse(job: Job<Book, (), sqlx::Sqlite>, _: LendBookRequest) -> Result<Finished, Error> {
///     job.fail(tonic::Status::failed_precondition("we are closed")).await
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// let store = open(builder().await?.table(books()?).job(LEND_BOOK, refuse), Anyone).await?;
/// let operation = store.start(LEND_BOOK, lend(DUNE)).await?;
/// assert_eq!(outcome(store.operations(), operation).await.unwrap_err().message(), "we are closed");
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct Finished(());

impl<R: Message + Default, M: Message + Default, DB: Backend> Job<R, M, DB> {
    /// The operation's name. It is the same in every attempt, so it can key what is done elsewhere.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.lease.ticket.name
    }

    /// Who started it, as [`Access::resume`](crate::Access::resume) has made them again.
    #[must_use]
    pub fn caller(&self) -> &Caller {
        &self.caller
    }

    /// Which attempt this is, from 1.
    #[must_use]
    pub fn attempt(&self) -> u32 {
        self.attempt
    }

    /// The metadata that was last stored, by this attempt or an earlier one, without its `INPUT_ONLY` fields.
    #[must_use]
    pub fn metadata(&self) -> &M {
        &self.metadata
    }

    /// Whether it has been seen that a client has cancelled the operation, or that another worker has taken
    /// it. From that moment on, each write here is `CANCELLED`.
    #[must_use]
    pub fn is_cancelled(&self) -> bool {
        *self.lease.is_lost.borrow()
    }

    /// Waits until [`is_cancelled`](Self::is_cancelled). The function then has the time of one lease to
    /// clean up, after which it is dropped.
    pub async fn cancelled(&self) {
        _ = self.lease.is_lost.subscribe().wait_for(|is_lost| *is_lost).await;
    }

    /// Reads as the caller, in no transaction. `work` cannot write, and its connection must not.
    ///
    /// # Errors
    ///
    /// What `body` returns, or a failure of the database.
    pub async fn read<T>(
        &self,
        body: impl AsyncFnOnce(&mut Work<'_, DB>) -> Result<T, Error> + Clone + Send,
    ) -> Result<T, Error> {
        self.lease.store.shared().attempt((Mode::Read, self.lease.method), &self.caller, body).await
    }

    /// Stores `metadata` for clients to see.
    ///
    /// # Errors
    ///
    /// `CANCELLED` if the job should stop, or a failure of the database.
    pub async fn progress(&mut self, metadata: M) -> Result<(), Error>
    where
        M: Clone,
    {
        self.step(async move |_, stored| {
            *stored = metadata;
            Ok(())
        })
        .await
    }

    /// Commits a part of the job's writes together with its metadata. `body` gets that as it is stored, so if
    /// it notes there how far it has come, no attempt repeats a step.
    ///
    /// `body` runs again if the transaction is retried. A cancellation waits for it, so keep it short. On
    /// `PostgreSQL` it fails if it leaves its connection idle for a whole lease.
    ///
    /// # Errors
    ///
    /// What `body` returns, or as for [`progress`](Self::progress).
    pub async fn step<T>(
        &mut self,
        body: impl AsyncFnOnce(&mut Work<'_, DB>, &mut M) -> Result<T, Error> + Clone + Send,
    ) -> Result<T, Error> {
        let format = self.format;
        let step = async move |work: &mut Work<'_, DB>, operation: &mut RawOperation| {
            let mut metadata = format.metadata(operation)?;
            let value = body(work, &mut metadata).await?;
            *operation = format.write(&operation.name, metadata, None);
            Ok(value)
        };
        let (value, operation) = self.lease.commit(&self.caller, step).await?;
        self.metadata = format.metadata(&operation)?;
        Ok(value)
    }

    /// The last [`step`](Self::step): it commits the writes of `body` together with the response that it
    /// returns. So they happen exactly once.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub async fn finish(
        self,
        body: impl AsyncFnOnce(&mut Work<'_, DB>, &mut M) -> Result<R, Error> + Clone + Send,
    ) -> Result<Finished, Error> {
        let format = self.format;
        let last = async move |work: &mut Work<'_, DB>, operation: &mut RawOperation| {
            let mut metadata = format.metadata(operation)?;
            let response = body(work, &mut metadata).await?;
            *operation = format.write(&operation.name, metadata, Some(response));
            Ok(Finished(()))
        };
        Ok(self.lease.commit(&self.caller, last).await?.0)
    }

    /// Ends the operation with `error` now. An error that the function returns is retried first.
    ///
    /// # Errors
    ///
    /// As for [`progress`](Self::progress).
    pub async fn fail(self, error: impl Into<Error>) -> Result<Finished, Error> {
        self.lease.fail(error.into()).await.map(Finished)
    }
}

impl<R, M, DB: Backend> fmt::Debug for Job<R, M, DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut job = f.debug_struct("Job");
        job.field("name", &self.lease.ticket.name)
            .field("attempt", &self.attempt)
            .finish_non_exhaustive()
    }
}
