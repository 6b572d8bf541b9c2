//! Who sees an operation, and as whom its job runs.

use crate::service::codes;
use crate::support::*;

on_both!(
    only_its_owners_see_an_operation,
    under_anyone_all_clients_are_one_caller,
    a_job_runs_under_its_callers_rules,
    the_servers_own_job_has_no_rules_and_no_owner,
    a_caller_who_has_gone_fails_the_job,
    without_resume_only_callers_without_values_run,
);

async fn only_its_owners_see_an_operation(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let [ann, bob, lead, blind, root] =
        ["ann", "bob", "lead", "blind", "root"].map(|user| replica.client(user));
    let (anns, bobs, blinds) = (ann.print().await, bob.print().await, blind.print().await);
    for (client, name) in [(&bob, &anns), (&lead, &bobs), (&blind, &blinds)] {
        assert_eq!(codes(client, name).await, [Code::NotFound; 4]);
    }
    assert_eq!(ann.names("done = false").await, [&*anns]);
    assert_eq!(lead.names("").await, [&*anns]);
    assert_eq!(blind.names("").await.len(), 0);
    assert_eq!(root.names("done = false").await, [&*blinds, &*bobs, &*anns]);

    // Another's token shows nothing of theirs.
    let request = ListOperationsRequest { page_size: 1, ..Default::default() };
    let page_token = root.list(request.clone()).await.unwrap().next_page_token;
    let page = ann.list(ListOperationsRequest { page_token, ..request }).await.unwrap();
    assert_eq!(page.operations[0].name, anns);

    assert_eq!(codes(&lead, &anns).await, [Code::Ok; 4]);
    assert_eq!(codes(&root, &bobs).await, [Code::Ok; 4]);
}

async fn under_anyone_all_clients_are_one_caller(db: &Database) {
    let mut replica = Setup { callers: Callers::Anyone, ..Setup::USUAL }.start(db).await;
    let name = replica.client("ann").print().await;
    assert_eq!(replica.attempt().await.job.caller().id(), "anyone");
    assert_eq!(replica.client("bob").names("").await, [name]);
}

async fn a_job_runs_under_its_callers_rules(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    for owner in ["ann", "bob"] {
        let book = Book { owner: owner.into(), ..Book::default() };
        replica.client(owner).create(owner, book).await.unwrap();
    }
    // `root` sees all only if `resume` has given it its value again.
    for (user, visible) in [("ann", 1), ("root", 2), ("reader", 0)] {
        replica.client(user).print().await;
        let job = replica.attempt().await.job;
        assert_eq!((job.caller().id(), job.count_books(SHELF).await.unwrap()), (user, visible));
        if user == "reader" {
            assert_eq!(code(job.finish(Step::book("dune")).await), Code::PermissionDenied);
        }
    }
    assert_eq!(books(db).await, ["ann", "bob"]);
}

async fn the_servers_own_job_has_no_rules_and_no_owner(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let book = Book { owner: "ann".into(), ..Book::default() };
    replica.client("ann").create("dune", book).await.unwrap();
    let (name, job) = (replica.store.print().await, replica.attempt().await.job);
    assert!(job.caller().is_server());
    assert_eq!(job.count_books(SHELF).await.unwrap(), 1);
    // The server's id is empty, and `lead` sees the operations of the empty id.
    for user in ["", "lead"] {
        assert_eq!(code(replica.client(user).get(&name).await), Code::NotFound);
    }
    assert!(!replica.client("root").get(&name).await.unwrap().done);

    replica.client("").print().await;
    assert!(!replica.attempt().await.job.caller().is_server());
}

async fn a_caller_who_has_gone_fails_the_job(db: &Database) {
    let replica = Setup::USUAL.start(db).await;
    let leaver = replica.client("leaver");
    let (code, message, _) = error_of(&leaver.done(&leaver.print().await).await);
    assert_eq!((code, &*message), (Code::PermissionDenied, "they left"));
    assert!(!replica.has_attempt());
}

async fn without_resume_only_callers_without_values_run(db: &Database) {
    let mut replica = Setup { callers: Callers::Forgotten, ..Setup::USUAL }.start(db).await;
    let root = replica.client("root");
    let name = root.print().await;
    let (code, _, details) = error_of(&root.done(&name).await);
    assert!(code == Code::Internal && details.contains("CALLER_NOT_RESUMED"), "{details}");
    assert!(!replica.has_attempt());

    let ann = replica.client("ann");
    assert_eq!(codes(&ann, &name).await, [Code::NotFound; 4]);
    ann.print().await;
    assert_eq!(replica.attempt().await.job.caller().id(), "ann");
}
