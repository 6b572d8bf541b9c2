//! Who has a job, and what becomes of a worker that loses it.

use std::time::Duration;

use crate::support::*;

on_both!(
    a_worker_that_has_lost_its_lease_writes_nothing,
    its_failure_does_not_touch_the_next_attempt,
    a_lease_that_has_run_out_holds_until_it_is_taken,
    a_worker_renews_its_lease,
    a_replica_does_not_take_a_job_from_itself,
    a_dead_workers_job_is_taken_and_at_last_aborted,
);

/// Two attempts at one job, the first of which has not heard of the second.
async fn usurp(db: &Database, attempts: u32) -> ([Replica; 2], [Attempt; 2]) {
    let mut silent = Setup { attempts, concurrency: 1, ..Setup::SILENT }.start(db).await;
    let name = silent.client("ann").print().await;
    let mut first = silent.attempt().await;
    first.job.step(Step::book("a")).await.unwrap();
    let mut other = Setup::USUAL.join(db);
    make_due(db, &name).await;
    let second = other.attempt().await;
    assert_eq!((second.job.attempt(), second.job.metadata().steps), (2, 1));
    ([silent, other], [first, second])
}

async fn a_worker_that_has_lost_its_lease_writes_nothing(db: &Database) {
    let ([replica, _other], [mut first, second]) = usurp(db, 3).await;
    let (ann, name) = (replica.client("ann"), first.job.name().to_owned());
    let before = ann.get(&name).await.unwrap();
    assert_eq!(code(first.job.step(Step::book("b")).await), Code::Cancelled);
    assert_eq!(code(first.job.progress(9).await), Code::Cancelled);
    assert_eq!(code(first.job.finish(Step::book("c")).await), Code::Cancelled);
    assert_eq!(ann.get(&name).await.unwrap(), before);

    second.finish("d");
    assert_eq!(response_of::<Receipt>(&ann.done(&name).await).count, 2);
    assert_eq!(books(db).await, ["a", "d"]);
}

async fn its_failure_does_not_touch_the_next_attempt(db: &Database) {
    // After its last attempt it would end the operation, and after any other it would give the job back.
    for attempts in [1, 3] {
        let ([mut silent, _other], [first, mut second]) = usurp(db, attempts).await;
        first.throw(Status::internal("stale"));
        silent.stop().await.unwrap();
        second.job.progress(2).await.unwrap();
        assert_eq!(db.count("aip_operations WHERE NOT done AND lease = 2").await, 1);
        db.sql("DELETE FROM books; DELETE FROM shelves; DELETE FROM aip_operations").await;
        db.sql("DROP TABLE copies").await;
    }
}

async fn a_lease_that_has_run_out_holds_until_it_is_taken(db: &Database) {
    let mut replica = Setup { concurrency: 1, ..Setup::SILENT }.start(db).await;
    let name = replica.client("ann").print().await;
    let mut job = replica.attempt().await.job;
    assert!((3500..=3600).contains(&due_in(db, &name).await));
    make_due(db, &name).await;
    job.step(Step::book("a")).await.unwrap();
    assert!((3500..=3600).contains(&due_in(db, &name).await));
}

async fn a_worker_renews_its_lease(db: &Database) {
    let mut replica = Setup { concurrency: 1, ..Setup::USUAL }.start(db).await;
    let name = replica.client("ann").print().await;
    let attempt = replica.attempt().await;
    for _ in 0..3 {
        make_due(db, &name).await;
        until(async || due_in(db, &name).await > 3500).await;
    }
    assert!(!attempt.job.is_cancelled() && column(db, "lease", &name).await == 1);
}

/// Its renewals can be late, as when a long write has held `SQLite` or the pool.
async fn a_replica_does_not_take_a_job_from_itself(db: &Database) {
    let mut replica = Setup::SILENT.start(db).await;
    let ann = replica.client("ann");
    let (name, mut attempt) = (ann.print().await, replica.attempt().await);
    make_due(db, &name).await;
    let next = ann.print().await;
    assert_eq!(replica.attempt().await.job.name(), next);
    attempt.job.progress(1).await.unwrap();
}

async fn a_dead_workers_job_is_taken_and_at_last_aborted(db: &Database) {
    let ann = Setup::IDLE.start(db).await.client("ann");
    let name = ann.print().await;
    for number in 1..=3 {
        let mut mortal = Setup { lease: Duration::from_millis(200), ..Setup::USUAL }.join(db);
        let mut attempt = mortal.attempt().await;
        assert_eq!(attempt.job.attempt(), number);
        drop(mortal);
        attempt.dropped().await;
    }
    let last = Setup::USUAL.join(db);
    let (code, _, details) = error_of(&ann.done(&name).await);
    assert!(code == Code::Aborted && details.contains("JOB_ABANDONED"), "{details}");
    assert!(!last.has_attempt());
}

/// `SQLite` has one writer, so nothing happens there while a step is open.
mod open_steps {
    use super::*;

    on_postgres!(
        a_step_keeps_its_job_and_is_not_undone_by_its_neighbours,
        a_frozen_step_loses_its_job
    );

    /// Under `SERIALIZABLE`, a step that had searched the table would conflict with every other writer there.
    async fn a_step_keeps_its_job_and_is_not_undone_by_its_neighbours(db: &Database) {
        let mut replica = Setup::USUAL.start(db).await;
        let (ann, gate) = (replica.client("ann"), Gate::default());
        let (name, mut job) = (ann.print().await, replica.attempt().await.job);
        let neighbours = async {
            gate.reached().await;
            let (other, mut attempt) = (ann.print().await, replica.attempt().await);
            attempt.job.progress(1).await.unwrap();
            let due = column(db, "due_micros", &other).await;
            until(async || column(db, "due_micros", &other).await > due).await;
            assert_eq!(steps_of(&ann.get(&name).await.unwrap()), 0);
            assert_eq!(ann.names("").await.len(), 2);
            ann.cancel(&other).await.unwrap();
            gate.open();
        };
        tokio::join!(job.step(Step::held("a", &gate)), neighbours).0.unwrap();
        assert_eq!(gate.arrivals(), 1);
    }

    async fn a_frozen_step_loses_its_job(db: &Database) {
        let lease = Duration::from_secs(2);
        let mut frozen = Setup { lease, concurrency: 1, ..Setup::USUAL }.start(db).await;
        let (ann, gate) = (frozen.client("ann"), Gate::default());
        let (name, job) = (ann.print().await, frozen.attempt().await.job);
        let other = async {
            gate.reached().await;
            let mut other = Setup::USUAL.join(db);
            other.attempt().await.job.finish(Step::book("b")).await.unwrap();
            gate.open();
        };
        assert!(tokio::join!(job.finish(Step::held("a", &gate)), other).0.is_err());
        assert_eq!(response_of::<Receipt>(&ann.done(&name).await).count, 1);
        assert_eq!(books(db).await, ["b"]);
    }
}
