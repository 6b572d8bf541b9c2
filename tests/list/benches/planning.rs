//! Ten times the filter must cost a database at most twelve times the time and memory to plan.
//!
//! `scripts/with-postgres cargo bench -p list-tests --bench planning`

use std::process::{Command, ExitCode};
use std::time::Instant;

use list_tests::database::Database;
use list_tests::library::v1::{Book, ListBooksRequest};
use list_tests::shapes::SHAPES;
use prost_aip::{Dialect, ListQuery, PageTokens, SqlTable, Statement};
use rusqlite::ffi;

const GOAL: f64 = 12.0;
const ROUNDS: usize = 11;
const TEXTS: [&str; 7] = ["name", "title", "ebook_uri", "subtitle", "tags", "labels", "extra"];

type Connect = fn() -> Database;
const DATABASES: [(&str, Connect); 2] = [("SQLite", sqlite), ("PostgreSQL", postgres)];

/// A name and a size for SQL that is not ours and has no goal. Its work is linear, so whatever it takes
/// beyond ten times is the machine's doing.
const BY_HAND: (&str, usize) = ("by hand: one comparison repeated", 30_000);

/// Makes this program plan one filter and print the cost. A database, a shape and a size follow.
const ONE: &str = "--one";

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let [flag, database, shape, size, ..] = &arguments[..]
        && flag == ONE
    {
        let (seconds, bytes) = cost(database, shape, size.parse().unwrap());
        println!("{seconds} {bytes}");
        return ExitCode::SUCCESS;
    }
    // `cargo test --all-targets` runs this too, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let mut holds = true;
    println!("| Database | Filter | Sizes | Time | Time ratio | Memory | Memory ratio |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (database, _) in DATABASES {
        for (shape, largest) in [BY_HAND].into_iter().chain(SHAPES.map(|it| (it.0, it.1))) {
            let sizes = [largest / 10, largest / 10 * 10];
            // Taking turns shares out whatever else the machine is doing.
            let mut pairs =
                [(); ROUNDS].map(|()| sizes.map(|size| cost_in_new_process(database, shape, size)));
            pairs.sort_by(|a, b| (a[1].0 / a[0].0).total_cmp(&(b[1].0 / b[0].0)));
            let [small, large] = pairs[ROUNDS / 2];
            let (time, memory) = (large.0 / small.0, large.1 / small.1);
            let is_met = shape == BY_HAND.0 || (time <= GOAL && memory <= GOAL);
            println!(
                "| {database} | {shape} | {} / {} | {:.1} ms | {time:.1} | {:.1} MB | {memory:.1}{} |",
                sizes[1],
                sizes[0],
                large.0 * 1e3,
                large.1 / 1e6,
                if is_met { "" } else { ": MISSED" },
            );
            holds &= is_met;
        }
    }
    if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// In a loop, only the short statement would find its memory already mapped and cached, and the long
/// one would be scattered over what earlier ones had freed.
fn cost_in_new_process(database: &str, shape: &str, size: usize) -> (f64, f64) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = command.args([ONE, database, shape, &size.to_string()]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let (seconds, bytes) = text.trim().split_once(' ').unwrap();
    (seconds.parse().unwrap(), bytes.parse().unwrap())
}

/// The seconds and the most bytes that a new connection takes to plan one filter.
#[expect(clippy::cast_precision_loss, reason = "it is for a ratio")]
fn cost(database: &str, shape: &str, size: usize) -> (f64, f64) {
    let (_, connect) = DATABASES.into_iter().find(|(name, _)| *name == database).unwrap();
    let mut database = with_table(connect());
    let [tiny, measured] = [2, size].map(|size| statement(shape, size, database.dialect()));
    peak_bytes(&mut database);
    let before = peak_bytes(&mut database);
    // The first plan also loads the catalog, which would pad the short statement's time.
    plan(&mut database, &tiny);
    let start = Instant::now();
    plan(&mut database, &measured);
    let seconds = start.elapsed().as_secs_f64();
    (seconds, (peak_bytes(&mut database) - before).max(1) as f64)
}

/// Without the JIT, since compiling is no part of planning.
fn postgres() -> Database {
    let mut database = Database::postgres();
    database.run("SET jit = off", &[]);
    database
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

fn statement(shape: &str, size: usize, dialect: Dialect) -> Statement {
    if shape == BY_HAND.0 {
        let mut statement = of_filter(String::new(), dialect);
        statement.text = format!("SELECT name FROM books WHERE {} IS TRUE", comparisons(size));
        statement.values.clear();
        return statement;
    }
    let (.., filter) = SHAPES.into_iter().find(|(name, ..)| *name == shape).unwrap();
    of_filter(filter(size), dialect)
}

/// In halves, since `SQLite` refuses a deep tree.
fn comparisons(count: usize) -> String {
    if count == 1 {
        return "length(title) > rating".to_owned();
    }
    format!("({} AND {})", comparisons(count / 2), comparisons(count - count / 2))
}

fn of_filter(filter: String, dialect: Dialect) -> Statement {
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
            database.column::<String>(&statement.text, &statement.values);
        }
    }
}

/// The most memory held: by `SQLite`'s heap since the last call, or by the server's process.
fn peak_bytes(database: &mut Database) -> i64 {
    match database {
        #[expect(unsafe_code, reason = "rusqlite does not wrap it")]
        // SAFETY: it reads a counter and resets it, under SQLite's own lock.
        Database::Sqlite(_) => unsafe { ffi::sqlite3_memory_highwater(1) },
        Database::Postgres(_) => {
            let status = "pg_read_file('/proc/self/status')";
            let query = format!(r"SELECT substring({status}, 'VmHWM:\s*(\d+)')::bigint * 1024");
            database.column(&query, &[])[0]
        }
    }
}
