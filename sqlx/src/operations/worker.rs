//! Takes jobs, runs the server's functions, and decides what follows a failure.

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use prost::Message;
use prost_aip::Code;
use tokio::sync::{Notify, watch};
use tokio::task::{AbortHandle, JoinSet};
use tracing::Instrument;

use super::job::{Finished, Job};
use super::kind::JobType;
use super::lease::Lease;
use super::queue::{CallerKind, Taken, decode};
use crate::backend::Backend;
use crate::error::Error;
use crate::store::{Caller, Mode, Store, Work};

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
    pub(crate) async fn run_jobs(&self, stop: watch::Receiver<bool>) {
        let (timing, halt) = (self.shared().operations.timing, watch::Sender::new(false));
        // It runs beside the taking, which can be waiting for a connection that a job holds.
        let limits = async {
            until_true(stop.clone()).await;
            tokio::time::sleep(timing.grace).await;
            halt.send_replace(true);
            // One that cannot be given back by then is free anyway.
            tokio::time::sleep(timing.lease).await;
        };
        tokio::select! {
            () = self.take_jobs(stop.clone(), halt.subscribe()) => {}
            () = limits => {}
        }
    }

    /// It ends with the last job that it has taken.
    async fn take_jobs(&self, mut stop: watch::Receiver<bool>, halt: watch::Receiver<bool>) {
        let (store, timing) = (self.shared(), self.shared().operations.timing);
        let (mut running, mut own) = (JoinSet::new(), Vec::<(AbortHandle, String)>::new());
        while !store.jobs.functions.is_empty() && !*stop.borrow() {
            while running.try_join_next().is_some() {}
            own.retain(|(task, _)| !task.is_finished());
            if running.len() < timing.concurrency {
                let names = own.iter().fold(String::new(), |names, (_, name)| names + name);
                match self.take(&names).await {
                    Ok(Some(taken)) => {
                        let name = taken.ticket.name.clone();
                        let task = running.spawn(self.clone().carry_out(taken, halt.clone()));
                        own.push((task, name));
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
        while running.join_next().await.is_some() {}
    }

    /// It leaves the jobs that are named in `own`, whose renewals are only late.
    async fn take(&self, own: &str) -> Result<Option<Taken>, Error> {
        let store = self.shared();
        let body = async move |work: &mut Work<'_, DB>| {
            store.operations.take(work.link_to_write().await?, &store.jobs.rpcs(), own).await
        };
        store.attempt((Mode::Queue, ""), &Caller::server(), body).await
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

    async fn supervise(&self, taken: Taken, halt: watch::Receiver<bool>) -> Result<(), Error> {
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
        let ended = async {
            let ended = tokio::select! {
                ended = task.join_next() => ended,
                () = until_true(halt) => None,
            };
            task.shutdown().await;
            lease.settle().await;
            ended
        };
        let ended = tokio::select! {
            ended = ended => ended,
            () = lost => return Ok(()),
        };
        let error = match ended {
            Some(Ok(Ok(_))) => return Ok(()),
            Some(Ok(Err(error))) => error,
            Some(Err(panic)) => {
                Error::hiding(Code::Internal, "JOB_PANICKED", "the job failed", panic.to_string())
            }
            None => return lease.release(Duration::ZERO, false).await,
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

async fn until_true(mut flag: watch::Receiver<bool>) {
    _ = flag.wait_for(|flag| *flag).await;
}
