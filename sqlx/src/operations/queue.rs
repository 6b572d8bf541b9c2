//! The statements that add an operation, lend it to a worker, and end it.
//!
//! Each taking raises the row's `lease`, and each write of a worker's needs the number that it took.

use std::time::Duration;

use prost::Message;
use prost_aip::__private::{Bindings, RawOperation};
use prost_aip::{Dialect, SqlValue};
use sqlx::SqlStr;

use super::table::OperationTable;
use crate::backend::{Backend, placeholder, sql};
use crate::error::Error;
use crate::store::Caller;

const COLUMNS: &str = "aip_name, caller, caller_kind, rpc, done, deleted, due_micros, lease, attempts, request, aip_data";
/// However short a lease is, a busy server gets this long between two statements of the queue's.
const SHORTEST_IDLE_LIMIT: Duration = Duration::from_secs(1);

/// How a job's caller is made again from its id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CallerKind {
    Id,
    /// It had values too, which only `Access` can give back.
    Values,
    Server,
}

impl CallerKind {
    fn of(caller: &Caller) -> Self {
        match caller {
            _ if caller.is_server() => Self::Server,
            _ if caller.has_values() => Self::Values,
            _ => Self::Id,
        }
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Values => "values",
            Self::Server => "server",
        }
    }

    fn parse(text: &str) -> Self {
        [Self::Id, Self::Server].into_iter().find(|it| it.as_str() == text).unwrap_or(Self::Values)
    }
}

/// A worker's right to write.
pub(super) struct Ticket {
    pub name: String,
    lease: i64,
}

/// A job that has just been taken.
pub(super) struct Taken {
    pub ticket: Ticket,
    pub attempt: u32,
    pub rpc: String,
    pub caller: (String, CallerKind),
    pub request: Vec<u8>,
    pub operation: Vec<u8>,
}

/// The database's clock in microseconds, which is the same all through a statement.
pub(super) fn now(dialect: Dialect) -> &'static str {
    if dialect == Dialect::Sqlite {
        "CAST(unixepoch('subsec') * 1000000 AS INTEGER)"
    } else {
        "CAST(extract(epoch FROM statement_timestamp()) * 1000000 AS bigint)"
    }
}

fn no_bytes(dialect: Dialect) -> &'static str {
    if dialect == Dialect::Sqlite { "x''" } else { "''" }
}

/// Has `PostgreSQL` end the transaction once it has been idle for `limit`. A server that is frozen in one would
/// else keep its lock, and so the job.
fn limit_idleness(limit: Duration) -> String {
    format!("set_config('idle_in_transaction_session_timeout', '{}', TRUE)", limit.as_millis())
}

/// It leaves room to add the clock.
fn micros(duration: Duration) -> SqlValue {
    i64::try_from(duration.as_micros()).unwrap_or(i64::MAX).min(i64::MAX / 2).into()
}

pub(super) fn decode(data: &[u8]) -> Result<RawOperation, Error> {
    RawOperation::decode(data).map_err(|cause| Error::unreadable(format!("an operation: {cause}")))
}

impl<DB: Backend> OperationTable<DB> {
    /// Starts a transaction that touches only this table. Above `READ COMMITTED`, one that had waited for a step
    /// would fail, and then find the next step in its way.
    pub(crate) fn begin(&self) -> SqlStr {
        if DB::DIALECT == Dialect::Sqlite {
            return SqlStr::from_static(DB::BEGIN);
        }
        let limit = limit_idleness(self.timing.lease.max(SHORTEST_IDLE_LIMIT));
        // Until a vacuum, the other scans would read each job that has ended, at every taking.
        let scans = "SET LOCAL enable_bitmapscan = off; SET LOCAL enable_seqscan = off";
        sql(format!("BEGIN ISOLATION LEVEL READ COMMITTED; {scans}; SELECT {limit}"))
    }

