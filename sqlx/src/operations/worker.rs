//! Takes jobs, runs the server's functions, and decides what follows a failure.

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use prost::Message;
use prost_aip::Code;
use tokio::sync::{Notify, watch};
use tokio::task::JoinSet;
use tracing::Instrument;

use super::job::{Finished, Job};
use super::kind::JobType;
use super::lease::Lease;
use super::queue::{CallerKind, Taken, decode};
use crate::backend::Backend;
use crate::error::Error;
use crate::store::{Backoff, Caller, Store};

/// One attempt, before its types are known.
struct Attempt<DB: Backend> {
    lease: Arc<Lease<DB>>,
    caller: Caller,
    number: u32,
    request: Vec<u8>,
    operation: Vec<u8>,
}

type Running = Pin<Box<dyn Future<Output = Result<Finished, Error>> + Send>>;
type Function<DB> = Box<dyn Fn(Attempt<DB>) -> Result<Running, Error> + Send + Sync>;

/// The functions that a store has, each with its RPC.
pub(crate) struct Jobs<DB: Backend> {
    functions: Vec<(&'static str, Function<DB>)>,
    /// Tells this replica's worker of a job that has been started here.
    pub news: Notify,
}

impl<DB: Backend> Jobs<DB> {
    pub fn new() -> Self {
        Self { functions: Vec::new(), news: Notify::new() }
    }

    pub fn add<Q, R, M, O, F>(
        &mut self,
        job: JobType<Q, R, M, O>,
        function: impl Fn(Job<R, M, DB>, Q) -> F + Send + Sync + 'static,
    ) where
        Q: Message + Default,
        R: Message + Default + 'static,
        M: Message + Default + 'static,
        F: Future<Output = Result<Finished, Error>> + Send + 'static,
    {
        let format = job.format;
        let typed = move |Attempt { lease, caller, number, request, operation }| {
            let request = Q::decode(&*request)
                .map_err(|cause| Error::unreadable(format!("a job's request: {cause}")))?;
            let metadata = format.metadata(&decode(&operation)?)?;
            let job = Job { lease, format, caller, attempt: number, metadata };
            Ok(Box::pin(function(job, request)) as Running)
        };
        self.functions.push((format.rpc, Box::new(typed)));
    }

    pub fn check(&self) -> Result<(), Error> {
        let mut rpcs = self.rpcs();
        rpcs.sort_unstable();
        let twice = rpcs.windows(2).find(|pair| pair[0] == pair[1]);
        twice.map_or(Ok(()), |pair| Err(Error::bad_table(format_args!("{} has two jobs", pair[0]))))
    }

    fn rpcs(&self) -> Vec<&'static str> {
        self.functions.iter().map(|it| it.0).collect()
    }
}

impl<DB: Backend> Store<DB> {
    /// Carries out jobs until `stop` is true, and then for as long as the grace allows.
    pub(crate) async fn run_jobs(&self, mut stop: watch::Receiver<bool>) {
        let (store, halt) = (self.shared(), watch::Sender::new(false));
        let (timing, rpcs) = (store.operations.timing, store.jobs.rpcs());
        let mut running = JoinSet::new();
        while !rpcs.is_empty() && !*stop.borrow() {
            while running.try_join_next().is_some() {}
            if running.len() < timing.concurrency {
                match self.take(&rpcs).await {
                    Ok(Some(taken)) => {
                        running.spawn(self.clone().carry_out(taken, halt.subscribe()));
                        continue;
                    }
                    Err(error) if !store.pool.is_closed() => {
                        tracing::warn!(%error, "no job could be taken");
                    }
                    _ => {}
                }
            }
            tokio::select! {
                _ = stop.changed() => {}
                _ = running.join_next(), if !running.is_empty() => {}
                () = store.jobs.news.notified(), if running.len() < timing.concurrency => {}
                () = tokio::time::sleep(timing.poll) => {}
            }
        }
        _ = tokio::time::timeout(timing.grace, drain(&mut running)).await;
        halt.send_replace(true);
        // One that cannot be given back by then is free anyway.
        _ = tokio::time::timeout(timing.lease, drain(&mut running)).await;
    }

