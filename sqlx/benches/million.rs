//! Times Get, Update and a page of List against hand-written sqlx code, on one table of 1,000,000 rows.
//!
//! `scripts/with-postgres cargo bench -p prost-aip-sqlx`

use std::hint::black_box;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use change_tests::library::{
    Book, GetBookRequest, ListBooksRequest, ListBooksResponse, Person, UpdateBookRequest,
};
use prost::Message;
use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip::{Dialect, PageTokens};
use prost_aip_sqlx::{Backend, Table};
use prost_types::FieldMask;
use sqlx::postgres::PgConnectOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{AssertSqlSafe, Pool, Postgres, Sqlite};

const ROWS: usize = 1_000_000;
const SHELVES: usize = 100;
const PAGE: usize = 50;
const ROUNDS: usize = 2001;
const GOAL: f64 = 1.2;
/// Against a List that neither bounds its bytes nor stops when it is dropped.
const UNGUARDED_GOAL: f64 = 1.5;

/// All names are equally long.
fn name(row: usize) -> String {
    format!("shelves/{}/books/{}", 100 + row % SHELVES, ROWS + row)
}

/// Spreads the rounds over the table. Ours have the even rows, and the hand-written code the odd ones.
fn row(round: usize, is_ours: bool) -> usize {
    (round * 7919 * 2 + usize::from(!is_ours)) % ROWS
}

/// The statement that fills the table. A message is its name, then the same other fields.
fn rows(dialect: Dialect) -> String {
    let person = |nick: &str| Person { nick: nick.into(), ..Person::default() };
    let rest = Book {
        title: "Dune Messiah".into(),
        token: "sesame".into(),
        labels: [("env".into(), "prod".into()), ("team".into(), "fiction".into())].into(),
        author: Some(person("Frank")),
        editors: vec![person("Ann"), person("Bob")],
        uid: "3f2c1a9e-7b4d-4c6a-9e1f-0a2b3c4d5e6f".into(),
        create_time: Some(prost_aip::change::now()),
        update_time: Some(prost_aip::change::now()),
        etag: new_id(),
        ..Book::default()
    };
    let hex =
        rest.encode_to_vec().iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().concat();
    let key = format!("0a{:02x}", name(0).len());
    let (data, version) = if dialect == Dialect::Sqlite {
        (format!("CAST(x'{key}' || name || x'{hex}' AS BLOB)"), "x''")
    } else {
        (format!(r"'\x{key}'::bytea || convert_to(name, 'UTF8') || '\x{hex}'::bytea"), "''")
    };
    format!(
        "WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {ROWS}),
         parents AS (SELECT i, 'shelves/' || (100 + i % {SHELVES}) AS parent FROM n),
         names AS (SELECT parent, parent || '/books/' || ({ROWS} + i) AS name FROM parents)
         INSERT INTO books (aip_name, aip_parent, aip_version, title, rating, aip_data)
         SELECT name, parent, {version}, 'Dune Messiah', 0, {data} FROM names ORDER BY name; ANALYZE books"
    )
}

fn rate(row: usize, rating: i32) -> UpdateBookRequest {
    let book = Some(Book { name: name(row), rating, ..Book::default() });
    UpdateBookRequest {
        book,
        update_mask: Some(FieldMask { paths: vec!["rating".into()] }),
        ..Default::default()
    }
}

/// The least that a careful handler does. It validates no request, and its page token is a bare name.
trait ByHand: Backend {
    async fn get(pool: &Pool<Self>, request: &GetBookRequest) -> Book;
    async fn update(pool: &Pool<Self>, request: &UpdateBookRequest) -> Book;
    /// If `is_guarded`, it reads a bounded number of bytes, and stops when it is dropped.
    async fn list(
        pool: &Pool<Self>,
        request: &ListBooksRequest,
        is_guarded: bool,
    ) -> ListBooksResponse;
    async fn run(pool: &Pool<Self>, sql: String);
}

fn public(data: &[u8]) -> Book {
    let mut book = Book::decode(data).unwrap();
    book.token.clear();
    for person in book.author.iter_mut().chain(&mut book.editors).chain(book.roles.values_mut()) {
        person.password.clear();
        person.keys.clear();
    }
    book
}

