//! A worker's hold on one job.

use std::time::Duration;

use prost_aip::__private::{Outcome, RawOperation, from_status};
use prost_aip::Code;
use tokio::sync::{Mutex, watch};

use super::queue::Ticket;
use crate::backend::Backend;
use crate::error::Error;
use crate::store::{Caller, Mode, Store, Work};

pub(super) struct Lease<DB: Backend> {
    pub store: Store<DB>,
    pub ticket: Ticket,
    /// The name of the RPC, without its service.
    pub method: &'static str,
    pub is_lost: watch::Sender<bool>,
    /// Held while the row is written. A renewal would wait for a step's lock, or make the step fail.
    busy: Mutex<()>,
}

impl<DB: Backend> Lease<DB> {
    pub fn new(store: Store<DB>, ticket: Ticket, method: &'static str) -> Self {
        Self { store, ticket, method, is_lost: watch::Sender::new(false), busy: Mutex::new(()) }
    }

    /// Runs `body` in a transaction that commits only under this lease, and stores the operation as `body`
    /// leaves it.
    pub async fn commit<T>(
        &self,
        caller: &Caller,
        body: impl AsyncFnOnce(&mut Work<'_, DB>, &mut RawOperation) -> Result<T, Error> + Clone,
    ) -> Result<(T, RawOperation), Error> {
        let (_busy, store) = (self.busy.lock().await, self.store.shared());
        let fenced = async move |work: &mut Work<'_, DB>| {
            let operation =
                store.operations.fence(work.link_to_write().await?, &self.ticket).await?;
            let mut operation = operation.ok_or_else(|| self.lose())?;
            let value = body(work, &mut operation).await?;
            store.operations.save(work.link_to_write().await?, &operation).await?;
            Ok((value, operation))
        };
        store.attempt((Mode::Write, self.method), caller, fenced).await
    }

    /// Ends the operation with `error`.
    pub async fn fail(&self, error: Error) -> Result<(), Error> {
        let status = tonic::Status::from(error.in_domain(self.store.shared().domain()));
        let body = async |_: &mut Work<'_, DB>, operation: &mut RawOperation| {
            end_with(operation, &status);
            Ok(())
        };
        self.commit(&Caller::server(), body).await.map(drop)
    }

    /// Gives the job back, for any worker to take after `wait`.
    pub async fn release(&self, wait: Duration, was_attempted: bool) -> Result<(), Error> {
        let store = self.store.shared();
        let body = async move |work: &mut Work<'_, DB>| {
            let connection = work.link_to_write().await?;
            store.operations.release(connection, &self.ticket, wait, was_attempted).await
        };
        store.attempt((Mode::Queue, self.method), &Caller::server(), body).await
    }

    /// Waits for any write of the row to end. To drop one halfway can close its connection.
    pub async fn settle(&self) {
        drop(self.busy.lock().await);
    }

    /// Renews it until it is lost.
    pub async fn keep(&self) {
        let store = self.store.shared();
        let timing = store.operations.timing;
        while !*self.is_lost.borrow() {
            tokio::time::sleep(timing.poll.min(timing.lease / 3)).await;
            let Ok(_busy) = self.busy.try_lock() else { continue };
            let renew = async move |work: &mut Work<'_, DB>| {
                store.operations.renew(work.link_to_write().await?, &self.ticket).await
            };
            match store.attempt((Mode::Queue, self.method), &Caller::server(), renew).await {
                Ok(true) => {}
                Ok(false) => drop(self.lose()),
                Err(error) => tracing::warn!(%error, "a job's lease was not renewed"),
            }
        }
    }

    fn lose(&self) -> Error {
        self.is_lost.send_replace(true);
        let message = "the job has been cancelled, or another worker has taken it";
        prost_aip::Error::new(Code::Cancelled, "JOB_STOPPED", message).into()
    }
}

pub(super) fn end_with(operation: &mut RawOperation, error: &tonic::Status) {
    operation.done = true;
    operation.outcome = Some(Outcome::Error(from_status(error)));
}