    async fn take(&self, rpcs: &[&str]) -> Result<Option<Taken>, Error> {
        let (store, mut backoff) = (self.shared(), Backoff::default());
        loop {
            let (turn, mut connection) = store.alone().await?;
            let error = match store.operations.take(&mut connection, rpcs).await {
                Ok(taken) => return Ok(taken),
                Err(error) => error,
            };
            drop((turn, connection));
            backoff.after(error).await?;
        }
    }

    async fn carry_out(self, taken: Taken, halt: watch::Receiver<bool>) {
        let (name, rpc, caller) = (&*taken.ticket.name, &*taken.rpc, &*taken.caller.0);
        let span = tracing::info_span!("job", name, rpc, caller, attempt = taken.attempt);
        let supervised = async {
            match self.supervise(taken, halt).await {
                Err(error) if error.reason() != "JOB_STOPPED" => {
                    tracing::warn!(%error, "a job's end was not stored, so its lease has to run out");
                }
                _ => {}
            }
        };
        supervised.instrument(span).await;
    }

    async fn supervise(&self, taken: Taken, mut halt: watch::Receiver<bool>) -> Result<(), Error> {
        let Taken { ticket, attempt: number, rpc, caller, request, operation } = taken;
        let (timing, functions) = (self.shared().operations.timing, &self.shared().jobs.functions);
        let Some(place) = functions.iter().position(|it| it.0 == rpc) else { return Ok(()) };
        let method = functions[place].0.rsplit('/').next().unwrap_or_default();
        let lease = Arc::new(Lease::new(self.clone(), ticket, method));
        if number > timing.attempts {
            let message = "the worker was lost in the job's last attempt";
            return lease
                .fail(prost_aip::Error::new(Code::Aborted, "JOB_ABANDONED", message).into())
                .await;
        }

        // A task of its own catches a panic, and is stopped when the set is dropped.
        let (mut task, store, held) = (JoinSet::new(), self.clone(), Arc::clone(&lease));
        let function = async move {
            let caller = store.resume(caller).await?;
            let attempt = Attempt { lease: held, caller, number, request, operation };
            (store.shared().jobs.functions[place].1)(attempt)?.await
        };
        task.spawn(function.in_current_span());
        let lost = async {
            lease.keep().await;
            tokio::time::sleep(timing.lease).await;
        };
        let ended = tokio::select! {
            ended = task.join_next() => ended,
            () = lost => return Ok(()),
            _ = halt.changed() => None,
        };
        let error = match ended {
            Some(Ok(Ok(_))) => return Ok(()),
            Some(Ok(Err(error))) => error,
            Some(Err(panic)) => {
                Error::hiding(Code::Internal, "JOB_PANICKED", "the job failed", panic.to_string())
            }
            None => {
                task.shutdown().await;
                return lease.release(Duration::ZERO, false).await;
            }
        };
        if *lease.is_lost.borrow() {
            return Ok(());
        }
        tracing::warn!(%error, "an attempt at a job failed");
        if number < timing.attempts {
            lease.release(timing.pause_after(number), true).await
        } else {
            lease.fail(error).await
        }
    }

    async fn resume(&self, (id, kind): (String, CallerKind)) -> Result<Caller, Error> {
        if kind == CallerKind::Server {
            return Ok(Caller::server());
        }
        let caller = self.shared().access.resume(&id).await?;
        match kind {
            _ if !caller.is_assumed() => Ok(caller),
            CallerKind::Id => Ok(Caller::new(id)),
            // A missing value might be the one that restricts them.
            _ => {
                let cause = "the caller had values, which only `Access::resume` can give back; implement it";
                Err(Error::hiding(
                    Code::Internal,
                    "CALLER_NOT_RESUMED",
                    "the job has no caller",
                    cause,
                ))
            }
        }
    }
}

async fn drain(tasks: &mut JoinSet<()>) {
    while tasks.join_next().await.is_some() {}
}