/// `SQLite` runs the next statement only while the result lives.
async fn watch_sqlite(connection: &mut sqlx::SqliteConnection) -> Arc<()> {
    let waiter = Arc::new(());
    let weak = Arc::downgrade(&waiter);
    let mut handle = connection.lock_handle().await.unwrap();
    handle.set_progress_handler(1000, move || weak.strong_count() > 0);
    waiter
}

macro_rules! by_hand {
    ($database:ty, $watch:expr) => {
        impl ByHand for $database {
            async fn get(pool: &Pool<Self>, request: &GetBookRequest) -> Book {
                let query = sqlx::query("SELECT aip_data FROM books WHERE aip_name = $1").bind(&request.name);
                public(sqlx::Row::get(&query.fetch_one(pool).await.unwrap(), 0))
            }

            async fn update(pool: &Pool<Self>, request: &UpdateBookRequest) -> Book {
                let patch = request.book.as_ref().unwrap();
                let query = sqlx::query("SELECT aip_data, aip_version FROM books WHERE aip_name = $1").bind(&patch.name);
                let row = query.fetch_one(pool).await.unwrap();
                let mut book = Book::decode(sqlx::Row::get::<&[u8], _>(&row, 0)).unwrap();
                assert!(book.delete_time.is_none() && (patch.etag.is_empty() || patch.etag == book.etag));
                for path in &request.update_mask.as_ref().unwrap().paths {
                    match path.as_str() {
                        "title" => book.title.clone_from(&patch.title),
                        "rating" => book.rating = patch.rating,
                        other => panic!("{other}"),
                    }
                }
                (book.update_time, book.etag) = (Some(SystemTime::now().into()), new_id());
                let query = sqlx::query(
                    "UPDATE books SET title = $1, rating = $2, aip_version = $3, aip_data = $4 \
                     WHERE aip_name = $5 AND aip_version = $6",
                );
                let query = query.bind(&book.title).bind(i64::from(book.rating)).bind(book.etag.as_bytes());
                let query = query.bind(book.encode_to_vec()).bind(&book.name).bind(sqlx::Row::get::<&[u8], _>(&row, 1));
                assert_eq!(query.execute(pool).await.unwrap().rows_affected(), 1);
                Book { token: String::new(), ..book }
            }

            async fn list(pool: &Pool<Self>, request: &ListBooksRequest, is_guarded: bool) -> ListBooksResponse {
                let mut connection = pool.acquire().await.unwrap();
                let waiter = if is_guarded { Some($watch(&mut *connection).await) } else { None };
                let query = sqlx::query(if is_guarded {
                    "SELECT CASE WHEN length(aip_data) <= 78000 THEN aip_data END FROM books \
                     WHERE aip_parent = $1 AND NOT aip_deleted AND aip_name > $2 ORDER BY aip_name LIMIT 51"
                } else {
                    "SELECT aip_data FROM books \
                     WHERE aip_parent = $1 AND NOT aip_deleted AND aip_name > $2 ORDER BY aip_name LIMIT 51"
                });
                let query = query.bind(&request.parent).bind(&request.page_token);
                let rows = query.fetch_all(&mut *connection).await.unwrap();
                drop(connection);
                // Only a List that is dropped halfway may leave a handler that stops statements.
                std::mem::forget(waiter);
                let books: Vec<_> = rows.iter().take(PAGE).map(|row| public(sqlx::Row::get(row, 0))).collect();
                let next_page_token = if rows.len() > PAGE { books[PAGE - 1].name.clone() } else { String::new() };
                ListBooksResponse { books, next_page_token, total_size: 0 }
            }

            async fn run(pool: &Pool<Self>, sql: String) {
                sqlx::raw_sql(AssertSqlSafe(sql)).execute(pool).await.unwrap();
            }
        }
    };
}

by_hand!(Sqlite, watch_sqlite);
// There the pool does the stopping, for both sides alike.
by_hand!(Postgres, async |_| Arc::new(()));

