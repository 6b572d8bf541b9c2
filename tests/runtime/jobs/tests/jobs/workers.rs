//! Which jobs a replica takes, how many, and how it stops.

use std::time::Duration;

use job_tests::copying::copy;
use job_tests::database::Db;
use job_tests::press::press_store::jobs::COPY_BOOKS;
use prost_aip::PageTokens;
use prost_aip_sqlx::{Anyone, OperationTable, Store};
use sqlx::Sqlite;

use crate::support::*;

on_both!(
    it_has_so_many_at_once_and_the_oldest_first,
    it_leaves_alone_what_it_has_no_function_for,
    replicas_share_the_jobs_and_run_each_once,
    one_connection_is_enough,
    a_stop_waits_for_its_jobs_and_takes_no_more,
    after_the_grace_it_gives_them_back_uncounted,
    the_grace_ends_a_step_that_holds_the_only_connection,
    closing_the_pool_ends_it,
);

async fn it_has_so_many_at_once_and_the_oldest_first(db: &Database) {
    let ann = Setup::IDLE.start(db).await.client("ann");
    let names = [ann.print().await, ann.print().await, ann.print().await, ann.print().await];
    // `SQLite`'s clock has only milliseconds.
    for (due, name) in names.iter().enumerate() {
        db.sql(&format!("UPDATE aip_operations SET due_micros = {due} WHERE aip_name = '{name}'"))
            .await;
    }
    let mut replica = Setup { concurrency: 2, ..Setup::SILENT }.join(db);
    let (first, mut second) = (replica.attempt().await, replica.attempt().await);
    assert_eq!([first.job.name(), second.job.name()], names[..2]);
    for steps in 0..5 {
        second.job.progress(steps).await.unwrap();
    }
    assert_eq!(db.count("aip_operations WHERE attempts > 0").await, 2);
    first.finish("a");
    assert_eq!(replica.attempt().await.job.name(), names[2]);
    assert_eq!(column(db, "attempts", &names[3]).await, 0);
}

async fn it_leaves_alone_what_it_has_no_function_for(db: &Database) {
    let replica = Setup { prints: false, ..Setup::USUAL }.start(db).await;
    let ann = replica.client("ann");
    let name = ann.print().await;
    ann.done(&ann.copy(1, 0).await).await;
    assert_eq!(column(db, "lease", &name).await, 0);
    assert_eq!(Setup::USUAL.join(db).attempt().await.job.attempt(), 1);
}

/// Runs 20 jobs of three steps.
async fn copy_all(db: &Database, ann: &Client) {
    let mut names = Vec::new();
    for _ in 0..20 {
        names.push(ann.copy(3, 5).await);
    }
    for name in &names {
        assert_eq!(response_of::<Receipt>(&ann.done(name).await).count, 3);
    }
    assert_eq!(db.count("copies").await, 60);
    assert_eq!(db.count("aip_operations WHERE attempts = 1").await, 20);
}

async fn replicas_share_the_jobs_and_run_each_once(db: &Database) {
    let front = Setup::IDLE.start(db).await;
    let _workers = [Setup::USUAL.join(db), Setup::USUAL.join(db)];
    copy_all(db, &front.client("ann")).await;
}

async fn one_connection_is_enough(db: &Database) {
    let replica = Setup { connections: 1, ..Setup::USUAL }.start(db).await;
    copy_all(db, &replica.client("ann")).await;
}

async fn a_stop_waits_for_its_jobs_and_takes_no_more(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    let (name, mut attempt) = (ann.print().await, replica.attempt().await);
    let run = replica.stop();
    // It still renews the lease. A taking that was under way has ended by the time of these.
    for _ in 0..5 {
        let due = column(db, "due_micros", &name).await;
        until(async || column(db, "due_micros", &name).await > due).await;
    }
    let late = ann.print().await;
    attempt.job.progress(1).await.unwrap();
    assert!(!run.is_finished() && !attempt.is_dropped());
    attempt.finish("a");
    run.await.unwrap();
    assert!(ann.get(&name).await.unwrap().done);
    assert_eq!(column(db, "attempts", &late).await, 0);
}

async fn after_the_grace_it_gives_them_back_uncounted(db: &Database) {
    let setup = Setup { grace: Duration::from_millis(20), attempts: 1, ..Setup::USUAL };
    let mut replica = setup.start(db).await;
    replica.client("ann").print().await;
    let mut attempt = replica.attempt().await;
    attempt.job.step(Step::book("a")).await.unwrap();
    replica.stop().await.unwrap();
    attempt.dropped().await;
    assert_eq!(code(attempt.job.progress(9).await), Code::Cancelled);

    let job = setup.join(db).attempt().await.job;
    assert_eq!((job.attempt(), job.metadata().steps), (1, 1));
}

/// The worker is then waiting for that connection, to look for another job.
async fn the_grace_ends_a_step_that_holds_the_only_connection(db: &Database) {
    let setup = Setup { grace: Duration::from_millis(20), connections: 1, ..Setup::USUAL };
    let (mut replica, gate) = (setup.start(db).await, Gate::default());
    replica.client("ann").print().await;
    replica.attempt().await.go_on(|job| job.finish(Step::held("a", &gate)));
    gate.reached().await;
    tokio::time::sleep(setup.poll * 5).await;
    replica.stop().await.unwrap();
    assert_eq!(setup.join(db).attempt().await.job.attempt(), 1);
    assert_eq!(db.count("books").await, 0);
}

async fn closing_the_pool_ends_it(db: &Database) {
    let store = Setup::IDLE.start(db).await.store.clone();
    let (_never, stop) = tokio::sync::oneshot::channel();
    tokio::join!(store.run_until(stop), store.close());
    assert_eq!(code(store.check().await), Code::Unavailable);
}

#[tokio::test]
async fn a_store_refuses_two_functions_for_one_rpc_and_two_tables_of_one_name() {
    let db = Database::sqlite();
    let builder = || Store::builder(Sqlite::pool(&db, 1), PageTokens::new([7; 32]));
    let twice = builder().job(COPY_BOOKS, copy).job(COPY_BOOKS, copy).build(Anyone);
    assert!(twice.unwrap_err().to_string().contains("press.Press/CopyBooks has two jobs"));
    let clash = builder().operation_table(OperationTable::new("aip_requests").unwrap());
    assert!(clash.build(Anyone).unwrap_err().to_string().contains("two tables"));
    let renamed = builder().operation_table(OperationTable::new("chores").unwrap());
    let schema = renamed.build(Anyone).unwrap().schema();
    assert!(schema.contains("`chores`") && !schema.contains("aip_operations"));
}

#[test]
fn the_defaults_are_those_of_the_manual() {
    let table = format!("{:?}", OperationTable::<Sqlite>::new("chores").unwrap());
    let timing = "ttl: 2592000s, lease: 30s, poll: 1s, grace: 10s, first_pause: 1s, \
                  longest_pause: 300s, attempts: 5, concurrency: 4";
    assert!(table.contains(timing), "{table}");
}
