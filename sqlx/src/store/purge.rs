//! Removes what has expired: request ids, operations and soft-deleted resources (AIP-164).

use std::time::Duration;

use prost_aip::Message;
use prost_aip::change::Change;
use prost_aip::store::{self, internal};
use tokio::sync::watch;
use tokio::time::Instant;
use tracing::Instrument;

use super::Store;
use super::access::Caller;
use super::entry::Entry;
use super::guards::Lock;
use super::session::Mode;
use super::work::Work;
use super::write::Origin;
use crate::backend::Backend;
use crate::error::Error;
use crate::table::search::Search;

const LOG_INTERVAL: Duration = Duration::from_mins(1);
const ROWS_PER_READ: usize = 256;

/// A pass reads every soft-deleted row, so it is only as frequent as the retention calls for.
fn interval(retention: Duration) -> Duration {
    (retention / 100).clamp(Duration::from_secs(1), Duration::from_hours(1))
}

impl<DB: Backend> Store<DB> {
    /// Carries out jobs and does the store's upkeep, until its pool is closed. Spawn it on one replica or on
    /// all.
    ///
    /// It removes expired request ids and operations each minute. It purges a table a hundred times in its
    /// [retention](crate::Table::with_retention), but at most each second and at least each hour. A failure is
    /// logged, and tried again the next time. If it is dropped, so are its jobs, which other replicas take
    /// once their leases run out.
    pub async fn run(self) {
        self.run_until(std::future::pending()).await;
    }

    /// Like [`run`](Self::run), but it stops gracefully once `stop` is ready. It takes no more jobs, and
    /// lets those that it has go on for [a while](crate::OperationTable::with_grace). It then gives the rest
    /// back, for any replica to take at once. That counts as no attempt.
    pub async fn run_until(self, stop: impl Future<Output = ()> + Send) {
        let stopping = watch::Sender::new(false);
        let upkeep = async {
            tokio::select! {
                () = stop => {}
                () = self.keep_up() => {}
            }
            stopping.send_replace(true);
        };
        tokio::join!(self.run_jobs(stopping.subscribe()), upkeep);
    }

    async fn keep_up(&self) {
        let mut tasks = vec![(Instant::now(), LOG_INTERVAL, None)];
        for entry in self.0.tables.iter().rev() {
            tasks.extend(
                entry.outline().retention.map(|it| (Instant::now(), interval(it), Some(entry))),
            );
        }
        while let Some((due, interval, entry)) = tasks.iter_mut().min_by_key(|task| task.0) {
            let wait = tokio::time::sleep_until(*due);
            if self.0.pool.close_event().do_until(wait).await.is_err() {
                return;
            }
            let purged = match entry {
                Some(entry) => entry.purge(self).await,
                None => self.purge_log().await,
            };
            if let Err(error) = purged
                && !self.0.pool.is_closed()
            {
                tracing::warn!(%error, "a purge failed");
            }
            *due = Instant::now() + *interval;
        }
    }

    /// Does once what [`run`](Self::run) does from time to time, and gives how many resources it purged.
    ///
    /// A purge removes a resource with its hooks, and all below it without theirs. One that is referred to,
    /// or that a hook refuses, stays for the next time.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub async fn purge(&self) -> Result<u64, Error> {
        self.purge_log().await?;
        let mut purged = 0;
        for entry in self.0.tables.iter().rev().collect::<Vec<_>>() {
            purged += entry.purge(self).await?;
        }
        Ok(purged)
    }

    async fn purge_log(&self) -> Result<u64, Error> {
        let (_turn, mut connection) = self.0.alone().await?;
        let purged = self.0.operations.purge(&mut connection).await;
        match purged.and(self.0.log.purge_on(&mut connection).await) {
            // Another replica is doing it.
            Err(error) if error.is_contention() => Ok(0),
            purged => purged,
        }
    }

    pub(super) async fn purge_table<R: Message + prost::Message>(
        &self,
        entry: &Entry<R, DB>,
    ) -> Result<u64, Error> {
        let Some(retention) = entry.outline.retention else { return Ok(0) };
        let (mut purged, mut after) = (0, String::new());
        loop {
            let mut search = Search::new::<DB>();
            let start = search.bindings.bind(after.as_str());
            search.conditions.push(format!("aip_deleted AND aip_name > {start}"));
            let mut connection = self.0.pool.acquire().await?;
            let (rows, _) = entry.table.find_some(&mut connection, search, ROWS_PER_READ).await?;
            drop(connection);
            let Some(last) = rows.last() else { return Ok(purged) };
            store::name_of(last).clone_into(&mut after);
            for row in &rows {
                if !internal::is_due(row, retention) {
                    continue;
                }
                let name = store::name_of(row);
                let span = tracing::info_span!("purge", name);
                match self.purge_one(entry, name, retention).instrument(span).await {
                    Ok(is_purged) => purged += u64::from(is_purged),
                    Err(error) if error.code() == tonic::Code::Unavailable => return Err(error),
                    Err(error) if error.reason() == "RESOURCE_REFERENCED" => {
                        tracing::debug!(name, "a reference keeps a resource from its purge");
                    }
                    Err(error) => tracing::warn!(name, %error, "a resource was not purged"),
                }
            }
        }
    }

    /// It has no time limit, since a large tree would else never go.
    async fn purge_one<R: Message + prost::Message>(
        &self,
        entry: &Entry<R, DB>,
        name: &str,
        retention: Duration,
    ) -> Result<bool, Error> {
        let body = async |work: &mut Work<'_, DB>| {
            // It may have been brought back since.
            let stored = work.load(entry, name, Lock::Delete).await?.resource;
            let Some(stored) = stored.filter(|it| internal::is_due(it, retention)) else {
                return Ok(false);
            };
            let origin = Origin { is_forced: true, ..Origin::default() };
            work.write(entry, Change::remove(stored), origin).await.map(|_| true)
        };
        self.0.attempt((Mode::Upkeep, "purge"), &Caller::server(), body).await
    }
}
