//! For ten times the filter, a database's time and memory to plan it may grow at most 1.5 times as much
//! as they do for ten times a statement that is written by hand.
//!
//! `scripts/with-postgres cargo bench -p list-tests --bench planning [-- [--every N] [WORD...]]`
//!
//! That plans every Nth of the rows that have all the words in their database or their shape.

use std::process::{Command, ExitCode};
use std::time::Duration;

use list_tests::database::Database;
use list_tests::library::v1::Book;
use list_tests::shapes::{Shape, to_sql};
use prost_aip::{Dialect, SqlTable, Statement};
use rusqlite::ffi;

const GATE: f64 = 1.5;
const ROUNDS: usize = 7;
const COLUMNS: [&str; 21] = [
    "name",
    "title",
    "ebook_uri",
    "subtitle",
    "rating",
    "price",
    "in_print",
    "state",
    "cover",
    "create_time",
    "loan",
    "edition",
    "sales",
    "author",
    "labels",
    "translators",
    "extra",
    "tags",
    "scores",
    "editors",
    "notes",
];

/// The comparisons in the control. Its work is linear, so whatever it takes beyond ten times is the
/// machine's doing.
const BY_HAND: usize = 30_000;

/// Makes this program plan one statement and print the cost. A database and a filter follow.
const ONE_FILTER: &str = "--one";
/// The same, for a database and a size of the control.
const ONE_BY_HAND: &str = "--one-by-hand";

/// Seconds of the processor and bytes, or how many times each has grown.
#[derive(Clone, Copy, Default)]
struct Cost {
    time: f64,
    memory: f64,
}

impl Cost {
    fn over(self, other: Self) -> Self {
        Self { time: self.time / other.time, memory: self.memory / other.memory }
    }

    fn max(self, other: Self) -> Self {
        Self { time: self.time.max(other.time), memory: self.memory.max(other.memory) }
    }

    fn median(costs: [Self; ROUNDS]) -> Self {
        let middle = |mut values: [f64; ROUNDS]| {
            values.sort_by(f64::total_cmp);
            values[ROUNDS / 2]
        };
        Self { time: middle(costs.map(|it| it.time)), memory: middle(costs.map(|it| it.memory)) }
    }