    /// `request` is for the job of an operation that is not done.
    pub(super) async fn add(
        &self,
        connection: &mut DB::Connection,
        (caller, rpc): (&Caller, &str),
        operation: &RawOperation,
        request: Vec<u8>,
    ) -> Result<(), Error> {
        let [name, id, kind, method, done, wait, job, data] =
            [1, 2, 3, 4, 5, 6, 7, 8].map(|number| placeholder(DB::DIALECT, number));
        let insert = sql(format!(
            "INSERT INTO {} ({COLUMNS}) \
             VALUES ({name}, {id}, {kind}, {method}, {done}, FALSE, {} + {wait}, 0, 0, {job}, {data})",
            self.definition.table(),
            now(DB::DIALECT),
        ));
        let values = vec![
            operation.name.as_str().into(),
            caller.id().into(),
            CallerKind::of(caller).as_str().into(),
            rpc.into(),
            operation.done.into(),
            micros(if operation.done { self.timing.ttl } else { Duration::ZERO }),
            request.into(),
            operation.encode_to_vec().into(),
        ];
        DB::run_bound(connection, insert, values).await?;
        Ok(())
    }

    /// Takes the job of one of `rpcs` that has been due for longest, unless its name is a part of `own`.
    pub(super) async fn take(
        &self,
        connection: &mut DB::Connection,
        rpcs: &[&str],
        own: &str,
    ) -> Result<Option<Taken>, Error> {
        let (table, now) = (self.definition.table(), now(DB::DIALECT));
        let mut bindings = Bindings::new(DB::DIALECT);
        let lease = bindings.bind(micros(self.timing.lease));
        let rpcs = rpcs.iter().map(|rpc| bindings.bind(*rpc)).collect::<Vec<_>>().join(", ");
        let own = bindings.bind(own);
        let (find, lock) = match DB::DIALECT {
            Dialect::Sqlite => ("instr", ""),
            _ => ("strpos", " FOR NO KEY UPDATE SKIP LOCKED"),
        };
        let take = sql(format!(
            "UPDATE {table} SET lease = lease + 1, attempts = attempts + 1, due_micros = {now} + {lease} \
             WHERE aip_name = (SELECT aip_name FROM {table} WHERE NOT done AND due_micros <= {now} \
             AND rpc IN ({rpcs}) AND {find}({own}, aip_name) = 0 ORDER BY due_micros LIMIT 1{lock}) \
             RETURNING aip_name, lease, attempts, rpc, caller, caller_kind, request, aip_data"
        ));
        let Some(row) = DB::fetch_bound(connection, take, bindings.values).await?.pop() else {
            return Ok(None);
        };
        Ok(Some(Taken {
            ticket: Ticket { name: DB::text_at(&row, 0)?.to_owned(), lease: DB::int_at(&row, 1)? },
            attempt: DB::int_at(&row, 2)?.try_into().unwrap_or(u32::MAX),
            rpc: DB::text_at(&row, 3)?.to_owned(),
            caller: (DB::text_at(&row, 4)?.to_owned(), CallerKind::parse(DB::text_at(&row, 5)?)),
            request: DB::bytes_at(&row, 6)?.to_vec(),
            operation: DB::bytes_at(&row, 7)?.to_vec(),
        }))
    }

    /// The start of an `UPDATE` of the row that the first value names, for a transaction that has other writes.
    ///
    /// A true `UPDATE` would search. Under `SERIALIZABLE`, a step would then fail whenever another operation
    /// was written while it ran. If the row is gone, this inserts one that is done.
    fn upsert(&self) -> String {
        let (name, none) = (placeholder(DB::DIALECT, 1), no_bytes(DB::DIALECT));
        format!(
            "INSERT INTO {} ({COLUMNS}) VALUES ({name}, '', '', '', TRUE, TRUE, 0, 0, 0, {none}, {none}) \
             ON CONFLICT (aip_name) DO UPDATE",
            self.definition.table()
        )
    }

    fn update(&self) -> String {
        format!("UPDATE {}", self.definition.table())
    }

