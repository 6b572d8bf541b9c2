//! A `replica` of the `server` has a `client` for each user, and hands each `attempt` at a job to the test.

mod attempt;
mod client;
pub mod log;
mod replica;
mod server;

use std::fmt::Debug;
use std::time::Duration;

pub use attempt::{Attempt, Gate, Step};
pub use client::{Client, User, error_of, response_of, steps_of};
pub use job_tests::database::Database;
pub use job_tests::google::longrunning::*;
pub use job_tests::press::*;
pub use replica::{Replica, Setup};
pub use server::Callers;
pub use tonic::{Code, Status};

pub const SHELF: &str = "shelves/a";
/// The value of every `INPUT_ONLY` field.
pub const PIN: &str = "sesame";
/// No test lasts this long.
pub const NEVER: Duration = Duration::from_hours(1);

/// Fails a test that waits for what never comes.
pub async fn patiently(test: impl Future<Output = ()>) {
    let limit = job_tests::database::PATIENCE;
    tokio::time::timeout(limit, Box::pin(test)).await.expect("the test is stuck");
}

pub async fn until(mut condition: impl AsyncFnMut() -> bool) {
    while !condition().await {
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}

#[track_caller]
pub fn code<T: Debug, E: Into<Status>>(result: Result<T, E>) -> Code {
    result.map_err(Into::into).unwrap_err().code()
}

/// The ids of all stored books, in order.
pub async fn books(db: &Database) -> Vec<String> {
    let names = db.sql("SELECT aip_name FROM books ORDER BY aip_name").await;
    names.iter().map(|name| name.rsplit('/').next().unwrap().to_owned()).collect()
}

/// One column of an operation's row.
pub async fn column(db: &Database, expression: &str, name: &str) -> i64 {
    db.number(expression, &format!("aip_operations WHERE aip_name = '{name}'")).await
}

/// Ends an operation's lease, its pause before a retry or, once it is done, its life.
pub async fn make_due(db: &Database, name: &str) {
    db.sql(&format!("UPDATE aip_operations SET due_micros = 0 WHERE aip_name = '{name}'")).await;
}

/// How many seconds from now an operation is due. The database is on this machine, and has its clock.
pub async fn due_in(db: &Database, name: &str) -> i64 {
    column(db, "due_micros", name).await / 1_000_000 - prost_aip::change::now().seconds
}

pub fn has_pin(bytes: &[u8]) -> bool {
    bytes.windows(PIN.len()).any(|window| window == PIN.as_bytes())
}

/// How many rows have the secret in `column`.
pub async fn pins(db: &Database, table: &str, column: &str) -> i64 {
    let condition = match db {
        Database::Sqlite(..) => format!("instr({column}, CAST('{PIN}' AS BLOB)) > 0"),
        Database::Postgres(..) => format!("position('{PIN}'::bytea IN {column}) > 0"),
    };
    db.count(&format!("{table} WHERE {condition}")).await
}
