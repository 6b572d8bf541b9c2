//! Two processes run jobs while they are killed, and paused past their leases.
#![cfg(unix)]

use std::process::{Child, Command, Stdio};

use crate::support::*;

on_postgres!(each_jobs_writes_are_there_exactly_once);

const ROUNDS: usize = 12;
const JOBS_PER_ROUND: usize = 25;
const WAITING: i64 = 8;
const COPIES: i32 = 3;
/// Each job spends about half of its time in a transaction.
const PAUSE_MILLIS: u32 = 20;

/// It is killed when it is dropped.
struct Worker(Child);

impl Worker {
    fn start(db: &Database) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_job-worker"));
        Self(command.arg(db.schema()).stdin(Stdio::piped()).spawn().unwrap())
    }

    /// The child has not been waited for, so its id is still its own.
    fn signal(&self, signal: &str) {
        let kill = format!("kill -s {signal} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

async fn retakings(db: &Database) -> i64 {
    db.number("coalesce(sum(attempts - 1), 0)", "aip_operations WHERE attempts > 1").await
}

async fn is_drained(db: &Database) -> bool {
    db.count("aip_operations WHERE NOT done").await == 0
}

async fn each_jobs_writes_are_there_exactly_once(db: &Database) {
    let ann = Setup::IDLE.start(db).await.client("ann");
    let (mut workers, mut names) = ([Worker::start(db), Worker::start(db)], Vec::new());
    for round in 0..ROUNDS {
        // One worker has at most four jobs, so with more both have some.
        until(async || {
            for _ in db.count("aip_operations WHERE attempts = 0").await..WAITING {
                names.push(ann.copy(COPIES, PAUSE_MILLIS).await);
            }
            names.len() >= (round + 1) * JOBS_PER_ROUND
                && db.count("aip_operations WHERE NOT done AND attempts > 0").await > 4
        })
        .await;
        let (victim, before) = (&mut workers[round % 2], retakings(db).await);
        if round % 3 == 0 {
            *victim = Worker::start(db);
        } else {
            // It wakes while the other is at its jobs, or once that has finished them.
            victim.signal("STOP");
            let is_early = async || round % 3 == 1 && retakings(db).await > before;
            until(async || is_early().await || is_drained(db).await).await;
            victim.signal("CONT");
        }
        until(async || is_drained(db).await).await;
    }

    for name in &names {
        let operation = ann.get(name).await.unwrap();
        assert_eq!([response_of::<Receipt>(&operation).count, steps_of(&operation)], [COPIES; 2]);
    }
    let steps = "SELECT job || ' ' || string_agg(CAST(step AS text), ',' ORDER BY step) FROM copies GROUP BY job";
    let mut written = db.sql(steps).await;
    written.sort();
    names.sort();
    assert_eq!(written, names.iter().map(|name| format!("{name} 1,2,3")).collect::<Vec<_>>());

    let retaken = retakings(db).await;
    println!("{} jobs, which were taken again {retaken} times", names.len());
    assert!(retaken >= 6, "the signals have hit too few jobs: {retaken}");
    for worker in &mut workers {
        assert!(worker.0.try_wait().unwrap().is_none(), "a worker has died by itself");
    }
}
