//! Ten times the filter must cost a database at most twelve times the time and memory to plan.
//!
//! `scripts/with-postgres cargo bench -p list-tests --bench planning`

use std::process::ExitCode;
use std::time::Instant;

use list_tests::database::Database;
use list_tests::library::v1::{Book, ListBooksRequest};
use list_tests::shapes::SHAPES;
use prost_aip::{Dialect, ListQuery, PageTokens, SqlTable, Statement};
use rusqlite::ffi;

const GOAL: f64 = 12.0;
const ROUNDS: usize = 5;
const TEXTS: [&str; 7] = ["name", "title", "ebook_uri", "subtitle", "tags", "labels", "extra"];

fn main() -> ExitCode {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let mut holds = true;
    println!("| Database | Filter | Sizes | Time | Time ratio | Memory | Memory ratio |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for connect in [sqlite, Database::postgres] {
        for (name, largest, filter) in SHAPES {
            let mut database = with_table(connect());
            let (dialect, sizes) = (database.dialect(), [largest / 10, largest / 10 * 10]);
            let statements = sizes.map(|size| statement(filter(size), dialect));
            // Taking turns of about the same length shares out whatever else the machine is doing.
            let mut times = [(); ROUNDS].map(|()| {
                [(&statements[0], 10), (&statements[1], 1)].map(|(statement, runs)| {
                    let start = Instant::now();
                    (0..runs).for_each(|_| plan(&mut database, statement));
                    start.elapsed().as_secs_f64() / f64::from(runs)
                })
            });
            times.sort_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])));
            let median = times[ROUNDS / 2];
            drop(database);
            let peaks = statements.each_ref().map(|it| peak_bytes(with_table(connect()), it));
            let (time, memory) = (median[1] / median[0], peaks[1] / peaks[0]);
            let is_met = time <= GOAL && memory <= GOAL;
            println!(
                "| {dialect:?} | {name} | {} / {} | {:.1} ms | {time:.1} | {:.1} MB | {memory:.1}{} |",
                sizes[1],
                sizes[0],
                median[1] * 1e3,
                peaks[1] / 1e6,
                if is_met { "" } else { ": MISSED" },
            );
            holds &= is_met;
        }
    }
    if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Without the pool for small allocations, which would hide a short statement's memory.
#[expect(unsafe_code, reason = "rusqlite does not wrap it")]
fn sqlite() -> Database {
    let database = Database::small_sqlite();
    if let Database::Sqlite(db) = &database {
        db.flush_prepared_statement_cache();
        let (option, no_pool) = (ffi::SQLITE_DBCONFIG_LOOKASIDE, std::ptr::null_mut::<u8>());
        // SAFETY: the connection is open, and this option takes a pointer and two ints.
        let status = unsafe { ffi::sqlite3_db_config(db.handle(), option, no_pool, 0, 0) };
        assert_eq!(status, ffi::SQLITE_OK);
    }
    database
}

/// It is empty, so that running a statement costs nothing.
fn with_table(mut database: Database) -> Database {
    let collation = if database.dialect() == Dialect::Sqlite { "BINARY" } else { "\"C\"" };
    let texts = TEXTS.map(|name| format!("{name} text COLLATE {collation}")).join(", ");
    database.run(&format!("CREATE TEMPORARY TABLE books ({texts}, rating bigint)"), &[]);
    for column in ["name", "title", "rating"] {
        database.run(&format!("CREATE INDEX by_{column} ON books ({column})"), &[]);
    }
    database
}

fn statement(filter: String, dialect: Dialect) -> Statement {
    let mut paths = TEXTS.into_iter().chain(["rating"]);
    let table = paths.try_fold(SqlTable::<Book>::new("books"), |it, path| it.column(path, path));
    let request = ListBooksRequest { filter, ..ListBooksRequest::default() };
    let query = ListQuery::new(&request, &PageTokens::new([7; 32])).unwrap();
    query.to_sql(&table.unwrap(), dialect).unwrap().select("name")
}

fn plan(database: &mut Database, statement: &Statement) {
    match database {
        Database::Sqlite(db) => drop(db.prepare(&statement.text).unwrap()),
        Database::Postgres(_) => {
            // Compiling is no part of planning.
            database.run("SET jit = off", &[]);
            database.column::<String>(&statement.text, &statement.values);
        }
    }
}

/// The most memory that a new connection has held once it has planned `statement`: `SQLite`'s heap, or
/// what the server's process has grown by.
#[expect(clippy::cast_precision_loss, reason = "it is for a ratio")]
fn peak_bytes(mut database: Database, statement: &Statement) -> f64 {
    let peak = |database: &mut Database| match database {
        #[expect(unsafe_code, reason = "rusqlite does not wrap it")]
        // SAFETY: it reads a counter and resets it, under SQLite's own lock.
        Database::Sqlite(_) => unsafe { ffi::sqlite3_memory_highwater(1) },
        Database::Postgres(_) => {
            let status = "pg_read_file('/proc/self/status')";
            let query = format!(r"SELECT substring({status}, 'VmHWM:\s*(\d+)')::bigint * 1024");
            database.column(&query, &[])[0]
        }
    };
    peak(&mut database);
    let before = peak(&mut database);
    plan(&mut database, statement);
    (peak(&mut database) - before).max(1) as f64
}
