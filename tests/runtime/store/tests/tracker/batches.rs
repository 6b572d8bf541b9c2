//! The four batches, and the limits on a call.

use std::time::Duration;

use crate::hooks::{Script, titled};
use crate::support::*;

on_both!(
    a_batch_writes_by_name_and_answers_by_request,
    a_batch_is_atomic_and_its_error_names_the_item,
    a_batch_may_name_a_resource_twice,
    a_batch_is_tried_and_replayed_whole,
    a_batch_can_have_a_thousand_items,
    sizes_are_limited,
    a_call_that_runs_out_of_time_leaves_nothing,
);

fn creations(names: &[&str]) -> Vec<CreateIssueRequest> {
    names.iter().map(|name| creation(new!(Issue { name: *name }))).collect()
}

fn deletions(names: &[&str], allow_missing: bool) -> Vec<DeleteIssueRequest> {
    names.iter().map(|name| new!(DeleteIssueRequest { name: *name, allow_missing })).collect()
}

async fn a_batch_writes_by_name_and_answers_by_request<DB: Db>(App { ann, .. }: &App<DB>) {
    crate::log::take("");
    let made = send!(ann, BatchCreateIssuesRequest { requests: creations(&[C, A, B]) }).unwrap();
    assert_eq!(ids(&made.issues), "c a b");
    let events = crate::log::take("INFO prost_aip_sqlx::write");
    assert!(events.iter().zip([A, B, C]).all(|(event, name)| event.contains(name)), "{events:?}");
    let names = [C, A, B].map(String::from);
    assert_eq!(
        send!(ann, BatchGetIssuesRequest { parent: "orgs/o/projects/-", names }).unwrap(),
        made
    );
    let requests = [titled(B, "t"), titled(A, "t")];
    assert_eq!(ids(&send!(ann, BatchUpdateIssuesRequest { requests }).unwrap().issues), "b a");
    let requests = deletions(&[C, "orgs/o/projects/p/issues/gone", A], true);
    assert_eq!(ids(&send!(ann, BatchDeleteIssuesRequest { requests }).unwrap().issues), "c a");
    assert_eq!(under(ann, PROJECT).await, "b");
}

