//! Parents, children and singletons, and the tables that they need.

use prost_aip::PageTokens;
use prost_aip_sqlx::RequestLog;

use crate::support::*;

on_both!(
    a_missing_ancestor_is_not_found,
    nothing_changes_below_a_deleted_ancestor,
    force_removes_all_below_and_nothing_beside,
    a_resource_can_have_two_types_of_parent,
    a_singleton_comes_and_goes_with_its_parent,
    a_new_parent_does_not_inherit_a_singleton,
    a_singleton_without_a_row_reads_as_empty,
    a_singletons_hooks_run_as_the_server,
    a_missing_table_is_named,
    a_parent_can_be_kept_elsewhere,
    tables_that_clash_are_refused,
);

const HAS_CHILDREN: &str = "FailedPrecondition RESOURCE_HAS_CHILDREN";
const FROZEN: &str = "FailedPrecondition ANCESTOR_DELETED";

async fn a_missing_ancestor_is_not_found<DB: Db>(App { ann, .. }: &App<DB>) {
    // The store checks in another way once it knows that a table has no hooks.
    create(ann, LABEL, "").await.unwrap();
    assert_eq!(create(ann, LABEL, "").await.unwrap_err().code(), Code::AlreadyExists);
    for (name, named) in [(COMMENT, A), ("orgs/x/projects/p/labels/l", "orgs/x")] {
        let refused = create(ann, name, "").await;
        assert!(refused.as_ref().unwrap_err().message().contains(&format!("{named:?}")));
        assert_eq!(refusal(refused), MISSING);
    }
    for parent in [OTHER, "orgs/x/projects/-"] {
        assert_eq!(refusal(send!(ann, ListIssuesRequest { parent })), MISSING);
    }
    assert_eq!(under(ann, PROJECT).await, "");
    assert_eq!(under(ann, "orgs/-/projects/q").await, "");
}

async fn nothing_changes_below_a_deleted_ancestor<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    app.add(&[A, B, COMMENT, LABEL]).await;
    send!(ann, DeleteIssueRequest { name: B }).unwrap();
    assert_eq!(refusal(send!(ann, DeleteProjectRequest { name: PROJECT })), HAS_CHILDREN);
    send!(ann, DeleteProjectRequest { name: PROJECT, force: true }).unwrap();
    let settings = new!(Settings { name: SETTINGS, motto: "m" });
    for refused in [
        create(ann, C, "").await,
        create(ann, "orgs/o/projects/p/labels/k", "").await,
        ann.send(upsert(new!(Issue { name: A, title: "t" }))).await.map(drop),
        ann.send(upsert(new!(Issue { name: C }))).await.map(drop),
        send!(ann, DeleteCommentRequest { name: COMMENT }),
        send!(ann, UndeleteIssueRequest { name: B }).map(drop),
        send!(ann, CloseIssueRequest { name: A }).map(drop),
        send!(ann, UpdateSettingsRequest { settings }).map(drop),
    ] {
        assert_eq!(refusal(refused), FROZEN);
    }
    send!(ann, GetCommentRequest { name: COMMENT }).unwrap();
    for parent in [PROJECT, "orgs/o/projects/-"] {
        assert_eq!(under(ann, parent).await, "");
        assert_eq!(
            listed(ann, new!(ListIssuesRequest { parent, show_deleted: true })).await,
            "a b"
        );
    }
    for (show_deleted, count) in [(false, 0), (true, 1)] {
        let page = send!(ann, ListCommentsRequest { parent: A, show_deleted }).unwrap();
        assert_eq!(page.total_size, count);
    }
    send!(ann, UndeleteProjectRequest { name: PROJECT }).unwrap();
    assert_eq!(under(ann, PROJECT).await, "a");
}

