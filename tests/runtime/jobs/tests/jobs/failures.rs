//! Errors, panics and retries.

use std::time::Duration;

use crate::support::*;

on_both!(
    a_retry_starts_from_the_last_step,
    the_last_failure_is_the_operations_error,
    fail_ends_it_at_once_with_its_details,
    a_panic_is_retried_and_then_internal,
    a_databases_error_shows_no_cause,
    the_pause_doubles_up_to_the_longest,
    an_error_after_finish_changes_nothing,
    an_unreadable_request_fails_its_job,
);

async fn a_retry_starts_from_the_last_step(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    let (name, mut first) = (ann.print().await, replica.attempt().await);
    first.job.step(Step::book("a")).await.unwrap();
    first.go_on(|job| job.finish(Step { fails: true, ..Step::book("b") }));

    let second = replica.attempt().await;
    assert_eq!((second.job.name(), second.job.attempt()), (&*name, 2));
    assert_eq!((second.job.metadata().steps, &*second.request.pin), (1, PIN));
    second.finish("c");
    assert_eq!(response_of::<Receipt>(&ann.done(&name).await).count, 2);
    assert_eq!(books(db).await, ["a", "c"]);
}

async fn the_last_failure_is_the_operations_error(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    let name = ann.print().await;
    for number in 1..=3 {
        let mut attempt = replica.attempt().await;
        attempt.job.progress(number).await.unwrap();
        attempt.throw(Status::unavailable(format!("try {number}")));
    }
    let operation = ann.done(&name).await;
    assert_eq!(error_of(&operation), (Code::Unavailable, "try 3".into(), String::new()));
    assert_eq!((steps_of(&operation), column(db, "attempts", &name).await), (3, 3));
}

async fn fail_ends_it_at_once_with_its_details(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    let name = ann.print().await;
    let error = prost_aip::Error::new(prost_aip::Code::FailedPrecondition, "NO_INK", "it is dry");
    replica.attempt().await.go_on(|job| job.fail(error.into()));
    let (code, message, details) = error_of(&ann.done(&name).await);
    assert_eq!((code, &*message), (Code::FailedPrecondition, "it is dry"));
    assert!(details.contains("NO_INK"), "{details}");
    assert_eq!(column(db, "attempts", &name).await, 1);
}

async fn a_panic_is_retried_and_then_internal(db: &Database) {
    let mut replica = Setup { concurrency: 1, ..Setup::USUAL }.start(db).await;
    let ann = replica.client("ann");
    let name = ann.print().await;
    for _ in 0..3 {
        replica.attempt().await.go_on(async |mut job| {
            // It unwinds through an open transaction.
            let gate = Gate::default();
            tokio::select! {
                _ = job.step(Step::held("a", &gate)) => unreachable!(),
                () = async { gate.reached().await; panic!("the pin is {PIN}") } => unreachable!(),
            }
        });
    }
    let (code, message, details) = error_of(&ann.done(&name).await);
    assert_eq!((code, &*message), (Code::Internal, "the job failed"));
    assert!(details.contains("JOB_PANICKED") && details.contains("press.example.com"), "{details}");
    assert!(!details.contains(PIN));
    assert_eq!(db.count("books").await, 0);
    assert_eq!(response_of::<Receipt>(&ann.done(&ann.copy(1, 0).await).await).count, 1);
}

async fn a_databases_error_shows_no_cause(db: &Database) {
    let replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    db.sql("DROP TABLE copies").await;
    let error = error_of(&ann.done(&ann.copy(1, 0).await).await);
    assert!(error.0 == Code::Internal && !format!("{error:?}").contains("copies"), "{error:?}");
}

async fn the_pause_doubles_up_to_the_longest(db: &Database) {
    let backoff = (Duration::from_secs(10_000), Duration::from_secs(50_000));
    let mut replica = Setup { backoff, attempts: 9, ..Setup::USUAL }.start(db).await;
    let name = replica.client("ann").print().await;
    for bound in [10_000, 20_000, 40_000, 50_000, 50_000] {
        let attempt = replica.attempt().await;
        let lease = column(db, "lease", &name).await;
        attempt.throw(Status::unavailable("later"));
        until(async || column(db, "lease", &name).await > lease).await;
        let pause = due_in(db, &name).await;
        assert!((bound / 2 - 100..=bound).contains(&pause), "{pause} of {bound}");
        assert!(!replica.has_attempt());
        make_due(db, &name).await;
    }
}

async fn an_error_after_finish_changes_nothing(db: &Database) {
    for attempts in [1, 3] {
        let setup = Setup { attempts, ..Setup::USUAL };
        let mut replica = if attempts == 1 { setup.start(db).await } else { setup.join(db) };
        let ann = replica.client("ann");
        let name = ann.print().await;
        replica.attempt().await.go_on(async move |job| {
            job.finish(Step::book(&format!("b{attempts}"))).await?;
            Err(Status::internal("too late").into())
        });
        replica.stop().await.unwrap();
        assert_eq!(response_of::<Receipt>(&ann.get(&name).await.unwrap()).count, 1);
        assert!(due_in(db, &name).await > 3500);
    }
}

async fn an_unreadable_request_fails_its_job(db: &Database) {
    let ann = Setup::IDLE.start(db).await.client("ann");
    let name = ann.print().await;
    let garbage = if matches!(db, Database::Sqlite(..)) { "x'ff'" } else { r"'\xff'" };
    db.sql(&format!("UPDATE aip_operations SET request = {garbage}")).await;
    let _worker = Setup::USUAL.join(db);
    assert_eq!(error_of(&ann.done(&name).await).0, Code::DataLoss);
}
