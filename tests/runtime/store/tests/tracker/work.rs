//! `Work`, and the changes that it plans with no request.

use std::pin::pin;
use std::task::Poll;

use tonic::Request;

use crate::support::*;

on_both!(
    the_server_reads_and_writes_with_no_request,
    work_acts_as_its_caller_unless_told,
    work_goes_on_after_a_refusal,
    a_swallowed_failure_commits_nothing,
    an_abandoned_write_commits_nothing,
    work_sees_its_own_deletes,
    own_statements_share_the_transaction,
);

const TAKEN: &str = "AlreadyExists VALUE_TAKEN key";

async fn the_server_reads_and_writes_with_no_request<DB: Db>(app: &App<DB>) {
    let task = async |work: &mut Work<'_, DB>| {
        assert!(work.is_server() && work.caller().is_server());
        for (name, priority) in [(C, 1), (B, 1), (A, 0)] {
            let issue = new!(Issue { name, priority, closed: true, private: true, secret: "s" });
            let made = work.insert(issue).await?;
            assert!(made.closed && made.secret.is_empty() && !made.etag.is_empty());
        }
        let (all, urgent) = (Filter::<Issue>::default(), Filter::parse("priority = 1")?);
        assert_eq!(ids(&work.find::<Issue>("orgs/-/projects/-", &urgent, 9).await?), "b c");
        assert_eq!(ids(&work.find(PROJECT, &all, 2).await?), "a b");
        assert_eq!(ids(&work.find(PROJECT, &all, usize::MAX).await?), "a b c");
        assert_eq!(work.find(PROJECT, &all, 0).await?, []);
        assert!(work.soft_delete::<Issue>(B, false).await?.expire_time.is_some());
        assert_eq!(work.count(PROJECT, &all).await?, 2);
        assert_eq!(work.undelete::<Issue>(B).await?.expire_time, None);
        assert_eq!(work.remove::<Issue>(C, false).await?.name, C);
        assert_eq!(work.lock::<Issue>(C).await?, None);
        work.edit(A, |it: &mut Issue| Ok(it.title = it.secret.clone())).await
    };
    let edited = app.store.work(task).await.unwrap();
    assert_eq!(edited.title, "s");
    assert_eq!(get(&app.root, A).await.unwrap(), edited);
    assert_eq!(app.rows("issues").await, [A, B]);
}

struct Titles;

impl<DB: Db> Rules<Label, DB> for Titles {
    fn writable(&self, _: &Caller, _: Option<&Label>) -> Mask<Label> {
        mask!(Label: title)
    }
}

async fn work_acts_as_its_caller_unless_told<DB: Db>(app: &App<DB>) {
    app.hide(&[A]).await;
    app.add(&[COMMENT, LABEL]).await;
    let mut request = Request::new(new!(ExportIssueRequest { name: A }));
    request.metadata_mut().insert("user", "bob".parse().unwrap());
    let body = async |work: &mut Work<'_, DB>, _: &ExportIssueRequest| {
        let (all, rank) = (Filter::<Comment>::default(), |it: &mut Label| Ok(it.rank += 1));
        let comment = new!(Comment { name: format!("{A}/comments/n") });
        assert_eq!(work.as_server().count(A, &all).await?, 1);
        assert_eq!(work.as_server().caller().id(), "bob");
        // What the server has seen and locked does not become the caller's to see.
        work.as_server().lock::<Comment>(COMMENT).await?.unwrap();
        assert_eq!(work.lock::<Comment>(COMMENT).await?, None);
        assert_eq!(work.get::<Issue>(A).await?, None);
        assert_eq!(work.count(A, &all).await?, 0);
        assert_eq!(work.find(A, &all, 9).await?, []);
        assert_eq!(refusal(work.insert(comment).await), MISSING);
        assert_eq!(refusal(work.remove::<Comment>(COMMENT, false).await), MISSING);
        assert_eq!(
            refusal(work.edit(LABEL, rank).await),
            "PermissionDenied FIELD_NOT_WRITABLE rank"
        );
        work.as_server().edit(LABEL, rank).await
    };
    let label = app.with(layout::labels(), Titles).store.write(request, body).await.unwrap();
    assert_eq!(label.get_ref().rank, 1);
}

async fn work_goes_on_after_a_refusal<DB: Db>(app: &App<DB>) {
    app.add(&[A, COMMENT]).await;
    let task = async |work: &mut Work<'_, DB>| {
        let orphan = new!(Issue { name: "orgs/o/projects/q/issues/a" });
        let unmapped = Filter::<Issue>::parse("body = x")?;
        let codes = [
            work.insert(orphan).await.map(drop),
            work.insert(new!(Issue { name: A })).await.map(drop),
            work.insert(new!(Issue { name: B, label: LABEL })).await.map(drop),
            work.insert(new!(Issue { name: "orgs/o/projects/p/issues/-" })).await.map(drop),
            work.edit(A, |it: &mut Issue| Ok(it.label = LABEL.into())).await.map(drop),
            work.edit(A, |it: &mut Issue| Ok(it.name = B.into())).await.map(drop),
            work.remove::<Issue>(A, false).await.map(drop),
            work.remove::<Settings>(SETTINGS, false).await.map(drop),
            work.soft_delete::<Comment>(COMMENT, false).await.map(drop),
            work.undelete::<Issue>(A).await.map(drop),
            work.get::<Issue>(ORG).await.map(drop),
            work.find(PROJECT, &unmapped, 1).await.map(drop),
        ];
        work.insert(new!(Issue { name: C })).await?;
        Ok(codes.map(|it| format!("{:?}", it.unwrap_err().code())).join(" "))
    };
    let expected = "NotFound AlreadyExists FailedPrecondition InvalidArgument FailedPrecondition \
                    Internal FailedPrecondition Internal Internal AlreadyExists InvalidArgument Internal";
    assert_eq!(app.store.work(task).await.unwrap(), expected);
    assert_eq!(app.rows("issues").await, [A, C]);
}

