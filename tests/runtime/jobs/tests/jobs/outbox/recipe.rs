//! The outbox of `docs/reference/operations.md`.

use job_tests::press::Book;

// The snippet:
use prost_aip::change::Change;
use prost_aip_sqlx::{Error, Rules, Work};
use sqlx::{PgPool, Postgres};

pub const OUTBOX: &str =
    "CREATE TABLE outbox (id bigserial PRIMARY KEY, name text NOT NULL, kind text NOT NULL)";

pub struct Publish;

#[tonic::async_trait]
impl Rules<Book, Postgres> for Publish {
    async fn after_write(
        &self,
        work: &mut Work<'_, Postgres>,
        change: &Change<Book>,
    ) -> Result<(), Error> {
        sqlx::query("INSERT INTO outbox (name, kind) VALUES ($1, $2)")
            .bind(change.name())
            .bind(format!("{:?}", change.kind()))
            .execute(work.connection().await?)
            .await?;
        Ok(())
    }
}

/// Its id, the resource's name, and the kind of change.
pub type Event = (i64, String, String);

/// Sends up to 100 events, and gives how many. Call it in a loop, with a pause after 0 or an error.
pub async fn relay(
    pool: &PgPool,
    send: impl AsyncFnOnce(&[Event]) -> Result<(), Error>,
) -> Result<usize, Error> {
    let mut transaction = pool.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await?;
    let claim = "SELECT id, name, kind FROM outbox ORDER BY id LIMIT 100 FOR UPDATE SKIP LOCKED";
    let events: Vec<Event> = sqlx::query_as(claim).fetch_all(&mut *transaction).await?;
    if !events.is_empty() {
        send(&events).await?;
        sqlx::query("DELETE FROM outbox WHERE id = ANY($1)")
            .bind(events.iter().map(|event| event.0).collect::<Vec<_>>())
            .execute(&mut *transaction)
            .await?;
    }
    transaction.commit().await?;
    Ok(events.len())
}