    /// The rest of an `UPDATE` that makes the job due after `wait`, if `ticket` still holds. `also` sets more.
    fn postpone(&self, ticket: &Ticket, wait: Duration, also: &str) -> (String, Vec<SqlValue>) {
        let [name, lease, delay] = [1, 2, 3].map(|number| placeholder(DB::DIALECT, number));
        let (table, now) = (self.definition.table(), now(DB::DIALECT));
        let set = format!(
            " SET due_micros = {now} + {delay}{also} \
             WHERE {table}.aip_name = {name} AND {table}.lease = {lease} AND NOT {table}.done"
        );
        (set, vec![ticket.name.as_str().into(), ticket.lease.into(), micros(wait)])
    }

    /// False if the job has been cancelled, or taken by another worker.
    pub(super) async fn renew(
        &self,
        connection: &mut DB::Connection,
        ticket: &Ticket,
    ) -> Result<bool, Error> {
        let (set, values) = self.postpone(ticket, self.timing.lease, "");
        Ok(DB::run_bound(connection, sql(self.update() + &set), values).await? == 1)
    }

    /// Gives the job back, for any worker to take after `wait`.
    pub(super) async fn release(
        &self,
        connection: &mut DB::Connection,
        ticket: &Ticket,
        wait: Duration,
        was_attempted: bool,
    ) -> Result<(), Error> {
        let uncount = if was_attempted { "" } else { ", attempts = attempts - 1" };
        let (set, values) = self.postpone(ticket, wait, &format!(", lease = lease + 1{uncount}"));
        DB::run_bound(connection, sql(self.update() + &set), values).await?;
        Ok(())
    }

    /// Starts a worker's transaction: it locks the row, so the lease cannot be lost before the commit.
    /// `None` if it is lost already, and then the transaction must not commit.
    pub(super) async fn fence(
        &self,
        connection: &mut DB::Connection,
        ticket: &Ticket,
    ) -> Result<Option<RawOperation>, Error> {
        let (set, values) = self.postpone(ticket, self.timing.lease, "");
        let mut update = format!("{}{set} RETURNING done, aip_data", self.upsert());
        if DB::DIALECT == Dialect::Postgres {
            update = format!("{update}, {}", limit_idleness(self.timing.lease));
        }
        match DB::fetch_bound(connection, sql(update), values).await?.pop() {
            Some(row) if !DB::bool_at(&row, 0)? => decode(DB::bytes_at(&row, 1)?).map(Some),
            _ => Ok(None),
        }
    }

    /// Stores `operation` over its row, which is locked. One that is done loses its request, and expires
    /// at once if it has been deleted.
    pub(super) async fn save(
        &self,
        connection: &mut DB::Connection,
        operation: &RawOperation,
    ) -> Result<(), Error> {
        let [data, wait] = [2, 3].map(|number| placeholder(DB::DIALECT, number));
        let (table, now) = (self.definition.table(), now(DB::DIALECT));
        let (due, time) = if operation.done {
            let expiry = format!("CASE WHEN {table}.deleted THEN 0 ELSE {now} + {wait} END");
            (format!("{expiry}, done = TRUE, request = {}", no_bytes(DB::DIALECT)), self.timing.ttl)
        } else {
            (format!("{now} + {wait}"), self.timing.lease)
        };
        let update = sql(format!("{} SET aip_data = {data}, due_micros = {due}", self.upsert()));
        let values =
            vec![operation.name.as_str().into(), operation.encode_to_vec().into(), micros(time)];
        DB::run_bound(connection, update, values).await?;
        Ok(())
    }

    /// Removes those that have expired.
    pub(crate) async fn purge(&self, connection: &mut DB::Connection) -> Result<u64, Error> {
        let (table, now) = (self.definition.table(), now(DB::DIALECT));
        let delete = sql(format!("DELETE FROM {table} WHERE done AND due_micros <= {now}"));
        Ok(DB::run_bound(connection, delete, Vec::new()).await?)
    }
}
