//! The five methods of `google.longrunning.Operations`.

use std::time::{Duration, Instant};

use crate::support::*;

on_both!(
    each_method_passes_access_first,
    bad_names_are_refused,
    list_has_pages_with_the_newest_first,
    list_filters_by_done,
    list_refuses_what_it_cannot_do,
    a_page_of_large_operations_is_cut_short,
    wait_ends_with_the_job_or_its_timeout,
    wait_answers_within_the_time_limit,
    delete_forgets_and_the_job_goes_on,
    finished_operations_expire,
);

/// What Get, Wait, Cancel and Delete answer.
pub async fn codes(client: &Client, name: &str) -> [Code; 4] {
    let results = [
        client.get(name).await.map(drop),
        client.wait(name, Some(0)).await.map(drop),
        client.cancel(name).await,
        client.delete(name).await,
    ];
    results.map(|result| result.map_or_else(|status| status.code(), |()| Code::Ok))
}

async fn each_method_passes_access_first(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let nobody = replica.client("nobody");
    assert_eq!(codes(&nobody, "x").await, [Code::Unauthenticated; 4]);
    assert_eq!(code(nobody.list(ListOperationsRequest::default()).await), Code::Unauthenticated);
    let seen = [
        r#"GetOperation Get ["x"]"#,
        r#"WaitOperation Get ["x"]"#,
        r#"CancelOperation Custom ["x"]"#,
        r#"DeleteOperation Delete ["x"]"#,
        "ListOperations List []",
    ];
    let seen = seen.map(|call| format!("google.longrunning.Operations/{call}"));
    assert_eq!(*replica.calls.lock().unwrap(), seen);
}

async fn bad_names_are_refused(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let ann = replica.client("ann");
    for name in ["", "operations", "operations/", "operations/-", "operations/a/b", "shelves/a"] {
        assert_eq!(codes(&ann, name).await, [Code::InvalidArgument; 4], "{name}");
    }
    for name in ["operations/a", "operations/a\0", "operations/'", "operations/%"] {
        assert_eq!(codes(&ann, name).await, [Code::NotFound; 4], "{name}");
    }
}

async fn list_has_pages_with_the_newest_first(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let (ann, mut names) = (replica.client("ann"), Vec::new());
    assert_eq!(ann.pages("", 2).await, [[""; 0]]);
    for _ in 0..6 {
        names.insert(0, ann.print().await);
        replica.client("bob").print().await;
    }
    assert_eq!(ann.pages("", 4).await, [&names[..4], &names[4..]]);
    assert_eq!(ann.pages("", 3).await, [&names[..3], &names[3..]]);
    assert_eq!(ann.pages("", i32::MAX).await, [&names[..]]);

    // A token outlives the operation that it follows, and suits any replica.
    let request =
        ListOperationsRequest { name: "operations".into(), page_size: 1, ..Default::default() };
    let page_token = ann.list(request.clone()).await.unwrap().next_page_token;
    ann.delete(&names[0]).await.unwrap();
    let other = Setup::IDLE.build(db).client("ann");
    let page = other.list(ListOperationsRequest { page_token, ..request }).await.unwrap();
    assert_eq!(page.operations, [ann.get(&names[1]).await.unwrap()]);
}

async fn list_filters_by_done(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let (ann, mut waiting, mut done) = (replica.client("ann"), Vec::new(), Vec::new());
    for _ in 0..3 {
        waiting.insert(0, ann.print().await);
        done.insert(0, ann.count().await.name);
    }
    for filter in ["done = true", "done", "done != false"] {
        assert_eq!(ann.pages(filter, 2).await.concat(), done, "{filter}");
    }
    for filter in ["done = false", "NOT done", "-done = true"] {
        assert_eq!(ann.pages(filter, 2).await.concat(), waiting, "{filter}");
    }
    assert_eq!(ann.names("done = true OR done = false").await.len(), 6);
    assert_eq!(ann.names("done = true AND done = false").await.len(), 0);
}

