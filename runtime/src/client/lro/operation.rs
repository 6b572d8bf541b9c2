//! A client's handle on one operation.

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use prost::Message;
use tonic::Status;

use super::client::{OperationsClient, Transport};
use super::polling::Polling;
use super::wire::{Outcome, RawOperation, TypeNames, malformed, to_status, unpack};
use crate::client::backoff::Backoff;
use crate::error::text::echo;
use crate::error::{Code, Error};

/// An operation with the response `R` and the metadata `M`, as it was when last polled.
///
/// Dropping it, or a future that waits for it, leaves the operation running on the server. Waiting
/// needs Tokio's timer.
///
/// ```
/// # use doc_api::{ExportBooksRequest, library_client::LibraryClient};
/// # use std::time::Duration;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), tonic::Status> {
/// # let mut library = LibraryClient::new(doc_api::services());
/// # let mut operations = prost_aip::lro::OperationsClient::new(doc_api::services());
/// let operation = library.export_books_operation(ExportBooksRequest::default()).await?;
/// assert!(!operation.is_done());
///
/// let mut operation = operation.with_deadline(Duration::from_secs(600));
/// operation.until_done(&mut operations).await?;
/// assert_eq!(operation.metadata()?.unwrap().progress_percent, 100);
/// assert_eq!(operation.result().unwrap()?.uri, "exports/1.csv");
/// # Ok(())
/// # }
/// ```
#[must_use = "an operation may fail after it has started; wait for it, or keep its name"]
pub struct Operation<R, M> {
    raw: RawOperation,
    names: TypeNames,
    /// False for one resumed by name, which is polled without a first pause.
    is_known: bool,
    polling: Polling,
    types: PhantomData<fn() -> (R, M)>,
}

impl<R, M> Operation<R, M> {
    pub(super) fn new(raw: RawOperation, names: TypeNames, is_known: bool) -> Self {
        Self { raw, names, is_known, polling: Polling::DEFAULT, types: PhantomData }
    }

    /// The name to [`resume`](super::OperationType::resume) it by.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.raw.name
    }

    /// Whether it had ended when it was last polled, with either a response or an error.
    #[must_use]
    pub fn is_done(&self) -> bool {
        self.raw.done
    }

    /// Makes each wait give up with `DEADLINE_EXCEEDED` after `deadline`. By default there is none.
    pub fn with_deadline(mut self, deadline: Duration) -> Self {
        self.polling.deadline = Some(deadline);
        self
    }

    /// Sets the bounds of the first and the longest pause between polls: 200 ms and 30 s by default.
    ///
    /// The bound starts at `first`, and grows by half with each poll until it reaches `longest`.
    /// Each pause lasts a random 50 to 100% of the bound.
    pub fn with_backoff(mut self, first: Duration, longest: Duration) -> Self {
        self.polling.backoff = Backoff { first, longest };
        self
    }

    /// Sets how often in a row a wait retries a poll that is `UNAVAILABLE`: 10 times by default.
    pub fn with_retries(mut self, retries: u32) -> Self {
        self.polling.retries = retries;
        self
    }

    /// Polls once, unless it is done.
    ///
    /// # Errors
    ///
    /// The status of the poll, if that call fails. If the operation itself has failed, this method
    /// succeeds, and [`result`](Self::result) has the error.
    pub async fn refresh(
        &mut self,
        client: &mut OperationsClient<impl Transport>,
    ) -> Result<(), Status> {
        if !self.is_done() {
            let latest = client.get(self.name()).await?;
            // The name that reached it once stays, whatever the server echoes.
            self.raw = RawOperation { name: std::mem::take(&mut self.raw.name), ..latest };
            self.is_known = true;
        }
        Ok(())
    }

    /// Polls until it is done, and keeps its last state, so that you can read its metadata afterwards.
    ///
    /// Unlike [`wait`](Self::wait), this succeeds even if the operation itself has failed.
    ///
    /// # Errors
    ///
    /// `DEADLINE_EXCEEDED`, or the status of a poll that was not retried. After either, you can call it
    /// again to go on waiting.
    pub async fn until_done(
        &mut self,
        client: &mut OperationsClient<impl Transport>,
    ) -> Result<(), Status> {
        let Some(deadline) = self.polling.deadline else {
            return self.poll_with_backoff(client).await;
        };
        tokio::time::timeout(deadline, self.poll_with_backoff(client)).await.unwrap_or_else(|_| {
            let message = format!(
                "the operation {} was not seen to end within {deadline:?}; it may still be running",
                echo(self.name())
            );
            let error = Error::new(Code::DeadlineExceeded, "OPERATION_WAIT_TIMED_OUT", message);
            Err(error.with_metadata("name", self.name()).in_domain(self.names.domain).into())
        })
    }

    async fn poll_with_backoff(
        &mut self,
        client: &mut OperationsClient<impl Transport>,
    ) -> Result<(), Status> {
        let mut pauses = self.polling.backoff.pauses();
        let mut failures = 0;
        while !self.is_done() {
            if self.is_known || failures > 0 {
                tokio::time::sleep(pauses.draw()).await;
            }
            match self.refresh(client).await {
                Ok(()) => failures = 0,
                Err(status)
                    if status.code() == tonic::Code::Unavailable
                        && failures < self.polling.retries =>
                {
                    failures += 1;
                }
                Err(status) => return Err(status),
            }
        }
        Ok(())
    }

    /// Asks the server to stop it. If that works, the operation ends with `CANCELLED`.
    ///
    /// # Errors
    ///
    /// The call's status: `UNIMPLEMENTED` from a server that cannot cancel.
    pub async fn cancel(
        &self,
        client: &mut OperationsClient<impl Transport>,
    ) -> Result<(), Status> {
        client.cancel(self.name()).await
    }
}

