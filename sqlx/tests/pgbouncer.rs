//! The store behind each mode of `PgBouncer`, under `scripts/with-postgres scripts/with-pgbouncer`.

#[allow(dead_code, reason = "the other tests use the rest")]
#[path = "store/support.rs"]
mod support;

use std::time::Duration;

use change_tests::library::GetBookRequest;
use futures_util::future::join_all;
use prost_aip::change::new_id;
use sqlx::postgres::PgPoolOptions;
use sqlx::{ConnectOptions, Postgres};
use support::{Library, create, list, rate};
use tokio::time::{sleep, timeout};

/// The library in a database of its own, through `PgBouncer` in `mode`.
async fn pooled(mode: &str, cache: usize, pool: PgPoolOptions) -> Library<Postgres> {
    let variable = format!("TEST_PGBOUNCER_{mode}");
    let port = std::env::var(variable).expect("run this under scripts/with-pgbouncer");
    let mut db = Library::<Postgres>::new().await;
    let name = new_id();
    db.sql(&format!("CREATE DATABASE {name}")).await;
    // Without the `search_path`, which PgBouncer refuses.
    let mut url = db.pool.connect_options().to_url_lossy();
    url.set_query(None);
    url.set_path(&name);
    db.pool = PgPoolOptions::new().connect(url.as_str()).await.unwrap();
    db.sql(&db.schema()).await;
    db.add_shelf("a").await;
    let options = (*db.pool.connect_options()).clone().port(port.parse().unwrap());
    db.pool = pool.connect_with(options.statement_cache_capacity(cache)).await.unwrap();
    db
}

/// Each has a statement with one value, so that one client's can pass for another's.
async fn every_answer_is_right(db: &Library<Postgres>) {
    db.books.check(&db.pool).await.unwrap();
    let client = async |number: i32| {
        let book = db.create(&create(&format!("b{number}"))).await.unwrap();
        let words = (0..400).map(|word| format!(" -title:w{word}")).collect::<Vec<_>>().concat();
        let own = list("shelves/a", &format!("title = \"{}\"{words}", book.title));
        let page = db.books.list(&db.pool, &own, &db.tokens).await.unwrap();
        assert_eq!((page.books, page.total_size), (vec![book.clone()], 1));
        for rating in 1..=10 {
            let shelf = db.shelves.get(&db.pool, "shelves/a").await.unwrap();
            assert_eq!(shelf.unwrap().name, "shelves/a");
            let mut request = rate(rating);
            request.book.as_mut().unwrap().name.clone_from(&book.name);
            db.update(&request).await.unwrap();
            let get = GetBookRequest { name: book.name.clone(), read_mask: None };
            assert_eq!(db.books.read(&db.pool, &get).await.unwrap().rating, rating);
        }
    };
    join_all((0..20).map(client)).await;
}

#[tokio::test]
#[ignore = "needs PgBouncer"]
async fn transaction_mode_works_without_a_cache() {
    every_answer_is_right(&pooled("TRANSACTION", 0, PgPoolOptions::new()).await).await;
}

#[tokio::test]
#[ignore = "needs PgBouncer"]
async fn transaction_mode_works_with_the_default_cache() {
    every_answer_is_right(&pooled("TRANSACTION", 100, PgPoolOptions::new()).await).await;
}

#[tokio::test]
#[ignore = "needs PgBouncer"]
async fn session_mode_works_and_caches_when_told_to() {
    let pool = PgPoolOptions::new().max_connections(3).after_connect(|connection, _| {
        Box::pin(async { sqlx::query("SELECT 1").execute(connection).await.map(drop) })
    });
    let db = pooled("SESSION", 100, pool).await;
    every_answer_is_right(&db).await;
    assert!(db.sql("SELECT name FROM pg_prepared_statements").await.len() > 1);
}

#[tokio::test]
#[ignore = "needs PgBouncer"]
async fn check_refuses_statement_mode() {
    let db = pooled("STATEMENT", 0, PgPoolOptions::new()).await;
    let error = db.books.check(&db.pool).await.unwrap_err();
    assert!(error.to_string().contains("statement pooling mode"), "{error}");
}

#[tokio::test]
#[ignore = "needs PgBouncer"]
async fn a_dropped_list_stops() {
    for mode in ["SESSION", "TRANSACTION"] {
        let db = pooled(mode, 0, prost_aip_sqlx::cancel_on_drop(PgPoolOptions::new())).await;
        db.create(&create("dune")).await.unwrap();
        let sleepers_become = async |count| {
            let sleepers = "SELECT pid FROM pg_stat_activity \
                WHERE datname = current_database() AND wait_event = 'PgSleep'";
            while db.sql(sleepers).await.len() != count {
                sleep(Duration::from_millis(50)).await;
            }
        };
        let listing = db.books.listing(&list("shelves/a", ""), &db.tokens).unwrap();
        let listing = listing.and(|_| "(SELECT count(*) FROM pg_sleep(100)) = 1".to_owned());
        tokio::select! {
            page = listing.fetch(&db.pool) => panic!("{page:?}"),
            () = sleepers_become(1) => {}
        }
        timeout(Duration::from_secs(20), sleepers_become(0)).await.expect(mode);
    }
}