async fn a_swallowed_failure_commits_nothing<DB: Db>(app: &App<DB>) {
    let task = async |work: &mut Work<'_, DB>| {
        work.insert(new!(Issue { name: A, key: "k" })).await?;
        assert_eq!(refusal(work.insert(new!(Issue { name: B, key: "k" })).await), TAKEN);
        assert_eq!(refusal(work.get::<Issue>(A).await), TAKEN);
        Ok(())
    };
    assert_eq!(refusal(app.store.work(task).await), TAKEN);
    assert_eq!(app.rows("issues").await, [""; 0]);

    // SQLite undoes only the statement, and PostgreSQL the transaction. The result must say which.
    let task = async |work: &mut Work<'_, DB>| {
        work.insert(new!(Issue { name: A })).await?;
        DB::run_sql(work.connection().await?, "SELECT nonsense").await.unwrap_err();
        Ok(())
    };
    assert_eq!(app.store.work(task).await.is_ok(), app.rows("issues").await == [A]);
}

async fn an_abandoned_write_commits_nothing<DB: Db>(app: &App<DB>) {
    let (scripted, _) = crate::hooks::Script::on(app);
    let task = async |work: &mut Work<'_, DB>| {
        work.insert(new!(Issue { name: A })).await?;
        let mut write = pin!(work.insert(new!(Issue { name: B, title: "hang" })));
        let is_pending = |context: &mut std::task::Context<'_>| {
            Poll::Ready(write.as_mut().poll(context).is_pending())
        };
        assert!(std::future::poll_fn(is_pending).await);
        Ok(())
    };
    assert_eq!(scripted.store.work(task).await.unwrap_err().reason(), "WORK_ABANDONED");
    assert_eq!(app.rows("issues").await, [""; 0]);
}

async fn work_sees_its_own_deletes<DB: Db>(app: &App<DB>) {
    app.add(&[A, LABEL]).await;
    let task = async |work: &mut Work<'_, DB>| {
        let comment = new!(Comment { name: COMMENT });
        work.insert(new!(Issue { name: B, label: LABEL })).await?;
        work.remove::<Issue>(B, false).await?;
        work.remove::<Label>(LABEL, false).await?;
        let dangling = work.insert(new!(Issue { name: B, label: LABEL })).await;
        assert_eq!(refusal(dangling), "FailedPrecondition REFERENCE_NOT_FOUND label");

        work.insert(comment.clone()).await?;
        work.soft_delete::<Project>(PROJECT, true).await?;
        let frozen = work.remove::<Comment>(COMMENT, false).await;
        assert_eq!(refusal(frozen), "FailedPrecondition ANCESTOR_DELETED");
        work.remove::<Org>(ORG, true).await?;
        assert_eq!(refusal(work.insert(comment).await), MISSING);
        Ok(())
    };
    app.store.work(task).await.unwrap();
    assert_eq!(app.rows("comments").await, [""; 0]);
}

async fn own_statements_share_the_transaction<DB: Db>(app: &App<DB>) {
    app.sql("CREATE TABLE outbox (line text)").await;
    for line in ["kept", "undone"] {
        let task = async |work: &mut Work<'_, DB>| {
            let insert = format!("INSERT INTO outbox VALUES ('{line}')");
            DB::run_sql(work.connection().await?, &insert).await?;
            work.insert(new!(Label { name: LABEL })).await
        };
        assert_eq!(app.store.work(task).await.is_ok(), line == "kept");
    }
    assert_eq!(app.sql("SELECT line FROM outbox").await, ["kept"]);
}

#[test]
fn a_change_says_its_kind_and_its_fields() {
    let outline = |change: Change<Issue>| {
        (format!("{:?} {}", change.kind(), change.changed()), change.into_resource())
    };
    let (said, issue) = outline(Change::create(new!(Issue { name: A, closed: true })).unwrap());
    assert_eq!(said, "Create closed,etag,name,update_time");
    let tag = |it: &mut Issue| Ok(_ = it.tags.insert("k".into(), "v".into()));
    let (said, issue) = outline(Change::update(issue, tag).unwrap());
    assert_eq!(said, "Update etag,tags,update_time");
    let (said, issue) = outline(Change::update(issue, tag).unwrap());
    assert_eq!(said, "Nothing ");
    let (said, issue) = outline(Change::soft_delete(issue).unwrap());
    assert_eq!(said, "SoftDelete delete_time,etag,update_time");
    assert!(Change::update(issue.clone(), tag).is_err());
    assert!(Change::soft_delete(issue.clone()).is_err());
    let (said, issue) = outline(Change::undelete(issue).unwrap());
    assert_eq!(said, "Undelete delete_time,etag,update_time");
    assert_eq!(outline(Change::remove(issue)).0, "Remove ");
}