async fn force_removes_all_below_and_nothing_beside<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    app.add(&[A, COMMENT, LABEL, "orgs/o/notes/n", "orgs/o/projects/p/notes/n"]).await;
    // Their names sort right before and after those under `orgs/o`.
    app.add(&["orgs/o-a", "orgs/o-a/projects/p", "orgs/o0", "orgs/o0/notes/n"]).await;
    ann.send(patch(new!(Issue { name: A, label: LABEL }), "label")).await.unwrap();
    send!(ann, DeleteProjectRequest { name: PROJECT, force: true }).unwrap();
    send!(ann, DeleteNoteRequest { name: "orgs/o/notes/n" }).unwrap();
    assert_eq!(refusal(send!(ann, DeleteOrgRequest { name: ORG })), HAS_CHILDREN);
    send!(ann, DeleteOrgRequest { name: ORG, force: true }).unwrap();
    let mut left = Vec::new();
    for table in ["projects", "settings", "labels", "issues", "comments", "notes"] {
        left.extend(app.rows(table).await);
    }
    assert_eq!(left, ["orgs/o-a/projects/p", "orgs/o-a/projects/p/settings", "orgs/o0/notes/n"]);
}

async fn a_resource_can_have_two_types_of_parent<DB: Db>(app @ App { ann, bob, .. }: &App<DB>) {
    app.hide(&[OTHER]).await;
    app.add(&["orgs/o/notes/a", "orgs/o/projects/p/notes/b", "orgs/o/projects/q/notes/c"]).await;
    for (parent, expected) in
        [(ORG, "a"), ("orgs/-", "a"), (PROJECT, "b"), ("orgs/-/projects/-", "b")]
    {
        assert_eq!(ids(&send!(bob, ListNotesRequest { parent }).unwrap().notes), expected);
    }
    for name in ["orgs/x/notes/a", "orgs/o/projects/x/notes/a", "orgs/o/projects/q/notes/a"] {
        assert_eq!(refusal(create(bob, name, "").await), MISSING);
    }
    assert_eq!(refusal(send!(ann, DeleteProjectRequest { name: PROJECT })), HAS_CHILDREN);
    app.store.work(async |work| work.remove::<Project>(PROJECT, true).await).await.unwrap();
    assert_eq!(app.rows("notes").await, ["orgs/o/notes/a", "orgs/o/projects/q/notes/c"]);
}

async fn a_singleton_comes_and_goes_with_its_parent<DB: Db>(app @ App { ann, bob, .. }: &App<DB>) {
    assert_eq!(app.rows("settings").await, [SETTINGS]);
    let settings = new!(Settings { name: SETTINGS, motto: "m", private: true, owner: "ann" });
    send!(ann, UpdateSettingsRequest { settings: settings.clone() }).unwrap();
    assert_eq!(send!(ann, GetSettingsRequest { name: SETTINGS }).unwrap(), settings);
    assert_eq!(refusal(send!(bob, GetSettingsRequest { name: SETTINGS })), MISSING);

    send!(bob, DeleteProjectRequest { name: PROJECT }).unwrap();
    assert_eq!(app.rows("settings").await, [SETTINGS]);
    app.store.work(async |work| work.remove::<Project>(PROJECT, false).await).await.unwrap();
    assert_eq!(app.rows("settings").await, [""; 0]);
    assert_eq!(refusal(send!(ann, GetSettingsRequest { name: SETTINGS })), MISSING);
    assert_eq!(refusal(send!(ann, UpdateSettingsRequest { settings })), MISSING);

    let project = new!(Project { name: PROJECT });
    send!(bob, UpdateProjectRequest { project, allow_missing: true }).unwrap();
    assert_eq!(app.rows("settings").await, [SETTINGS]);
    assert_eq!(send!(bob, GetSettingsRequest { name: SETTINGS }).unwrap().motto, "");
}

async fn a_new_parent_does_not_inherit_a_singleton<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    send!(ann, UpdateSettingsRequest { settings: new!(Settings { name: SETTINGS, motto: "m" }) })
        .unwrap();
    // As a server without the singleton's table would.
    app.sql("DELETE FROM projects").await;
    create(ann, PROJECT, "").await.unwrap();
    assert_eq!(send!(ann, GetSettingsRequest { name: SETTINGS }).unwrap().motto, "");
}

