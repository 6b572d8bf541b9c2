//! Times a server on `Store` against a hand-written one: over gRPC, on `PostgreSQL`, with 8 clients and
//! 1,000,000 rows.
//!
//! `scripts/with-postgres cargo bench -p store-benchmarks`
//!
//! After `--`, `--plans` prints each statement and plan in full, and any other word picks the rows whose label
//! contains it. `--quick` has few rows and rounds, and judges all but the times and the plans.

// `population` is the data, and `database` holds it. `on_store` and `by_hand` are the two servers, and `servers`
// starts them. Each of the `cases` has `rounds` time it, and has `observer` say what the database did.
mod by_hand;
mod cases;
mod database;
mod observer;
mod on_store;
mod population;
mod processor;
mod report;
mod rounds;
mod servers;
mod users;

#[allow(missing_docs, clippy::pedantic, reason = "prost's and tonic's output")]
mod api {
    prost_aip::include_proto!("tracker");
}

use std::process::ExitCode;

use crate::database::Database;
use crate::population::Population;
use crate::report::Report;
use crate::servers::Servers;

/// What every case works with.
struct Bench {
    population: Population,
    database: Database,
    servers: Servers,
    report: Report,
}

#[tokio::main]
async fn main() -> ExitCode {
    let (flags, words): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    let has = |flag: &str| flags.iter().any(|it| it == flag);
    let is_quick = has("--quick");
    // `cargo test --all-targets` runs this too, with neither flag.
    if !is_quick && !has("--bench") {
        return ExitCode::SUCCESS;
    }
    observer::install();
    let population = if is_quick { Population::SMALL } else { Population::MILLION };
    let database = Database::load(population).await;
    let servers = Servers::start(async || database.pool(&[]).await).await;
    let report = Report::new(words, is_quick, has("--plans"));
    let mut bench = Bench { population, database, servers, report };
    cases::run(&mut bench).await;
    if bench.report.finish() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
