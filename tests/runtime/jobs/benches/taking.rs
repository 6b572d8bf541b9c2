//! Times the taking of a job beside 100,000 finished operations, against the same beside none.
//!
//! `scripts/with-postgres cargo bench -p job-tests`

use std::time::{Duration, Instant};

use job_tests::database::{Database, Db};
use job_tests::history::{add_finished, add_waiting};
use job_tests::press::press_store::jobs::COPY_BOOKS;
use prost_aip::PageTokens;
use prost_aip_sqlx::{Anyone, OperationTable, Store};
use sqlx::{Postgres, Sqlite};
use tokio::sync::mpsc;

const FINISHED: u32 = 100_000;
const JOBS_PER_ROUND: u16 = 20;
const ROUNDS: usize = 101;
/// These let `PostgreSQL` settle on a plan.
const WARM_UP_ROUNDS: usize = 2;

/// A store whose function says that it has begun, and does nothing more.
struct Queue<DB: Db> {
    database: Database,
    store: Store<DB>,
    begun: mpsc::UnboundedReceiver<Instant>,
}

impl<DB: Db> Queue<DB> {
    async fn new(database: Database) -> Self {
        let operations = OperationTable::new("aip_operations")
            .unwrap()
            .with_concurrency(usize::from(JOBS_PER_ROUND) + 1)
            .with_lease(Duration::from_hours(1))
            .with_poll_interval(Duration::from_hours(1));
        let (sender, begun) = mpsc::unbounded_channel();
        let store = Store::builder(DB::pool(&database, 2), PageTokens::new([7; 32]))
            .operation_table(operations)
            .job(COPY_BOOKS, move |_, _| {
                sender.send(Instant::now()).unwrap();
                std::future::pending()
            })
            .build(Anyone)
            .unwrap();
        store.migrate().await.unwrap();
        if matches!(database, Database::Postgres(..)) {
            database.sql("ALTER TABLE aip_operations SET (autovacuum_enabled = off)").await;
        }
        Self { database, store, begun }
    }

    /// The median microseconds from one job's beginning to the next one's.
    async fn round(&mut self) -> f64 {
        add_waiting(&self.database, "b", u32::from(JOBS_PER_ROUND) + 1).await;
        let (run, mut times) = (tokio::spawn(self.store.clone().run()), Vec::new());
        for _ in 0..=JOBS_PER_ROUND {
            times.push(self.begun.recv().await.unwrap());
        }
        run.abort();
        _ = run.await;
        self.database.sql("DELETE FROM aip_operations WHERE aip_name > 'operations/b'").await;
        median(times.windows(2).map(|pair| (pair[1] - pair[0]).as_secs_f64() * 1e6))
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The first has no finished operation.
async fn pair<DB: Db>(databases: [Database; 2]) -> [Queue<DB>; 2] {
    let [empty, full] = databases;
    let queues = [Queue::new(empty).await, Queue::new(full).await];
    add_finished(&queues[1].database, FINISHED).await;
    queues
}

/// Alternating rounds share out whatever else the machine is doing.
async fn compare<DB: Db>(label: &str, queues: &mut [Queue<DB>; 2]) {
    let mut pairs = Vec::new();
    for round in 0..WARM_UP_ROUNDS + ROUNDS {
        let mut pair = [0.0; 2];
        for index in [round % 2, 1 - round % 2] {
            pair[index] = queues[index].round().await;
        }
        pairs.push(pair);
    }
    let of = |value: fn(&[f64; 2]) -> f64| median(pairs[WARM_UP_ROUNDS..].iter().map(value));
    let (empty, full, ratio) = (of(|it| it[0]), of(|it| it[1]), of(|it| it[1] / it[0]));
    println!("| {label} | {empty:.0} µs | {full:.0} µs | {ratio:.2} |");
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    println!(
        "| Database | None finished | {FINISHED} finished | Ratio |\n| --- | --- | --- | --- |"
    );
    compare("SQLite", &mut pair::<Sqlite>([Database::sqlite(), Database::sqlite()]).await).await;

    let mut queues =
        pair::<Postgres>([Database::postgres().await, Database::postgres().await]).await;
    compare("PostgreSQL, before any vacuum", &mut queues).await;
    // The other's statistics would say that it is empty, and have it searched without an index.
    queues[1].database.sql("VACUUM ANALYZE aip_operations").await;
    queues[0].database.sql("TRUNCATE aip_operations").await;
    compare("PostgreSQL, after one", &mut queues).await;
}
