//! `Access`, `visible` and `writable`.

use std::sync::{Arc, Mutex};

use prost_aip_sqlx::{Access, Anyone, Call};
use store_tests::tracker::tracker_store::TrackerHandlers;
use tonic::Request;

use crate::support::*;

on_both!(
    access_comes_before_all_else,
    access_sees_each_call_once_with_its_names,
    a_hidden_resource_acts_as_a_missing_one,
    all_below_a_hidden_resource_is_hidden,
    a_taken_name_or_key_shows,
    a_hidden_child_or_referrer_blocks_a_delete,
    a_write_that_hides_its_resource_returns_it,
    a_callers_id_is_only_a_value,
    visible_needs_a_column_for_each_field,
    a_stale_column_lets_no_row_through,
    writable_guards_fields,
    an_empty_mask_refuses_every_write,
);

async fn access_comes_before_all_else<DB: Db>(app: &App<DB>) {
    let nobody = &Client { user: "nobody", ..app.ann.clone() };
    app.store.pool().close().await;
    for refused in [
        get(nobody, "nonsense").await.map(drop),
        nobody.send(ListOrgsRequest::default()).await.map(drop),
        nobody.send(CreateIssueRequest::default()).await.map(drop),
        nobody.send(UpdateIssueRequest::default()).await.map(drop),
        nobody.send(BatchDeleteIssuesRequest::default()).await.map(drop),
        nobody.send(CloseIssueRequest::default()).await.map(drop),
        nobody.send(ExportIssueRequest::default()).await,
        send!(nobody, CreateCommentRequest { notify: true }).map(drop),
        send!(nobody, GetOrgRequest { name: "orgs/mine" }).map(drop),
    ] {
        assert_eq!(refusal(refused), "Unauthenticated");
    }
    // Validation is next, and needs no database.
    assert_eq!(invalid(get(&app.ann, "nonsense").await), "name");
    assert_eq!(invalid(create(&app.ann, "orgs/o/issues/a", "").await), "parent");
    assert_eq!(refusal(get(&app.ann, A).await), "Unavailable DATABASE_UNAVAILABLE");
}

#[derive(Clone, Default)]
struct Spy(Arc<Mutex<Vec<String>>>);

#[tonic::async_trait]
impl Access for Spy {
    async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
        let line = format!("{} {:?} {}", call.rpc(), call.verb(), call.names().join(" "));
        self.0.lock().unwrap().push(line);
        Anyone.authorize(call).await
    }
}

async fn access_sees_each_call_once_with_its_names<DB: Db>(app: &App<DB>) {
    let spy = Spy::default();
    let App { ann, store, .. } =
        &app.serving(DB::layout().builder(app.store.pool()).build(spy.clone()).unwrap());
    send!(ann, GetOrgRequest { name: ORG }).unwrap();
    ann.send(ListOrgsRequest::default()).await.unwrap();
    let requests = [A, B].map(|name| upsert(new!(Issue { name })));
    send!(ann, BatchUpdateIssuesRequest { parent: PROJECT, requests }).unwrap();
    send!(ann, CopyIssueRequest { name: A, destination: C }).unwrap();
    // No generated service stands in front of these two.
    let request = Request::new(new!(GetOrgRequest { name: ORG }));
    assert_eq!(Caller::of(&request).unwrap_err().code(), Code::Internal);
    TrackerHandlers::get_org(store, request).await.unwrap();
    store.edit(Request::new(new!(CloseIssueRequest { name: A })), |_, _| Ok(())).await.unwrap();
    let expected = [
        format!("GetOrg Get {ORG}"),
        "ListOrgs List ".into(),
        format!("BatchUpdateIssues Update {PROJECT} {A} {B}"),
        format!("CopyIssue Custom {A} {C}"),
        format!("GetOrg Get {ORG}"),
        format!("CloseIssue Custom {A}"),
    ];
    assert_eq!(*spy.0.lock().unwrap(), expected);
}

async fn a_hidden_resource_acts_as_a_missing_one<DB: Db>(app @ App { ann, bob, .. }: &App<DB>) {
    app.hide(&[A]).await;
    app.add(&[B]).await;
    assert_eq!(refusal(get(bob, A).await), MISSING);
    let masked = send!(bob, GetIssueRequest { name: A, read_mask: paths("title") });
    assert_eq!(refusal(masked), MISSING);
    let stale = patch(new!(Issue { name: A, etag: "stale" }), "title");
    assert_eq!(refusal(bob.send(stale).await), MISSING);
    assert_eq!(refusal(send!(bob, DeleteIssueRequest { name: A })), MISSING);
    assert_eq!(refusal(send!(bob, UndeleteIssueRequest { name: A })), MISSING);
    let forgiven = send!(bob, DeleteIssueRequest { name: A, allow_missing: true });
    assert!(!forgiven.unwrap().private);
    assert_eq!(under(bob, PROJECT).await, "b");
    assert_eq!(under(ann, PROJECT).await, "a b");
    let escape = new!(ListIssuesRequest { parent: PROJECT, filter: "private OR NOT private" });
    assert_eq!(listed(bob, escape).await, "b");
}

