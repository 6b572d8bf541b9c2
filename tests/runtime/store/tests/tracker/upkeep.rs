//! Purges, and what a store logs.

use std::time::Duration;

use prost_aip_sqlx::RequestLog;

use crate::hooks::{Script, titled};
use crate::log;
use crate::support::*;

on_both!(
    a_delete_says_when_its_purge_is_due,
    a_purge_removes_what_is_due_with_all_below,
    a_purge_skips_what_is_kept_and_goes_on,
    run_purges_until_the_pool_is_closed,
    each_call_has_a_span,
    each_committed_write_is_one_event_without_values,
);

const WRITE: &str = "INFO prost_aip_sqlx::write message=write ";

/// It keeps nothing for any time.
fn hasty<DB: Db>(app: &App<DB>, script: &Script) -> App<DB> {
    let layout = DB::layout()
        .with(layout::projects().with_retention(Duration::ZERO).unwrap(), Private)
        .with(layout::issues().with_retention(Duration::ZERO).unwrap(), script.clone());
    let log = RequestLog::new("aip_requests").unwrap().with_ttl(Duration::ZERO);
    app.serving(layout.builder(app.store.pool()).request_log(log).build(Header).unwrap())
}

async fn a_delete_says_when_its_purge_is_due<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    app.add(&[A]).await;
    let issue = send!(ann, DeleteIssueRequest { name: A }).unwrap();
    let project = send!(ann, DeleteProjectRequest { name: PROJECT, force: true }).unwrap();
    for (deleted, due) in
        [(issue.delete_time, issue.expire_time), (project.delete_time, project.purge_time)]
    {
        assert_eq!(due.unwrap().seconds - deleted.unwrap().seconds, 30 * 24 * 3600);
    }
    assert_eq!(app.store.purge().await.unwrap(), 0);
    // The time that a client was told holds, even under a shorter retention.
    assert_eq!(hasty(app, &Script::default()).store.purge().await.unwrap(), 0);
    assert_eq!(send!(ann, UndeleteProjectRequest { name: PROJECT }).unwrap().purge_time, None);
}

async fn a_purge_removes_what_is_due_with_all_below<DB: Db>(app: &App<DB>) {
    let (script, x) = (Script::default(), "orgs/o/projects/q/issues/x");
    let App { ann, store, .. } = &hasty(app, &script);
    app.add(&[A, B, OTHER, x]).await;
    app.hide(&[COMMENT]).await;
    send!(ann, DeleteIssueRequest { name: A, force: true }).unwrap();
    send!(ann, DeleteProjectRequest { name: OTHER, force: true }).unwrap();
    // A purge is the one write below a deleted ancestor.
    send!(app.ann, DeleteProjectRequest { name: PROJECT, force: true }).unwrap();
    script.take();
    let (first, second) = tokio::join!(store.purge(), store.purge());
    assert_eq!(first.unwrap() + second.unwrap(), 2);
    assert!(script.take().ends_with("before Remove, after false"));
    assert_eq!(app.rows("issues").await, [B]);
    assert_eq!(app.rows("settings").await, [SETTINGS]);
    assert_eq!(app.rows("comments").await, [""; 0]);
}

async fn a_purge_skips_what_is_kept_and_goes_on<DB: Db>(app: &App<DB>) {
    let App { ann, store, .. } = &hasty(app, &Script::default());
    app.add(&[A, C]).await;
    app.ann.send(titled(B, "regret")).await.unwrap();
    let note = send!(ann, CreateNoteRequest { parent: ORG, note: new!(Note { issue: A }) });
    let unhooked = app.with(layout::issues().with_retention(Duration::ZERO).unwrap(), Private);
    for name in [A, B, C] {
        send!(unhooked.ann, DeleteIssueRequest { name }).unwrap();
    }
    assert_eq!(store.purge().await.unwrap(), 1);
    assert_eq!(app.rows("issues").await, [A, B]);
    send!(ann, DeleteNoteRequest { name: note.unwrap().name }).unwrap();
    assert_eq!(store.purge().await.unwrap(), 1);
    assert_eq!(app.rows("issues").await, [B]);
}

async fn run_purges_until_the_pool_is_closed<DB: Db>(app: &App<DB>) {
    let App { ann, store, .. } = &hasty(app, &Script::default());
    app.add(&[A]).await;
    send!(ann, DeleteIssueRequest { name: A, request_id: ID }).unwrap();
    let left = "SELECT 'issue' FROM issues UNION ALL SELECT 'id' FROM aip_requests";
    assert_eq!(app.sql(left).await, ["issue", "id"]);
    let run = tokio::spawn(store.clone().run());
    let emptied = async { while !app.sql(left).await.is_empty() {} };
    tokio::time::timeout(Duration::from_mins(2), emptied).await.unwrap();
    assert!(!run.is_finished());
    store.pool().close().await;
    run.await.unwrap();
}

async fn each_call_has_a_span<DB: Db>(App { ann, .. }: &App<DB>) {
    log::take("");
    send!(ann, GetOrgRequest { name: ORG }).unwrap();
    send!(ann, CloseIssueRequest { name: A }).unwrap_err();
    get(&Client { user: "nobody", ..ann.clone() }, A).await.unwrap_err();
    let expected = [
        "rpc=GetOrg caller=ann code=Ok",
        "rpc=CloseIssue caller=ann code=NotFound",
        "rpc=GetIssue code=Unauthenticated",
    ];
    assert_eq!(log::take("call service=tracker.Tracker "), expected);
}

async fn each_committed_write_is_one_event_without_values<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    let tags = [("s3cret".to_owned(), "s3cret".to_owned())];
    let issue = new!(Issue { name: A, key: "s3cret", secret: "s3cret", tags });
    app.add(&[A, "orgs/o/projects/p/labels/first"]).await;
    log::take("");
    let update = UpdateIssueRequest { request_id: ID.into(), ..upsert(issue.clone()) };
    ann.send(UpdateIssueRequest { validate_only: true, ..update.clone() }).await.unwrap();
    ann.send(update.clone()).await.unwrap();
    ann.send(update).await.unwrap();
    ann.send(patch(issue.clone(), "key")).await.unwrap();
    let requests = [titled(B, "t"), upsert(Issue { name: C.into(), ..issue })];
    send!(ann, BatchUpdateIssuesRequest { requests }).unwrap_err();
    for name in [LABEL, OTHER] {
        create(ann, name, "").await.unwrap();
        create(ann, name, "").await.unwrap_err();
    }
    send!(ann, DeleteOrgRequest { name: ORG, force: true }).unwrap();

    let lines = log::take("");
    assert!(!lines.concat().contains("s3cret"), "{lines:#?}");
    let expected = [
        format!("UpdateIssue name={A} kind=Update paths=etag,key,secret,tags,update_time"),
        format!("CreateLabel name={LABEL} kind=Create paths=name"),
        format!("CreateProject name={OTHER} kind=Create paths=etag,name"),
        format!("CreateProject name={OTHER}/settings kind=Create paths=name"),
        format!("DeleteOrg name={ORG} kind=Remove paths="),
    ];
    let events: Vec<_> = lines.iter().filter_map(|line| line.strip_prefix(WRITE)).collect();
    assert_eq!(events, expected.map(|it| format!("caller=ann rpc={it}")));
}