async fn a_batch_is_atomic_and_its_error_names_the_item<DB: Db>(app @ App { bob, .. }: &App<DB>) {
    app.add(&[A, LABEL]).await;
    app.hide(&[C]).await;
    let keyed = |name| creation(new!(Issue { name, key: "k" }));
    let (d, orphan) = ("orgs/o/projects/p/issues/d", "orgs/o/projects/q/issues/d");
    for (requests, expected) in [
        (vec![keyed(d), keyed(B)], "AlreadyExists VALUE_TAKEN requests[0].issue.key"),
        (creations(&[B, C]), "PermissionDenied WRITE_DENIED requests[1]"),
        (creations(&[B, orphan]), "NotFound RESOURCE_NOT_FOUND requests[1]"),
        (creations(&[B, B]), "AlreadyExists RESOURCE_ALREADY_EXISTS requests[1]"),
    ] {
        assert_eq!(refusal(send!(bob, BatchCreateIssuesRequest { requests })), expected);
    }
    let requests = creations(&[B, "orgs/o/projects/p/issues/Bad"]);
    assert_eq!(invalid(send!(bob, BatchCreateIssuesRequest { requests })), "requests[1].issue_id");
    let requests = [upsert(new!(Issue { name: B, duplicate_of: C })), titled(A, "t")];
    let refused = refusal(send!(bob, BatchUpdateIssuesRequest { requests }));
    assert_eq!(refused, "FailedPrecondition REFERENCE_NOT_FOUND requests[0].issue.duplicate_of");
    let refused = send!(bob, BatchDeleteIssuesRequest { requests: deletions(&[A, C], false) });
    assert_eq!(refusal(refused), format!("{MISSING} requests[1]"));
    let refused = send!(bob, BatchGetIssuesRequest { names: [A, C].map(String::from) });
    assert_eq!(refusal(refused), format!("{MISSING} names[1]"));
    let refused =
        send!(bob, BatchDeleteLabelsRequest { names: [format!("{LABEL}2"), LABEL.into()] });
    assert_eq!(refusal(refused), format!("{MISSING} names[0]"));

    assert_eq!(
        listed(bob, new!(ListIssuesRequest { parent: PROJECT, filter: r#"title = """# })).await,
        "a"
    );
    assert_eq!(app.rows("labels").await, [LABEL]);
    send!(bob, BatchDeleteLabelsRequest { names: [LABEL.to_owned()] }).unwrap();
    assert_eq!(app.rows("labels").await, [""; 0]);
}

async fn a_batch_may_name_a_resource_twice<DB: Db>(App { ann, .. }: &App<DB>) {
    let requests = [titled(A, "first"), upsert(new!(Issue { name: A, body: "second" }))];
    let last = send!(ann, BatchUpdateIssuesRequest { requests }).unwrap().issues.remove(1);
    assert_eq!((&*last.title, &*last.body), ("first", "second"));
    assert_eq!(get(ann, A).await.unwrap(), last);
}

async fn a_batch_is_tried_and_replayed_whole<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    let requests = [titled(A, "t"), upsert(new!(Issue { name: B, duplicate_of: A }))];
    let tried = send!(ann, BatchUpdateIssuesRequest { requests, validate_only: true });
    assert_eq!(ids(&tried.unwrap().issues), "a b");
    let mut requests = creations(&[A, B]);
    requests[0].validate_only = true;
    let mixed = send!(ann, BatchCreateIssuesRequest { requests: &*requests });
    assert_eq!(refusal(mixed), "InvalidArgument BATCH_MISMATCH requests[1]");
    requests[1].validate_only = true;
    send!(ann, BatchCreateIssuesRequest { requests, request_id: ID }).unwrap();
    assert_eq!(app.rows("issues").await, [""; 0]);

    let batch = new!(BatchCreateIssuesRequest { requests: creations(&[A, B]), request_id: ID });
    assert_eq!(ann.send(batch.clone()).await.unwrap(), ann.send(batch).await.unwrap());
}

async fn a_batch_can_have_a_thousand_items<DB: Db>(App { ann, .. }: &App<DB>) {
    let names: Vec<_> = (0..1000).map(|id| format!("{A}{id}")).collect();
    let requests: Vec<_> = names.iter().map(|name| titled(name, "t")).collect();
    let made = send!(ann, BatchUpdateIssuesRequest { requests }).unwrap();
    assert_eq!(send!(ann, BatchGetIssuesRequest { names }).unwrap(), made);
}

async fn sizes_are_limited<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    let terms = |count| {
        let filter = vec!["priority = 1"; count].join(" OR ");
        ann.send(new!(ListIssuesRequest { parent: PROJECT, filter }))
    };
    terms(100).await.unwrap();
    assert_eq!(invalid(terms(101).await), "filter");
    let sized = |name, bytes| upsert(new!(Issue { name, body: "x".repeat(bytes) }));
    assert_eq!(refusal(ann.send(sized(A, 1 << 20)).await), "InvalidArgument RESOURCE_TOO_LARGE");
    ann.send(sized(A, 1_000_000)).await.unwrap();

    let issues = layout::issues().with_max_resource_bytes(2 << 20).with_max_batch_bytes(2 << 20);
    let App { ann, .. } = &app.with(issues, Private);
    ann.send(sized(B, 1_500_000)).await.unwrap();
    let too_large = "ResourceExhausted BATCH_TOO_LARGE";
    let refused = send!(ann, BatchGetIssuesRequest { names: [A, B].map(String::from) });
    assert_eq!(refusal(refused), too_large);
    let requests = [titled(A, "t"), titled(B, "t")];
    assert_eq!(refusal(send!(ann, BatchUpdateIssuesRequest { requests })), too_large);
    assert_eq!(get(ann, A).await.unwrap().title, "");
}

async fn a_call_that_runs_out_of_time_leaves_nothing<DB: Db>(app: &App<DB>) {
    let layout = DB::layout().with(layout::issues(), Script::default());
    let builder = layout.builder(app.store.pool()).time_limit(Duration::from_millis(100));
    let App { ann, store, .. } = &app.serving(builder.build(Header).unwrap());
    let requests = [titled(A, "t"), titled(B, "hang")];
    let late = send!(ann, BatchUpdateIssuesRequest { requests });
    assert_eq!(refusal(late), "DeadlineExceeded CALL_TIMEOUT");
    let late = store.work(async |work| work.insert(new!(Issue { name: B, title: "hang" })).await);
    assert_eq!(refusal(late.await), "DeadlineExceeded CALL_TIMEOUT");
    // Neither their rows nor their locks are left.
    app.add(&[A, B]).await;
}