async fn a_singleton_without_a_row_reads_as_empty<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    app.sql("DELETE FROM settings").await;
    let blank = send!(ann, GetSettingsRequest { name: SETTINGS }).unwrap();
    assert_eq!(blank, new!(Settings { name: SETTINGS }));
    assert_eq!(app.rows("settings").await, [""; 0]);
    let update = |settings| ann.send(new!(UpdateSettingsRequest { settings }));
    let (first, second) = tokio::join!(
        update(Settings { motto: "m".into(), ..blank.clone() }),
        update(Settings { owner: "o".into(), ..blank })
    );
    first.and(second).unwrap();
    let stored = send!(ann, GetSettingsRequest { name: SETTINGS }).unwrap();
    assert_eq!((&*stored.motto, &*stored.owner), ("m", "o"));
}

pub struct Maker;

#[tonic::async_trait]
impl<DB: Db> Rules<Settings, DB> for Maker {
    fn writable(&self, _: &Caller, _: Option<&Settings>) -> Mask<Settings> {
        mask!(Settings:)
    }

    async fn before_write(
        &self,
        work: &mut Work<'_, DB>,
        change: Change<Settings>,
    ) -> Result<Change<Settings>, Error> {
        let maker = format!("{} for {:?}", work.is_server(), work.caller().id());
        Ok(change.edit(|settings| Ok(settings.maker = maker))?)
    }
}

async fn a_singletons_hooks_run_as_the_server<DB: Db>(app: &App<DB>) {
    let App { ann, .. } = &app.with(layout::settings(), Maker);
    // Not even a parent that its maker cannot see is left without one.
    create(ann, OTHER, "bob").await.unwrap();
    let made = send!(app.bob, GetSettingsRequest { name: format!("{OTHER}/settings") });
    assert_eq!(made.unwrap().maker, r#"true for "ann""#);
}

async fn a_missing_table_is_named<DB: Db>(app: &App<DB>) {
    tracker_store::check(&app.store).unwrap();
    app.add(&[A, COMMENT]).await;
    let App { ann, store, .. } = &app.laid_out(DB::layout().without::<Comment>().without::<Org>());
    let said = tracker_store::check(store).unwrap_err().to_string();
    assert!(said.contains("tracker.Comment") && said.contains("tracker.Org"), "{said}");
    assert_eq!(refusal(create(ann, "orgs/x/projects/p", "").await), "Internal TABLE_MISSING");

    let App { ann, store, .. } = &app.laid_out(DB::layout().without::<Comment>());
    for refused in [
        send!(ann, GetCommentRequest { name: COMMENT }).map(drop),
        send!(ann, DeleteOrgRequest { name: ORG, force: true }),
        send!(ann, DeleteIssueRequest { name: A }).map(drop),
        store
            .work(async |work| work.get::<Comment>(COMMENT).await)
            .await
            .map(drop)
            .map_err(Into::into),
    ] {
        assert_eq!(refusal(refused), "Internal TABLE_MISSING");
    }
    get(ann, A).await.unwrap();
}

async fn a_parent_can_be_kept_elsewhere<DB: Db>(app: &App<DB>) {
    let builder = DB::layout().without::<Org>().builder(app.store.pool()).without_table::<Org>();
    let App { ann, store, .. } = &app.serving(builder.build(Header).unwrap());
    tracker_store::check(store).unwrap();
    create(ann, "orgs/x/projects/p", "").await.unwrap();
    assert_eq!(send!(ann, ListProjectsRequest { parent: "orgs/y" }).unwrap().projects, []);
    assert_eq!(refusal(send!(ann, GetOrgRequest { name: ORG })), "Internal TABLE_MISSING");
}

async fn tables_that_clash_are_refused<DB: Db>(app: &App<DB>) {
    let start = || Store::builder(app.store.pool().clone(), PageTokens::new([0; 32]));
    let orgs = |name| Table::new(name, mask!(Org:)).unwrap();
    for (builder, named) in [
        (start().table(orgs("a")).table(orgs("b")), "two tables"),
        (start().table(orgs("labels")).table(layout::labels()), "`labels`"),
        (start().table(orgs("log")).request_log(RequestLog::new("log").unwrap()), "`log`"),
        (start().table(layout::settings()), "tracker.Label"),
    ] {
        let said = builder.build(Header).unwrap_err().to_string();
        assert!(said.contains(named), "{said}");
    }
    app.store.check().await.unwrap();
}
