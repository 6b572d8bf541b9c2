//! One attempt's connection, which is taken when it is first needed, and what has happened on it.

use std::any::TypeId;
use std::collections::HashMap;

use prost_aip::{Code, Dialect, SqlValue};
use sqlx::pool::PoolConnection;
use sqlx::{SqlStr, Transaction};
use tokio::sync::OwnedMutexGuard;
use tracing::Instrument;

use super::Shared;
use super::access::Caller;
use super::events::Event;
use super::guards::Guard;
use super::rules::Hook;
use crate::backend::{Backend, sql};
use crate::error::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// It has no transaction.
    Read,
    Write,
    /// `validate_only`: it writes, and rolls back.
    Trial,
    /// The store's own, which may write below a soft-deleted resource.
    Upkeep,
    /// It touches only the table of operations, whose row locks are all the isolation that it needs.
    Queue,
}

enum Link<DB: Backend> {
    Alone(PoolConnection<DB>),
    Transaction(Transaction<'static, DB>),
}

pub(crate) struct Session<DB: Backend> {
    pub mode: Mode,
    pub rpc: &'static str,
    link: Option<Link<DB>>,
    turn: Option<OwnedMutexGuard<()>>,
    /// What must hold before anything else is read or written. An insert checks them itself.
    pub(super) pending: Vec<Guard>,
    /// The live resources that are locked against deletion, each with whether the caller sees it.
    pub held: HashMap<String, bool>,
    pub(super) written: Vec<Event>,
    /// Counts whatever may have changed the transaction.
    pub steps: usize,
    /// How many of `Work`'s methods have started and not ended.
    pub open: usize,
    /// Why it must not commit, whatever the server's code has made of that.
    pub failure: Option<Error>,
    /// Whether the server has run statements of its own.
    pub is_lent: bool,
    pub has_new_job: bool,
    pub(super) default_run: Option<(TypeId, Hook)>,
}

/// Under `REPEATABLE READ`, a Delete that has waited for its lock would not see the child that it waited for.
const SERIALIZABLE: &str = "BEGIN ISOLATION LEVEL SERIALIZABLE";

impl<DB: Backend> Shared<DB> {
    async fn begin(&self) -> Result<&'static str, Error> {
        if let Some(begin) = self.begin.get() {
            return Ok(begin);
        }
        let mut begin = DB::BEGIN;
        if DB::DIALECT == Dialect::Postgres {
            let ask = sql(
                "SELECT 1 WHERE current_setting('default_transaction_isolation') = 'repeatable read'",
            );
            if DB::first_row(&mut *self.pool.acquire().await?, ask, Vec::new()).await?.is_some() {
                begin = SERIALIZABLE;
            }
        }
        Ok(self.begin.get_or_init(|| begin))
    }

    /// A connection for one statement that writes, and the turn to hold while it runs.
    pub(crate) async fn alone(
        &self,
    ) -> sqlx::Result<(Option<OwnedMutexGuard<()>>, PoolConnection<DB>)> {
        Ok((self.take_turn().await, self.pool.acquire().await?))
    }

    pub(super) async fn take_turn(&self) -> Option<OwnedMutexGuard<()>> {
        if DB::DIALECT == Dialect::Sqlite {
            Some(self.turn.clone().lock_owned().await)
        } else {
            None
        }
    }
}

impl<DB: Backend> Session<DB> {
    pub fn new(mode: Mode, rpc: &'static str) -> Self {
        Self {
            mode,
            rpc,
            link: None,
            turn: None,
            pending: Vec::new(),
            held: HashMap::new(),
            written: Vec::new(),
            steps: 0,
            open: 0,
            failure: None,
            is_lent: false,
            has_new_job: false,
            default_run: None,
        }
    }

    /// It does not check the pending guards.
    pub async fn link(&mut self, store: &Shared<DB>) -> Result<&mut DB::Connection, Error> {
        let link = match self.link.take() {
            Some(link) => link,
            None if self.mode == Mode::Read => Link::Alone(store.pool.acquire().await?),
            None => {
                let begin = match self.mode {
                    Mode::Queue => store.operations.begin(),
                    _ => SqlStr::from_static(store.begin().await?),
                };
                if self.turn.is_none() {
                    self.turn = store.take_turn().await;
                }
                Link::Transaction(store.pool.begin_with(begin).await?)
            }
        };
        Ok(match self.link.insert(link) {
            Link::Alone(connection) => connection,
            Link::Transaction(transaction) => transaction,
        })
    }

    /// Whether one statement on its own would do what a transaction around it does.
    pub fn can_write_alone(&self, store: &Shared<DB>) -> bool {
        self.mode == Mode::Write && self.link.is_none() && store.begin.get() == Some(&DB::BEGIN)
    }

    /// Runs the session's only write, which commits itself. False if it wrote no row.
    pub(super) async fn write_alone(
        &mut self,
        store: &Shared<DB>,
        caller: &Caller,
        (statement, values): (SqlStr, Vec<SqlValue>),
        event: Event,
    ) -> sqlx::Result<bool> {
        let ((turn, mut connection), caller, rpc) =
            (store.alone().await?, caller.clone(), self.rpc);
        to_the_end(async move {
            let is_written = DB::run_bound(&mut connection, statement, values).await? == 1;
            drop(turn);
            if is_written {
                event.log(&caller, rpc);
            }
            Ok(is_written)
        })
        .await
    }

    /// Commits if `result` and the mode allow it, and else rolls back.
    pub async fn end<T>(self, caller: &Caller, result: Result<T, Error>) -> Result<T, Error> {
        let result = match (result, self.failure) {
            (Err(error), Some(failure)) if !failure.is_contention() => Err(error),
            (_, Some(failure)) => Err(failure),
            (Ok(_), None) if self.open > 0 => {
                let cause = "a method of `Work` was dropped before it ended";
                Err(Error::hiding(
                    Code::Internal,
                    "WORK_ABANDONED",
                    "the write did not finish",
                    cause,
                ))
            }
            (result, None) => result,
        };
        let Some(Link::Transaction(mut transaction)) = self.link else { return result };
        if result.is_ok() && self.is_lent && DB::DIALECT == Dialect::Postgres {
            // After an error that the server has swallowed, COMMIT would roll back and report success.
            DB::run_bound(&mut transaction, SqlStr::from_static("SELECT 1"), Vec::new()).await?;
        }
        if result.is_ok() && self.mode == Mode::Trial && DB::DIALECT == Dialect::Postgres {
            let check = SqlStr::from_static("SET CONSTRAINTS ALL IMMEDIATE");
            DB::run_bound(&mut transaction, check, Vec::new()).await?;
        }
        if result.is_err() || self.mode == Mode::Trial {
            // If this fails, the connection is gone, and so is the transaction.
            _ = transaction.rollback().await;
            return result;
        }
        let (caller, rpc, written, turn) = (caller.clone(), self.rpc, self.written, self.turn);
        to_the_end(async move {
            transaction.commit().await?;
            drop(turn);
            for event in &written {
                event.log(&caller, rpc);
            }
            Ok(())
        })
        .await?;
        result
    }
}

/// Runs a commit even if its call is dropped, so that no committed write misses its event.
async fn to_the_end<T: Send + 'static>(
    commit: impl Future<Output = sqlx::Result<T>> + Send + 'static,
) -> sqlx::Result<T> {
    tokio::spawn(commit.in_current_span()).await.unwrap_or(Err(sqlx::Error::WorkerCrashed))
}
