//! The table as a stored format.
//!
//! The files in `fixtures` never change. A new layout gets files of its own, and a migration.

use job_tests::history::add_finished;

use crate::support::*;

on_both!(
    layout_1_opens_and_its_jobs_finish,
    a_newer_layout_is_refused,
    taking_a_job_reads_only_the_index_of_unfinished_ones,
);

/// The statements for the table of operations, which is a store's last.
fn schema(replica: &Replica) -> String {
    let all = replica.store.schema();
    all[all[..all.find("aip_operations").unwrap()].rfind('\n').unwrap() + 1..].to_owned()
}

/// It has these of ann's: a finished one, a cancelled one, and one whose worker died at step 4. Three more are
/// waiting: one of root's, one of the server's, and one that bob has deleted.
async fn layout_1_opens_and_its_jobs_finish(db: &Database) {
    let fixture = match db {
        Database::Sqlite(..) => include_str!("../fixtures/layout1.sqlite.sql"),
        Database::Postgres(..) => include_str!("../fixtures/layout1.postgres.sql"),
    };
    let front = Setup::IDLE.start(db).await;
    assert!(fixture.starts_with(&schema(&front)), "the DDL has changed:\n{}", schema(&front));
    db.sql("DROP TABLE aip_operations; DROP TABLE aip_operations_layout").await;
    db.sql(fixture).await;
    let mut replica = Setup::USUAL.join(db);
    replica.store.check().await.unwrap();

    let root = replica.client("root");
    let ended = root.names("done = true").await;
    assert_eq!(error_of(&root.get(&ended[0]).await.unwrap()).0, Code::Cancelled);
    let receipt: Receipt = response_of(&root.get(&ended[1]).await.unwrap());
    assert_eq!(receipt.sample.unwrap().name, "shelves/a/books/first");
    assert_eq!(replica.client("ann").names("").await.len(), 3);
    let open = root.names("done = false").await;

    let mut seen = Vec::new();
    for _ in 0..4 {
        let Attempt { job, request, .. } = replica.attempt().await;
        let id = if job.caller().is_server() { "server" } else { job.caller().id() }.to_owned();
        seen.push(format!("{id} {} {} {}", job.attempt(), job.metadata().steps, request.pin));
        job.finish(Step::book(&id)).await.unwrap();
    }
    seen.sort();
    assert_eq!(seen, ["ann 2 4 sesame", "bob 1 0 sesame", "root 1 0 sesame", "server 1 0 "]);
    let mut counts = Vec::new();
    for name in &open {
        counts.push(response_of::<Receipt>(&root.get(name).await.unwrap()).count);
    }
    assert_eq!(counts, [1, 1, 5]);
    assert_eq!(books(db).await, ["ann", "bob", "root", "server"]);
}

async fn a_newer_layout_is_refused(db: &Database) {
    let store = Setup::IDLE.start(db).await.store.clone();
    assert_eq!(db.number("version", "aip_operations_layout").await, 1);
    db.sql("UPDATE aip_operations_layout SET version = 2").await;
    for result in [store.check().await, store.migrate().await] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains("aip_operations") && error.contains("layout 2"), "{error}");
    }
}

async fn taking_a_job_reads_only_the_index_of_unfinished_ones(db: &Database) {
    let ann = Setup::IDLE.start(db).await.client("ann");
    add_finished(db, 10_000).await;
    let _worker = Setup::USUAL.join(db);
    ann.done(&ann.copy(1, 0).await).await;

    let (mark, explain) = match db {
        Database::Sqlite(..) => ('?', "EXPLAIN QUERY PLAN"),
        Database::Postgres(..) => ('$', "EXPLAIN"),
    };
    let taking = log::TAKINGS.lock().unwrap().iter().find(|it| it.contains(mark)).unwrap().clone();
    let fill =
        |text: String, number| text.replace(&format!("{mark}{number}"), &format!("'{number}'"));
    let taking = (1..10).fold(taking, fill);
    // Without statistics, and with them.
    for _ in 0..2 {
        let plan = db.sql(&format!("{explain} {taking}")).await.join("\n");
        assert!(plan.contains("aip_operations_by_due"), "{plan}");
        assert!(!plan.contains("Seq Scan") && !plan.contains("SCAN"), "{plan}");
        db.sql("ANALYZE aip_operations").await;
    }
}