async fn all_below_a_hidden_resource_is_hidden<DB: Db>(app @ App { ann, bob, .. }: &App<DB>) {
    let (issue, comment) = ("orgs/o/projects/q/issues/x", "orgs/o/projects/q/issues/x/comments/y");
    app.hide(&[OTHER]).await;
    app.add(&[issue, comment, A, COMMENT]).await;
    assert_eq!(refusal(send!(bob, GetCommentRequest { name: comment })), MISSING);
    assert_eq!(
        refusal(send!(bob, GetSettingsRequest { name: format!("{OTHER}/settings") })),
        MISSING
    );
    assert_eq!(refusal(send!(bob, ListCommentsRequest { parent: issue })), MISSING);
    assert_eq!(refusal(send!(bob, DeleteCommentRequest { name: comment })), MISSING);
    assert_eq!(refusal(create(bob, comment, "").await), MISSING);
    assert_eq!(refusal(bob.send(upsert(new!(Issue { name: issue }))).await), MISSING);
    assert_eq!(under(bob, "orgs/-/projects/-").await, "a");
    for (client, expected) in [(bob, "m"), (ann, "m y")] {
        let page = send!(client, ListCommentsRequest { parent: "orgs/o/projects/-/issues/-" });
        assert_eq!(ids(&page.unwrap().comments), expected);
    }
}

async fn a_taken_name_or_key_shows<DB: Db>(App { ann, bob, .. }: &App<DB>) {
    let hidden = new!(Issue { name: A, key: "k3y", private: true, owner: "ann" });
    let stored = ann.send(creation(hidden)).await.unwrap();
    assert_eq!(refusal(create(bob, A, "").await), DENIED);
    assert_eq!(refusal(bob.send(upsert(new!(Issue { name: A }))).await), DENIED);
    let taken = bob.send(creation(new!(Issue { name: B, key: "k3y" }))).await;
    assert!(!format!("{taken:?}").contains("issues/a"), "{taken:?}");
    assert_eq!(refusal(taken), "AlreadyExists VALUE_TAKEN issue.key");
    assert_eq!(get(ann, A).await.unwrap(), stored);
}

async fn a_hidden_child_or_referrer_blocks_a_delete<DB: Db>(app @ App { ann, bob, .. }: &App<DB>) {
    app.add(&[A, LABEL]).await;
    app.hide(&[COMMENT]).await;
    let blocked = send!(bob, DeleteIssueRequest { name: A });
    assert_eq!(refusal(blocked), "FailedPrecondition RESOURCE_HAS_CHILDREN");
    assert_eq!(refusal(send!(bob, DeleteIssueRequest { name: A, force: true })), DENIED);
    assert_eq!(refusal(send!(bob, DeleteOrgRequest { name: ORG, force: true })), DENIED);

    let referrer = new!(Issue { name: B, label: LABEL, private: true, owner: "ann" });
    ann.send(creation(referrer)).await.unwrap();
    let blocked = send!(bob, DeleteLabelRequest { name: LABEL });
    assert!(!format!("{blocked:?}").contains("issues/b"), "{blocked:?}");
    assert_eq!(refusal(blocked), "FailedPrecondition RESOURCE_REFERENCED");
    send!(ann, DeleteOrgRequest { name: ORG, force: true }).unwrap();
}

async fn a_write_that_hides_its_resource_returns_it<DB: Db>(app @ App { bob, .. }: &App<DB>) {
    app.add(&[A]).await;
    let given = patch(new!(Issue { name: A, private: true, owner: "ann" }), "private,owner");
    let given = UpdateIssueRequest { request_id: ID.into(), ..given };
    let first = bob.send(given.clone()).await.unwrap();
    assert_eq!(first.owner, "ann");
    assert_eq!(refusal(get(bob, A).await), MISSING);
    assert_eq!(bob.send(given).await.unwrap(), first);
    create(bob, B, "ann").await.unwrap();
}

async fn a_callers_id_is_only_a_value<DB: Db>(app: &App<DB>) {
    app.hide(&[A]).await;
    for user in ["*", "a*", "ANN", "\" OR private OR owner = \"", "' OR 1=1 --", "%"] {
        let client = &Client { user, ..app.bob.clone() };
        assert_eq!(refusal(get(client, A).await), MISSING);
        assert_eq!(under(client, PROJECT).await, "");
    }
}

async fn visible_needs_a_column_for_each_field<DB: Db>(app: &App<DB>) {
    app.add(&[A, COMMENT]).await;
    for (filter, field) in [("body = x", "body"), ("comment_count = 1", "comment_count")] {
        let App { bob, .. } = &app.with(layout::issues(), Sees(filter));
        for refused in [
            get(bob, A).await.map(drop),
            send!(bob, ListIssuesRequest { parent: PROJECT }).map(drop),
            send!(bob, GetCommentRequest { name: COMMENT }).map(drop),
            send!(bob, DeleteOrgRequest { name: ORG, force: true }),
        ] {
            assert!(!refused.as_ref().unwrap_err().message().contains(field));
            assert_eq!(refusal(refused), "Internal INVALID_RULE");
        }
        let warnings = crate::log::take("WARN");
        assert!(warnings.len() == 4 && warnings.iter().all(|it| it.contains(field)));
    }
    let broken = app.with(layout::issues(), Sees("nope = ("));
    assert_eq!(refusal(get(&broken.bob, A).await), "Internal INVALID_RULE");
}

