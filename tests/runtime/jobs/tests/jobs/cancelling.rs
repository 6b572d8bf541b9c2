//! What a client's Cancel does to a job.

use std::time::Duration;

use crate::support::*;

on_both!(
    a_waiting_job_never_runs,
    a_running_job_is_told_and_writes_nothing_more,
    a_job_that_has_not_been_told_writes_nothing_either,
    a_function_that_goes_on_is_dropped,
    a_finished_operation_stays_as_it_is,
    it_waits_for_a_step_which_stays,
    it_gets_between_steps_that_follow_each_other,
);

async fn a_waiting_job_never_runs(db: &Database) {
    let ann = Setup::IDLE.start(db).await.client("ann");
    let (cancelled, next) = (ann.print().await, ann.print().await);
    ann.cancel(&cancelled).await.unwrap();
    let (code, _, details) = error_of(&ann.get(&cancelled).await.unwrap());
    assert!(code == Code::Cancelled && details.contains("press.example.com"), "{details}");
    assert_eq!(Setup::USUAL.join(db).attempt().await.job.name(), next);
}

async fn a_running_job_is_told_and_writes_nothing_more(db: &Database) {
    let mut replica = Setup { concurrency: 1, ..Setup::USUAL }.start(db).await;
    let ann = Setup::IDLE.build(db).client("ann");
    let (name, mut attempt) = (ann.print().await, replica.attempt().await);
    attempt.job.step(Step::book("a")).await.unwrap();
    assert!(!attempt.job.is_cancelled());
    ann.cancel(&name).await.unwrap();
    let cancelled = ann.get(&name).await.unwrap();
    assert_eq!((error_of(&cancelled).0, steps_of(&cancelled)), (Code::Cancelled, 1));

    attempt.job.cancelled().await;
    assert!(attempt.job.is_cancelled());
    assert_eq!(code(attempt.job.progress(9).await), Code::Cancelled);
    attempt.finish("b");
    // There is no retry, and its place is free.
    let next = ann.print().await;
    assert_eq!(replica.attempt().await.job.name(), next);
    assert_eq!(ann.get(&name).await.unwrap(), cancelled);
    assert_eq!(books(db).await, ["a"]);
}

async fn a_job_that_has_not_been_told_writes_nothing_either(db: &Database) {
    let mut replica = Setup::SILENT.start(db).await;
    let ann = replica.client("ann");
    for is_deleted in [true, false] {
        let (name, mut job) = (ann.print().await, replica.attempt().await.job);
        ann.cancel(&name).await.unwrap();
        if is_deleted {
            ann.delete(&name).await.unwrap();
        }
        assert!(!job.is_cancelled());
        assert_eq!(code(job.step(Step::book("a")).await), Code::Cancelled);
        assert!(job.is_cancelled());
        assert_eq!(code(job.fail(Status::internal("mine")).await), Code::Cancelled);
        assert_eq!(db.count("aip_operations").await, i64::from(!is_deleted));
    }
    assert_eq!(db.count("books").await, 0);
}

async fn a_function_that_goes_on_is_dropped(db: &Database) {
    let lease = Duration::from_secs(1);
    let mut replica = Setup { lease, concurrency: 1, ..Setup::USUAL }.start(db).await;
    let ann = replica.client("ann");
    let (name, mut attempt) = (ann.print().await, replica.attempt().await);
    let start = std::time::Instant::now();
    ann.cancel(&name).await.unwrap();
    attempt.dropped().await;
    assert!(start.elapsed() >= lease);

    // So is one that has ended its operation itself. Until then it has the only place.
    ann.print().await;
    replica.attempt().await.go_on(async |job| {
        job.fail(Status::aborted("no")).await?;
        std::future::pending().await
    });
    let next = ann.print().await;
    assert_eq!(replica.attempt().await.job.name(), next);
}

async fn a_finished_operation_stays_as_it_is(db: &Database) {
    let ann = Setup::IDLE.start(db).await.client("ann");
    let operation = ann.count().await;
    ann.cancel(&operation.name).await.unwrap();
    assert_eq!(ann.get(&operation.name).await.unwrap(), operation);
}

async fn it_waits_for_a_step_which_stays(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    let (name, mut job, gate) = (ann.print().await, replica.attempt().await.job, Gate::default());
    let cancel = async {
        gate.reached().await;
        let early = tokio::time::timeout(Duration::from_millis(100), ann.cancel(&name)).await;
        assert!(early.is_err(), "{early:?}");
        tokio::join!(ann.cancel(&name), async { gate.open() }).0
    };
    let (step, cancelled) = tokio::join!(job.step(Step::held("a", &gate)), cancel);
    assert!(step.is_ok() && cancelled.is_ok(), "{step:?} {cancelled:?}");
    let operation = ann.get(&name).await.unwrap();
    assert_eq!((error_of(&operation).0, steps_of(&operation)), (Code::Cancelled, 1));
    assert_eq!(books(db).await, ["a"]);
}

/// Under `SERIALIZABLE`, a transaction that has waited for a step's lock fails, and finds the next step there.
async fn it_gets_between_steps_that_follow_each_other(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    let (name, mut job, gate) = (ann.print().await, replica.attempt().await.job, Gate::default());
    gate.open();
    let steps = async {
        for number in 0..30 {
            let pause = Duration::from_millis(150);
            job.step(Step { pause, ..Step::held(&format!("b{number}"), &gate) }).await?;
        }
        Ok::<_, prost_aip_sqlx::Error>(())
    };
    let cancel = async {
        gate.reached().await;
        ann.cancel(&name).await.unwrap();
    };
    assert_eq!(code(tokio::join!(steps, cancel).0), Code::Cancelled);
}
