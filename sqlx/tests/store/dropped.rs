//! A List that is dropped stops its statement, and no other.

use std::time::Duration;

use prost_aip::change::new_id;
use prost_aip::prelude::*;
use sqlx::pool::PoolOptions;
use sqlx::{Acquire, Pool, Postgres, Sqlite};
use tokio::time::{sleep, timeout};

use crate::support::*;

const PATIENCE: Duration = Duration::from_secs(20);

/// A condition that holds once the database has counted to `end`.
fn counting(end: u64) -> String {
    format!(
        "(WITH RECURSIVE n (i) AS (SELECT CAST(0 AS bigint) UNION ALL SELECT i + 1 FROM n WHERE i < {end}) \
         SELECT count(*) FROM n) > 0"
    )
}

/// Starts a List with `condition`, and drops it unless it ends within `time`. Returns whether it did.
async fn list_for<'c, DB: Db>(
    db: &Library<DB>,
    connection: impl Acquire<'c, Database = DB> + Send,
    condition: &str,
    time: Duration,
) -> bool {
    let mut request = list("shelves/a", "");
    request.page_size = 1;
    let listing = db.books.listing(&request, &db.tokens).unwrap().and(|_| condition.to_owned());
    timeout(time, listing.fetch(connection)).await.map(Result::unwrap).is_ok()
}

/// With one connection, so that a statement that runs on blocks the next.
async fn alone<DB: Db>(db: &Library<DB>, options: PoolOptions<DB>) -> Pool<DB> {
    for id in ["dune", "emma", "last"] {
        db.create(&create(id)).await.unwrap();
    }
    let address = (*db.pool.connect_options()).clone();
    options.max_connections(1).acquire_timeout(PATIENCE).connect_with(address).await.unwrap()
}

async fn a_page_and_a_count_stop<DB: Db>(db: &Library<DB>, pool: &Pool<DB>) {
    let endless = counting(1 << 60);
    // Only the count gets to the last book.
    let in_count = format!("CASE WHEN title = 'LAST!' THEN {endless} ELSE TRUE END");
    for condition in [endless, in_count] {
        assert!(!list_for(db, pool, &condition, Duration::from_millis(200)).await);
        assert!(db.books.get(pool, DUNE).await.unwrap().is_some());
        assert!(list_for(db, pool, &counting(10_000), PATIENCE).await);
    }
}

#[tokio::test]
async fn sqlite_stops_a_dropped_list() {
    let db = Library::<Sqlite>::new().await;
    a_page_and_a_count_stop(&db, &alone(&db, PoolOptions::new()).await).await;
}

#[tokio::test]
async fn sqlite_stops_no_other_statement_wherever_a_list_is_dropped() {
    let db = Library::<Sqlite>::new().await;
    let pool = alone(&db, PoolOptions::new()).await;
    let mut transaction = pool.begin().await.unwrap();
    db.books.apply(&mut transaction, create("kept").plan_create(new_id).unwrap()).await.unwrap();
    for (polls, end) in (0..60).zip([0, 2000, 1 << 60].into_iter().cycle()) {
        let listing = db.books.listing(&list("shelves/a", ""), &db.tokens).unwrap();
        let mut page = Box::pin(listing.and(|_| counting(end)).fetch(&mut transaction));
        for _ in 0..polls / 6 {
            if futures_util::FutureExt::now_or_never(&mut page).is_some() {
                break;
            }
            // So that it is also dropped when its statement has ended, and the rows are unread.
            sleep(Duration::from_millis(polls % 2 * 5)).await;
        }
        drop(page);
        let other = sqlx::raw_sql(sqlx::AssertSqlSafe(format!("SELECT {}", counting(5000))));
        timeout(PATIENCE, other.execute(&mut *transaction)).await.unwrap().unwrap();
    }
    transaction.commit().await.unwrap();
    assert!(db.stored("shelves/a/books/kept").await.is_some());
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_stops_a_dropped_list_and_no_other() {
    let db = Library::<Postgres>::new().await;
    let pool = alone(&db, prost_aip_sqlx::cancel_on_drop(PoolOptions::new())).await;
    let session = async || Postgres::sql(&pool, "SELECT pg_backend_pid()").await.unwrap().remove(0);
    let first = session().await;
    let slow = "(SELECT count(*) FROM pg_sleep(0.7)) = 1";
    assert!(list_for(&db, &pool, slow, PATIENCE).await);
    assert_eq!(session().await, first, "a call that was only slow lost its connection");

    let (other, ()) =
        tokio::join!(list_for(&db, &db.pool, slow, PATIENCE), a_page_and_a_count_stop(&db, &pool));
    assert!(other);
    let is_running = format!("SELECT pid FROM pg_stat_activity WHERE pid = {first}");
    let ends = async {
        while !db.sql(&is_running).await.is_empty() {
            sleep(Duration::from_millis(50)).await;
        }
    };
    timeout(PATIENCE, ends).await.unwrap();
}