async fn list_refuses_what_it_cannot_do(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let (ann, all) = (replica.client("ann"), ListOperationsRequest::default);
    ann.print().await;
    ann.print().await;
    let page = ann.list(ListOperationsRequest { page_size: 1, ..all() }).await.unwrap();
    let (filter, page_token) = ("done = false".into(), page.next_page_token);
    for (request, field) in [
        (ListOperationsRequest { name: SHELF.into(), ..all() }, "name"),
        (ListOperationsRequest { page_size: -1, ..all() }, "page_size"),
        (ListOperationsRequest { page_token: "x".into(), ..all() }, "page_token"),
        (ListOperationsRequest { filter, page_token, ..all() }, "page_token"),
        (ListOperationsRequest { filter: "name = x".into(), ..all() }, "filter"),
        (ListOperationsRequest { filter: "done = 3".into(), ..all() }, "filter"),
        (ListOperationsRequest { filter: "done AND tea".into(), ..all() }, "filter"),
    ] {
        let status = ann.list(request).await.unwrap_err();
        assert_eq!(status.code(), Code::InvalidArgument, "{status:?}");
        assert!(status.message().starts_with(field), "{status:?}");
    }
    // The field's own comment asks for this.
    let partial = ListOperationsRequest { return_partial_success: true, ..all() };
    assert_eq!(code(ann.list(partial).await), Code::Unimplemented);
}

/// All six are over the 4 MiB that a client takes by default.
async fn a_page_of_large_operations_is_cut_short(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let (ann, mut names) = (replica.client("ann"), Vec::new());
    for id in ["a", "b", "c", "d", "e", "f"] {
        let book = Book { title: id.repeat(900_000), ..Book::default() };
        names.insert(0, ann.create(id, book).await.unwrap().name);
    }
    assert_eq!(ann.names("").await, names);
}

async fn wait_ends_with_the_job_or_its_timeout(db: &Database) {
    let mut replica = Setup { connections: 1, ..Setup::USUAL }.start(db).await;
    let ann = replica.client("ann");
    let (name, mut attempt) = (ann.print().await, replica.attempt().await);
    attempt.job.progress(4).await.unwrap();

    let start = Instant::now();
    let latest = ann.wait(&name, Some(50)).await.unwrap();
    assert!(start.elapsed() >= Duration::from_millis(50));
    assert_eq!((latest.done, steps_of(&latest)), (false, 4));
    assert_eq!(code(ann.wait(&name, Some(-1)).await), Code::InvalidArgument);

    // The job needs the one connection while a client waits.
    let finish = async {
        let waits =
            || replica.calls.lock().unwrap().iter().filter(|it| it.contains("Wait")).count();
        until(async || waits() == 3).await;
        attempt.finish("dune");
    };
    let (operation, ()) = tokio::join!(ann.done(&name), finish);
    assert_eq!(response_of::<Receipt>(&operation).count, 5);
}

async fn wait_answers_within_the_time_limit(db: &Database) {
    let name = Setup::IDLE.start(db).await.client("ann").print().await;
    let hasty = Setup { time_limit: Duration::from_secs(5), ..Setup::IDLE }.build(db).client("ann");
    let (unbounded, long) =
        tokio::join!(hasty.wait(&name, None), hasty.wait(&name, Some(i32::MAX)));
    assert!(!unbounded.unwrap().done && !long.unwrap().done);
}

async fn delete_forgets_and_the_job_goes_on(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    let (done, running) = (ann.count().await.name, ann.print().await);
    let attempt = replica.attempt().await;
    for name in [&done, &running] {
        ann.delete(name).await.unwrap();
        assert_eq!(codes(&ann, name).await, [Code::NotFound; 4]);
    }
    assert_eq!(ann.names("").await.len(), 0);

    attempt.job.finish(Step::book("dune")).await.unwrap();
    assert_eq!(books(db).await, ["dune"]);
    assert_eq!(code(ann.get(&running).await), Code::NotFound);
    // Nobody can ask for its response, so that is not kept.
    replica.store.purge().await;
    assert_eq!(db.count("aip_operations").await, 0);
}

async fn finished_operations_expire(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let ann = replica.client("ann");
    let (kept, waiting) = (ann.count().await.name, ann.print().await);
    assert!((3500..=3600).contains(&due_in(db, &kept).await));

    let brief = Setup { ttl: Duration::ZERO, ..Setup::IDLE };
    let brief_ann = brief.build(db).client("ann");
    let (at_once, cancelled) = (brief_ann.count().await.name, brief_ann.print().await);
    brief_ann.cancel(&cancelled).await.unwrap();
    for name in [&at_once, &cancelled] {
        assert_eq!(codes(&ann, name).await, [Code::NotFound; 4]);
    }
    assert_eq!(ann.names("").await, [&*waiting, &*kept]);

    let _purger = brief.join(db);
    until(async || db.count("aip_operations").await == 2).await;
    assert_eq!(ann.names("").await, [waiting, kept]);
}

/// Its handlers would answer `UNIMPLEMENTED`, and the generator would warn of each.
#[test]
fn the_imported_service_gets_no_module_of_the_stores() {
    let code = include_str!(concat!(env!("OUT_DIR"), "/google.longrunning.aip.rs"));
    assert!(!code.contains("operations_store"));
}
