//! A page, and work on every row of a table, take little memory whatever the rows hold.
//!
//! It reads the peak of the whole process, so it is a program of its own that runs one test at a time.
#![cfg(target_os = "linux")]

use change_tests::library::{Book, DeleteShelfRequest, ListBooksRequest};
use prost_aip::prelude::*;
use prost_aip_sqlx::Table;
use tokio::sync::Mutex;

#[path = "store/support.rs"]
#[expect(dead_code, reason = "the other tests use the rest")]
mod support;

use support::*;

const LARGE_ROWS: u64 = 48;
const LARGE_BYTES: usize = 1 << 20;
const MOST_MIB: u64 = 24;

static ALONE: Mutex<()> = Mutex::const_new(());

fn status_mib(key: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(key)).unwrap();
    line.trim_end_matches("kB").trim().parse::<u64>().unwrap() / 1024
}

async fn in_little_memory<T>(what: &str, work: impl Future<Output = T>) -> T {
    // This resets the peak. On a kernel without it, the test is only stricter.
    _ = std::fs::write("/proc/self/clear_refs", "5");
    let before = status_mib("VmRSS:");
    let output = work.await;
    let growth = status_mib("VmHWM:") - before;
    println!("{what} took up to {growth} MiB");
    assert!(growth < MOST_MIB, "{what} took {growth} MiB");
    output
}

async fn fill_and_cascade<DB: Db>() {
    let _alone = ALONE.lock().await;
    let mut db = Library::<DB>::new().await;
    db.books = Table::new("large", mask!(Book: title)).unwrap().with_parent(&db.shelves).unwrap();
    db.sql(&db.books.schema()).await;
    // Each large row is followed by a small one.
    for number in 0..2 * LARGE_ROWS {
        let cover = if number % 2 == 0 { vec![7; LARGE_BYTES] } else { Vec::new() };
        let book = Book { cover, ..Book::default() };
        db.create(&create_with(&format!("b{number:03}"), book)).await.unwrap();
    }
    db.sql("UPDATE large SET title = NULL").await;

    in_little_memory("fill", db.books.fill(&db.pool)).await.unwrap();
    assert_eq!(db.sql("SELECT count(title) FROM large").await, [(2 * LARGE_ROWS).to_string()]);

    let request = DeleteShelfRequest { name: "shelves/a".into(), ..Default::default() };
    let change = request.plan_delete(db.shelves.get(&db.pool, "shelves/a").await.unwrap()).unwrap();
    let mut transaction = db.pool.begin().await.unwrap();
    in_little_memory("cascade", db.books.cascade(&mut transaction, &change, true)).await.unwrap();
    transaction.commit().await.unwrap();
    assert_eq!(db.sql("SELECT count(*) FROM large").await, ["0"]);
}

#[tokio::test]
async fn sqlite_fills_and_removes_large_rows_in_little_memory() {
    fill_and_cascade::<sqlx::Sqlite>().await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_fills_and_removes_large_rows_in_little_memory() {
    fill_and_cascade::<sqlx::Postgres>().await;
}

/// After a token, a page's statement selects the sort keys too.
async fn page_by_large_keys<DB: Db>() {
    let _alone = ALONE.lock().await;
    let db = Library::<DB>::new().await;
    for number in 0..=LARGE_ROWS {
        let cover = if number == 0 { vec![8] } else { vec![7; LARGE_BYTES] };
        let book = Book { cover, ..Book::default() };
        db.create(&create_with(&format!("b{number:03}"), book)).await.unwrap();
    }
    let order_by = "cover desc".to_owned();
    let first = ListBooksRequest { order_by, page_size: 1, ..list("shelves/a", "") };
    let page_token = db.books.list(&db.pool, &first, &db.tokens).await.unwrap().next_page_token;
    let second = ListBooksRequest { page_token, page_size: 1000, ..first };
    let tokens = db.tokens.clone().with_max_page_bytes(LARGE_BYTES);
    let page = in_little_memory("a page", db.books.list(&db.pool, &second, &tokens)).await.unwrap();
    assert_eq!(page.books[0].name, "shelves/a/books/b001");
}

#[tokio::test]
async fn sqlite_pages_by_large_keys_in_little_memory() {
    Box::pin(page_by_large_keys::<sqlx::Sqlite>()).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_pages_by_large_keys_in_little_memory() {
    Box::pin(page_by_large_keys::<sqlx::Postgres>()).await;
}
