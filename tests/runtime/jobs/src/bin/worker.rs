//! Runs the jobs of `CopyBooks` in the schema that its argument names, until its input is closed.

use std::time::Duration;

use job_tests::copying::copy;
use job_tests::database::{Database, Db};
use job_tests::press::press_store::jobs::COPY_BOOKS;
use prost_aip::PageTokens;
use prost_aip_sqlx::{Anyone, Error, OperationTable, Store};
use sqlx::Postgres;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let database = Database::in_schema(std::env::args().nth(1).expect("name a schema"));
    let operations = OperationTable::new("aip_operations")?
        .with_lease(Duration::from_millis(500))
        .with_poll_interval(Duration::from_millis(20))
        .with_backoff(Duration::ZERO, Duration::ZERO)
        .with_attempts(u32::MAX);
    let store = Store::builder(Postgres::pool(&database, 6), PageTokens::new([7; 32]))
        .operation_table(operations)
        .job(COPY_BOOKS, copy)
        .build(Anyone)?;
    let input = tokio::task::spawn_blocking(|| std::io::stdin().lines().count());
    store.run_until(async { _ = input.await }).await;
    Ok(())
}
