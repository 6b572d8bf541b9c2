//! A job that writes in steps, so that a write which is lost or repeated shows.

use std::time::Duration;

use prost_aip_sqlx::{Error, Finished, Job, Work};

use crate::database::Db;
use crate::press::*;

/// It has no key, which would refuse a repeated write.
pub const TABLE: &str = "CREATE TABLE copies (job text NOT NULL, step bigint NOT NULL)";

/// Writes the rows from 1 to `copies`: each in a step, and the last with the response.
pub async fn copy<DB: Db>(
    mut job: Job<Receipt, Progress, DB>,
    request: CopyBooksRequest,
) -> Result<Finished, Error> {
    let (name, pause) = (job.name().to_owned(), Duration::from_millis(request.pause_millis.into()));
    while job.metadata().steps + 1 < request.copies {
        // It trusts what it knows and not what is stored, so only the lease keeps it from a repeat.
        let next = job.metadata().steps + 1;
        job.step(async |work, progress| write(work, progress, (&name, next), pause).await).await?;
        tokio::time::sleep(pause).await;
    }
    job.finish(async |work, progress| {
        write(work, progress, (&name, request.copies), pause).await?;
        Ok(Receipt { count: request.copies, ..Receipt::default() })
    })
    .await
}

async fn write<DB: Db>(
    work: &mut Work<'_, DB>,
    progress: &mut Progress,
    (job, step): (&str, i32),
    pause: Duration,
) -> Result<(), Error> {
    let insert = format!("INSERT INTO copies VALUES ('{job}', {step})");
    DB::run(work.connection().await?, &insert).await?;
    progress.steps = step;
    tokio::time::sleep(pause).await;
    Ok(())
}
