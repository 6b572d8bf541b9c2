//! Runs work again until no other request is in its way.

use std::time::Duration;

use super::Shared;
use super::access::Caller;
use super::judge::Judge;
use super::session::{Mode, Session};
use super::work::Work;
use crate::backend::Backend;
use crate::error::Error;

const LONGEST_PAUSE_MILLIS: u64 = 64;

/// The pauses between attempts. They are random, so that those who collided do not meet again.
#[derive(Default)]
pub(super) struct Backoff {
    millis: u64,
}

impl Backoff {
    /// Gives `error` back, unless another attempt may pass.
    pub async fn after(&mut self, error: Error) -> Result<(), Error> {
        if !error.is_contention() {
            return Err(error);
        }
        tracing::debug!(%error, "trying again");
        if self.millis > 0 {
            tokio::time::sleep(Duration::from_millis(fastrand::u64(1..=self.millis))).await;
        }
        self.millis = (self.millis * 2).clamp(2, LONGEST_PAUSE_MILLIS);
        Ok(())
    }
}

impl<DB: Backend> Shared<DB> {
    /// Only a time limit around it ends its retries.
    pub(crate) async fn attempt<T>(
        &self,
        (mode, rpc): (Mode, &'static str),
        caller: &Caller,
        body: impl AsyncFnOnce(&mut Work<'_, DB>) -> Result<T, Error> + Clone,
    ) -> Result<T, Error> {
        let mut backoff = Backoff::default();
        loop {
            let mut session = Session::new(mode, rpc);
            let (once, judge) = (body.clone(), Judge::new(caller));
            // Without the box, a user's future is nested too deeply for rustc to lay it out.
            let result = Box::pin(once(&mut Work::new(self, &judge, &mut session))).await;
            let has_new_job = session.has_new_job;
            let error = match session.end(caller, result).await {
                Ok(answer) => {
                    if has_new_job {
                        self.jobs.news.notify_one();
                    }
                    return Ok(answer);
                }
                Err(error) => error,
            };
            backoff.after(error).await?;
        }
    }
}