impl<R: Message + Default, M: Message + Default> Operation<R, M> {
    /// Its metadata, if the server sent any.
    ///
    /// # Errors
    ///
    /// `INTERNAL` if that is not a valid message of the type that `operation_info` says.
    pub fn metadata(&self) -> Result<Option<M>, Error> {
        self.raw
            .metadata
            .as_ref()
            .map(|any| unpack(any, self.names.metadata, "metadata"))
            .transpose()
            .map_err(|error| error.in_domain(self.names.domain))
    }

    /// How it ended, or `None` if it is not done.
    ///
    /// The error is the operation's own status with its details, or `INTERNAL` if the response is
    /// not a valid message of the type that `operation_info` says.
    #[must_use]
    pub fn result(&self) -> Option<Result<R, Status>> {
        self.is_done().then(|| self.outcome())
    }

    /// Polls until it is done and gives its response.
    ///
    /// # Errors
    ///
    /// If polling fails, the error is as for [`until_done`](Self::until_done), and you can wait again. If
    /// the operation has failed, the error is as for [`result`](Self::result).
    pub async fn wait(&self, client: &mut OperationsClient<impl Transport>) -> Result<R, Status> {
        let mut latest = self.clone();
        latest.until_done(client).await?;
        latest.outcome()
    }

    fn outcome(&self) -> Result<R, Status> {
        let response = match &self.raw.outcome {
            Some(Outcome::Response(any)) => unpack(any, self.names.response, "response"),
            Some(Outcome::Error(error)) => return Err(to_status(error)),
            // `Operation` lets a server leave out a result that says nothing.
            None if self.names.response == "google.protobuf.Empty" => Ok(R::default()),
            None => {
                Err(malformed("the operation is done, but has neither a response nor an error"))
            }
        };
        Ok(response.map_err(|error| error.in_domain(self.names.domain))?)
    }
}

impl<R, M> Clone for Operation<R, M> {
    fn clone(&self) -> Self {
        Self { raw: self.raw.clone(), ..*self }
    }
}

impl<R, M> fmt::Debug for Operation<R, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Operation")
            .field("name", &self.name())
            .field("done", &self.is_done())
            .finish_non_exhaustive()
    }
}