/// Prints a row, and returns whether it meets the goal. Taking turns shares out whatever else the
/// machine is doing.
async fn compare<T>(label: &str, goal: f64, call: impl AsyncFn(usize, bool) -> T) -> bool {
    let mut times = [Vec::new(), Vec::new()];
    for round in 0..ROUNDS {
        for is_ours in [round % 2 == 0, round % 2 != 0] {
            let start = Instant::now();
            black_box(call(round, is_ours).await);
            times[usize::from(is_ours)].push(start.elapsed().as_secs_f64() * 1e6);
        }
    }
    let [by_hand, ours] = times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });
    let (ratio, is_met) = (ours / by_hand, ours <= goal * by_hand);
    println!(
        "| {label} | {ours:.0} µs | {by_hand:.0} µs | {ratio:.2}{} |",
        if is_met { "" } else { ": MISSED" }
    );
    is_met
}

async fn measure<DB: ByHand>(pool: Pool<DB>) -> bool {
    let (pool, tokens) = (&pool, &PageTokens::new([7; 32]));
    let books = Table::<Book, DB>::new("books", mask!(Book: title, rating)).unwrap();
    DB::run(pool, books.schema() + &rows(DB::DIALECT)).await;

    let get = async |round, is_ours: bool| {
        let request = GetBookRequest { name: name(row(round, is_ours)), read_mask: None };
        if is_ours {
            books.read(pool, &request).await.unwrap()
        } else {
            DB::get(pool, &request).await
        }
    };
    let update = async |round, is_ours: bool, rating| {
        let request = rate(row(round, is_ours), rating);
        if !is_ours {
            return DB::update(pool, &request).await;
        }
        let stored = books.get(pool, request.target_name().unwrap()).await.unwrap();
        books.apply(pool, request.plan_update(stored).unwrap()).await.unwrap()
    };
    let list = async |request: &ListBooksRequest, is_ours: bool, is_guarded| {
        if !is_ours {
            return DB::list(pool, request, is_guarded).await;
        }
        books.listing(request, tokens).unwrap().without_total_size().fetch(pool).await.unwrap()
    };

    // The first write gives a row its version.
    for round in 0..ROUNDS {
        assert_eq!(update(round, true, 1).await.rating, update(round, false, 1).await.rating);
    }
    let mut second_pages = Vec::new();
    for shelf in 100..100 + SHELVES {
        let first = ListBooksRequest {
            parent: format!("shelves/{shelf}"),
            page_size: 50,
            ..Default::default()
        };
        let (by_hand, ours) = (list(&first, false, true).await, list(&first, true, true).await);
        assert!(ours.books == by_hand.books && ours.books.len() == PAGE);
        second_pages.push(
            [by_hand, ours]
                .map(|page| ListBooksRequest { page_token: page.next_page_token, ..first.clone() }),
        );
    }
    // The two read different shelves, so that neither warms the cache for the other.
    let second_page = async |round: usize, is_ours: bool, is_guarded| {
        let side = usize::from(is_ours);
        list(&second_pages[(round + side * SHELVES / 2) % SHELVES][side], is_ours, is_guarded).await
    };

    let guarded = async |round, is_ours| second_page(round, is_ours, true).await;
    let unguarded = async |round, is_ours| second_page(round, is_ours, false).await;

    let label = |call| format!("{} | {call}", DB::NAME);
    compare(&label("Get"), GOAL, get).await
        & compare(&label("Update"), GOAL, async |round, is_ours| update(round, is_ours, 2).await)
            .await
        & compare(&label("a page of List"), GOAL, guarded).await
        & compare(&label("the same, against an unguarded one"), UNGUARDED_GOAL, unguarded).await
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let address = std::env::var("TEST_POSTGRES").expect("run this under scripts/with-postgres");
    let part = |key| address.split(' ').find_map(|it| it.strip_prefix(key)).unwrap();
    let postgres = PgConnectOptions::new()
        .host(part("host="))
        .port(part("port=").parse().unwrap())
        .username(part("user="))
        .password(part("password="))
        .database(part("dbname="));
    let folder = tempfile::tempdir().unwrap();
    let sqlite = SqliteConnectOptions::new()
        .filename(folder.path().join("books.db"))
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Off);

    println!(
        "| Database | Call | `Table` | Hand-written | Ratio |\n| --- | --- | --- | --- | --- |"
    );
    let holds = measure::<Sqlite>(Pool::connect_with(sqlite).await.unwrap()).await
        & measure::<Postgres>(Pool::connect_with(postgres).await.unwrap()).await;
    if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