struct Sees(&'static str);

impl<DB: Db> Rules<Issue, DB> for Sees {
    fn visible(&self, _: &Caller) -> Result<Filter<Issue>, prost_aip::Error> {
        Filter::parse(self.0)
    }
}

async fn a_stale_column_lets_no_row_through<DB: Db>(app @ App { bob, .. }: &App<DB>) {
    app.hide(&[A, B]).await;
    app.add(&[C]).await;
    app.sql("UPDATE issues SET private = FALSE").await;
    assert_eq!(refusal(get(bob, A).await), MISSING);
    let batch = send!(bob, BatchGetIssuesRequest { names: [A.to_owned()] });
    assert_eq!(batch.unwrap_err().code(), Code::NotFound);
    let first = send!(bob, ListIssuesRequest { parent: PROJECT, page_size: 2 }).unwrap();
    let page_token = first.next_page_token;
    let second = send!(bob, ListIssuesRequest { parent: PROJECT, page_token }).unwrap();
    assert_eq!(ids(&[first.issues, second.issues].concat()), "c");
}

/// `ann` writes a few fields of an open issue, and `bob` none.
struct Writers;

impl<DB: Db> Rules<Issue, DB> for Writers {
    fn writable(&self, caller: &Caller, stored: Option<&Issue>) -> Mask<Issue> {
        match caller.id() {
            "root" => Mask::all(),
            "ann" if !stored.is_some_and(|it| it.closed) => mask!(Issue: title, body),
            _ => mask!(Issue:),
        }
    }
}

async fn writable_guards_fields<DB: Db>(app: &App<DB>) {
    let App { ann, root, .. } = &app.with(layout::issues(), Writers);
    let outside = |field| format!("PermissionDenied FIELD_NOT_WRITABLE issue.{field}");
    let urgent = new!(Issue { name: A, title: "t", priority: 9 });
    assert_eq!(refusal(ann.send(creation(urgent.clone())).await), outside("priority"));
    assert_eq!(refusal(ann.send(upsert(urgent.clone())).await), outside("priority"));
    ann.send(creation(new!(Issue { name: B, title: "t", closed: true }))).await.unwrap();
    root.send(creation(Issue { secret: "s".into(), ..urgent.clone() })).await.unwrap();

    // A field that keeps its value is not written.
    ann.send(patch(Issue { body: "b".into(), ..urgent }, "body,priority")).await.unwrap();
    let lowered = ann.send(patch(new!(Issue { name: A }), "priority")).await;
    assert_eq!(refusal(lowered), outside("priority"));
    for secret in ["s", "wrong", ""] {
        let guess = ann.send(patch(new!(Issue { name: A, secret }), "secret")).await;
        assert_eq!(refusal(guess), outside("secret"));
    }
    let sent = ann.send(patch(new!(Issue { name: A, secret: "s" }), "")).await;
    assert_eq!(refusal(sent), outside("secret"));

    send!(ann, CloseIssueRequest { name: A }).unwrap();
    assert_eq!(refusal(ann.send(patch(new!(Issue { name: A }), "body")).await), DENIED);
    send!(ann, DeleteIssueRequest { name: B }).unwrap();
    send!(ann, UndeleteIssueRequest { name: B }).unwrap();
}

async fn an_empty_mask_refuses_every_write<DB: Db>(app: &App<DB>) {
    let App { bob, root, .. } = &app.with(layout::issues(), Writers);
    app.add(&[A, B]).await;
    send!(root, DeleteIssueRequest { name: B }).unwrap();
    assert_eq!(refusal(create(bob, C, "").await), DENIED);
    assert_eq!(refusal(bob.send(patch(new!(Issue { name: A }), "title")).await), DENIED);
    assert_eq!(refusal(send!(bob, DeleteIssueRequest { name: A, etag: "stale" })), DENIED);
    assert_eq!(refusal(send!(bob, UndeleteIssueRequest { name: B })), DENIED);
    assert_eq!(refusal(send!(bob, CloseIssueRequest { name: A })), DENIED);
    assert_eq!(refusal(send!(bob, CopyIssueRequest { name: A, destination: C })), DENIED);
    // Validation and the load come first.
    assert_eq!(invalid(bob.send(patch(new!(Issue { name: A }), "nope")).await), "update_mask");
    assert_eq!(refusal(send!(bob, DeleteIssueRequest { name: C })), MISSING);
    assert_eq!(refusal(create(bob, "orgs/o/projects/q/issues/a", "").await), MISSING);
}