    fn is_within_gate(self, control: Self) -> bool {
        self.time <= GATE * control.time && self.memory <= GATE * control.memory
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let mut arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    if let [flag @ (ONE_FILTER | ONE_BY_HAND), database, input, ..] = arguments[..] {
        let Cost { time, memory } = cost(flag, database, input);
        println!("{time} {memory}");
        return ExitCode::SUCCESS;
    }
    // `cargo test --all-targets` runs this too, without the flag.
    if !arguments.contains(&"--bench") {
        return ExitCode::SUCCESS;
    }
    arguments.retain(|argument| *argument != "--bench");
    let (every, words) = match &arguments[..] {
        ["--every", every, words @ ..] => (every.parse().expect("--every takes a number"), words),
        words => (1, words),
    };

    println!("| Database | Shape | Size | Time | Growth | Control | Memory | Growth | Control |");
    println!("| --- | --- | --- | --- | --- | --- | --- | --- | --- |");
    let (mut planned, mut missed) = (0, 0);
    for (database, dialect) in [("SQLite", Dialect::Sqlite), ("PostgreSQL", Dialect::Postgres)] {
        let mut shapes = Shape::all(&table(), dialect);
        shapes.retain(|it| words.iter().all(|word| format!("{database} {it}").contains(word)));
        let shapes: Vec<_> = shapes.into_iter().step_by(every).collect();
        if !shapes.is_empty() {
            planned += shapes.len();
            missed += misses(database, dialect, &shapes);
        }
    }
    println!("\n{missed} of {planned} missed the gate.");
    if planned > 0 && missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Prints a row for each shape, and one for the most of each figure.
fn misses(database: &str, dialect: Dialect, shapes: &[Shape]) -> usize {
    let by_hand = || growth(ONE_BY_HAND, database, BY_HAND, |size| size.to_string()).1;
    let usual = Cost::median([(); ROUNDS].map(|()| by_hand()));
    let print = |name: &str, size: usize, cost: Cost, grown: Cost, control: Cost| {
        let time = format!("{:.1} ms | {:.1} | {:.1}", cost.time * 1e3, grown.time, control.time);
        let memory =
            format!("{:.1} MB | {:.1} | {:.1}", cost.memory / 1e6, grown.memory, control.memory);
        println!("| {database} | {name} | {size} | {time} | {memory} |");
    };
    let (mut missed, mut most) = (0, (0, Cost::default(), Cost::default()));
    for shape in shapes {
        let size = shape.largest_size(&table(), dialect);
        let measure = || growth(ONE_FILTER, database, size, |size| shape.filter(size));
        let ((mut cost, mut grown), mut control) = (measure(), usual);
        if !grown.is_within_gate(control) {
            // One pair can be unlucky. Taking turns shares out whatever else the machine is doing.
            let rounds = [(); ROUNDS].map(|()| (measure(), by_hand()));
            cost = Cost::median(rounds.map(|((cost, _), _)| cost));
            grown = Cost::median(rounds.map(|((_, grown), _)| grown));
            control = Cost::median(rounds.map(|(_, control)| control));
        }
        let is_met = grown.is_within_gate(control);
        missed += usize::from(!is_met);
        print(
            &format!("{shape}{}", if is_met { "" } else { ": MISSED" }),
            size,
            cost,
            grown,
            control,
        );
        most = (size.max(most.0), cost.max(most.1), grown.max(most.2));
    }
    print(&format!("the most of {} shapes", shapes.len()), most.0, most.1, most.2, usual);
    missed
}

/// The cost at `size`, and how many times that is the cost at a tenth of it.
fn growth(
    flag: &str,
    database: &str,
    size: usize,
    input: impl Fn(usize) -> String,
) -> (Cost, Cost) {
    let [small, large] =
        [size / 10, size].map(|it| cost_in_new_process(flag, database, &input(it)));
    (large, large.over(small))
}

/// In a loop, only the short statement would find its memory already mapped and cached, and the long
/// one would be scattered over what earlier ones had freed.
fn cost_in_new_process(flag: &str, database: &str, input: &str) -> Cost {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = command.args([flag, database, input]).output().unwrap();
    assert!(output.status.success(), "{input:.200}: {}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let (time, memory) = text.trim().split_once(' ').unwrap();
    Cost { time: time.parse().unwrap(), memory: memory.parse().unwrap() }
}

/// What a new connection takes to plan one statement.
#[expect(clippy::cast_precision_loss, reason = "it is for a ratio")]
fn cost(flag: &str, database: &str, input: &str) -> Cost {
    let mut database = with_table(if database == "SQLite" { sqlite() } else { postgres() });
    let dialect = database.dialect();
    let select = |filter: &str| to_sql(filter.into(), &table(), dialect).unwrap().select("name");
    let measured = if flag == ONE_FILTER {
        select(input)
    } else {
        let (mut statement, condition) = (select(""), comparisons(input.parse().unwrap()));
        statement.text = format!("SELECT name FROM books WHERE {condition} IS TRUE");
        statement.values.clear();
        statement
    };
    peak_bytes(&mut database);
    let bytes = peak_bytes(&mut database);
    // The first plan also loads the catalog, which would pad the short statement's time.
    plan(&mut database, &select("a rating>1 price>1 tags:a* labels.a=a extra.a>1"));
    processor_time(&mut database);
    let start = processor_time(&mut database);
    plan(&mut database, &measured);
    let time = processor_time(&mut database).saturating_sub(start).as_secs_f64();
    Cost { time, memory: (peak_bytes(&mut database) - bytes).max(1) as f64 }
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

fn table() -> SqlTable<Book> {
    COLUMNS.iter().try_fold(SqlTable::new("books"), |it, path| it.column(path, path)).unwrap()
}

/// It is empty, so that running a statement costs nothing.
fn with_table(mut database: Database) -> Database {
    let columns =
        std::iter::zip(COLUMNS, table().column_types(database.dialect())).map(|(name, kind)| {
            format!("{name} {kind}{}", if kind == "text" { " COLLATE \"C\"" } else { "" })
        });
    let columns = columns.collect::<Vec<_>>().join(", ");
    database.run(&format!("CREATE TEMPORARY TABLE books ({columns})"), &[]);
    for column in ["name", "title", "rating", "create_time"] {
        database.run(&format!("CREATE INDEX by_{column} ON books ({column})"), &[]);
    }
    database
}

/// In halves, since `SQLite` refuses a deep tree.
fn comparisons(count: usize) -> String {
    if count == 1 {
        return "length(title) > rating".to_owned();
    }
    format!("({} AND {})", comparisons(count / 2), comparisons(count - count / 2))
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

/// How long the thread that plans has run. Unlike the clock, this leaves out waiting for a core.
fn processor_time(database: &mut Database) -> Duration {
    const FILE: &str = "/proc/thread-self/schedstat";
    // Linux brings the figure up to date when the thread sleeps.
    std::thread::sleep(Duration::from_micros(100));
    let figures = match database {
        Database::Sqlite(_) => std::fs::read_to_string(FILE).unwrap(),
        Database::Postgres(_) => {
            database.column("SELECT pg_read_file($1)", &[FILE.into()]).remove(0)
        }
    };
    Duration::from_nanos(figures.split(' ').next().unwrap().parse().unwrap())
}
