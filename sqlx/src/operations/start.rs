//! Stores an operation in its request's transaction.

use prost::Message;
use prost_aip::__private::RawOperation;
use prost_aip::change::{new_id, now};
use tonic::{Request, Response, Status};

use super::kind::{JobType, convert};
use crate::backend::Backend;
use crate::error::Error;
use crate::store::{Store, Work};

impl<DB: Backend> Store<DB> {
    /// Answers a long-running RPC by starting its job, which any replica's [`run`](Self::run) carries out.
    ///
    /// The request is validated and stored. A retried `request_id` gives the same operation, and
    /// `validate_only` starts none. To check or write anything first, call [`Work::start`] inside
    /// [`write`](Self::write).
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT`, or a failure of the database.
    pub async fn start<Q, R, M, O>(
        &self,
        job: JobType<Q, R, M, O>,
        request: Request<Q>,
    ) -> Result<Response<O>, Status>
    where
        Q: prost_aip::Message + Message,
        R: Message + Default,
        M: Message + Default,
        O: Message + Default,
    {
        self.write(request, async move |work, request| work.start(job, request, M::default()).await)
            .await
    }
}

impl<DB: Backend> Work<'_, DB> {
    /// Starts a job for `request`, if this transaction commits, and gives its operation. The job runs as
    /// [the caller](Self::caller).
    ///
    /// Under `validate_only` the operation is done, and has no name and an empty response (AIP-151).
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub async fn start<
        Q: Message,
        R: Message + Default,
        M: Message + Default,
        O: Message + Default,
    >(
        &mut self,
        job: JobType<Q, R, M, O>,
        request: &Q,
        metadata: M,
    ) -> Result<O, Error> {
        let operation = job.format.write("", metadata, self.is_validate_only().then(R::default));
        self.keep(job.format.rpc, operation, request.encode_to_vec()).await
    }

    /// Stores an operation that is done at once, and gives it. It is for a long-running RPC of your own that
    /// needs no job.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub async fn succeed<Q, R: Message + Default, M: Message + Default, O: Message + Default>(
        &mut self,
        job: JobType<Q, R, M, O>,
        metadata: M,
        response: R,
    ) -> Result<O, Error> {
        self.keep(job.format.rpc, job.format.write("", metadata, Some(response)), Vec::new()).await
    }

    /// Names and stores the operation that a standard method has made.
    pub(crate) async fn keep_done<O: Message + Default>(
        &mut self,
        rpc: &str,
        operation: &O,
    ) -> Result<O, Error> {
        self.keep(rpc, convert(operation), Vec::new()).await
    }

    async fn keep<O: Message + Default>(
        &mut self,
        rpc: &str,
        mut operation: RawOperation,
        request: Vec<u8>,
    ) -> Result<O, Error> {
        if !self.is_validate_only() {
            operation.name = new_name();
            let (table, caller) = (&self.store.operations, self.caller());
            let added =
                table.add(self.link_to_write().await?, (caller, rpc), &operation, request).await;
            added.inspect_err(|error| self.doom(error))?;
            self.session.has_new_job |= !operation.done;
        }
        Ok(convert(&operation))
    }
}

/// It starts with the time, so that names sort as their operations began.
fn new_name() -> String {
    let now = now();
    format!("operations/o{:09x}{:05x}{}", now.seconds, now.nanos / 1000, new_id())
}
