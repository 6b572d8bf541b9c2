//! `migrate`, `schema` and `check`.

use sqlx::pool::PoolOptions;

use crate::family::Maker;
use crate::support::*;

on_both!(
    replicas_migrate_an_empty_database_at_once,
    replicas_add_a_column_a_key_and_singletons_at_once,
    the_schema_is_what_migrate_makes,
    a_key_that_stored_rows_break_is_refused,
    a_rename_or_another_type_is_refused_before_any_change,
);

/// Each has a pool of its own, with one connection.
async fn migrate_together<DB: Db>(app: &App<DB>, layout: impl Fn() -> Layout<DB>) {
    let mut replicas = tokio::task::JoinSet::new();
    for _ in 0..4 {
        let options = (*app.store.pool().connect_options()).clone();
        let pool = PoolOptions::new().max_connections(1).connect_lazy_with(options);
        let store = layout().builder(&pool).build(Header).unwrap();
        replicas.spawn(async move { store.migrate().await.and(store.check().await) });
    }
    replicas.join_all().await.into_iter().for_each(Result::unwrap);
}

async fn replicas_migrate_an_empty_database_at_once<DB: Db>(_: &App<DB>) {
    let app = App::<DB>::empty().await;
    assert_eq!(app.store.check().await.unwrap_err().reason(), "SCHEMA_MISMATCH");
    assert_eq!(refusal(get(&app.ann, A).await), "Internal DATABASE_ERROR");
    migrate_together(&app, DB::layout).await;
    app.add(&[ORG, PROJECT, A]).await;
    crate::log::take("");
    app.store.migrate().await.unwrap();
    assert_eq!(crate::log::take("INFO"), [""; 0]);
}

async fn replicas_add_a_column_a_key_and_singletons_at_once<DB: Db>(_: &App<DB>) {
    let app = App::<DB>::empty().await;
    let projects = Table::new("projects", mask!(Project: private, owner)).unwrap();
    let layout = DB::layout().with(projects, Private).without::<Settings>();
    let builder = layout.builder(app.store.pool()).without_table::<Settings>();
    let old = app.serving(builder.build(Header).unwrap());
    old.store.migrate().await.unwrap();
    old.add(&[ORG]).await;
    for id in 0..130 {
        let project = new!(Project { name: format!("{PROJECT}{id}"), title: format!("t{id}") });
        send!(old.ann, UpdateProjectRequest { project, allow_missing: true }).unwrap();
    }
    send!(old.ann, DeleteProjectRequest { name: format!("{PROJECT}9") }).unwrap();

    let layout = || {
        let projects = layout::projects().with_unique("title").unwrap();
        DB::layout().with(projects, Private).with(layout::settings(), Maker)
    };
    migrate_together(&app, layout).await;
    let App { ann, store, .. } = &app.laid_out(layout());
    let found = send!(ann, ListProjectsRequest { parent: ORG, filter: "title = t77" });
    assert_eq!(ids(&found.unwrap().projects), "p77");
    let twin =
        send!(ann, CreateProjectRequest { parent: ORG, project: new!(Project { title: "t9" }) });
    assert_eq!(refusal(twin), "AlreadyExists VALUE_TAKEN project.title");
    assert_eq!(app.rows("settings").await.len(), 130);
    let settings = send!(ann, GetSettingsRequest { name: format!("{PROJECT}9/settings") });
    assert_eq!(settings.unwrap().maker, r#"true for """#);

    // The older server still works, and drops nothing. `fill` makes up for it.
    old.store.migrate().await.unwrap();
    let project = new!(Project { name: OTHER, title: "late" });
    send!(old.ann, UpdateProjectRequest { project, allow_missing: true }).unwrap();
    assert_eq!(store.fill().await.unwrap(), 1);
    assert_eq!(app.rows("settings").await.len(), 131);
    let found = send!(ann, ListProjectsRequest { parent: ORG, filter: "title = late" });
    assert_eq!(ids(&found.unwrap().projects), "q");
}

async fn the_schema_is_what_migrate_makes<DB: Db>(migrated: &App<DB>) {
    let app = App::<DB>::empty().await;
    app.sql(&app.store.schema()).await;
    app.store.check().await.unwrap();
    app.add(&[ORG, PROJECT, A]).await;
    migrated.sql(&app.store.schema()).await;
    assert_eq!(migrated.rows("projects").await, [PROJECT]);
}

async fn a_key_that_stored_rows_break_is_refused<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    let note = |name: &str, text: &str| {
        ann.send(new!(UpdateNoteRequest { note: new!(Note { name, text }), allow_missing: true }))
    };
    for name in ["orgs/o/notes/a", "orgs/o/notes/b"] {
        note(name, "s3cret").await.unwrap();
    }
    // The key's column is new too, so the clash shows only once that is filled.
    let notes = Table::new("notes", mask!(Note: private, owner, issue, text)).unwrap();
    let new = app.with(notes.with_unique("text").unwrap(), Private);
    for _ in 0..2 {
        let error = new.store.migrate().await.unwrap_err();
        assert_eq!(error.code(), Code::AlreadyExists, "{error}");
        assert!(error.to_string().contains("notes"), "{error}");
    }
    note("orgs/o/notes/b", "other").await.unwrap();
    new.store.migrate().await.unwrap();
    let twin =
        send!(new.ann, CreateNoteRequest { parent: ORG, note: new!(Note { text: "other" }) });
    assert_eq!(refusal(twin), "AlreadyExists VALUE_TAKEN note.text");
}

async fn a_rename_or_another_type_is_refused_before_any_change<DB: Db>(app: &App<DB>) {
    let renamed = layout::labels().with_stored_names("tracker.Label", &[(5, "grade")]).unwrap();
    let comments = || Table::new("comments", mask!(Comment: private, owner, text)).unwrap();
    app.sql("ALTER TABLE comments ADD COLUMN text bigint").await;
    for (layout, named) in [
        (DB::layout().with(renamed, Private), "grade"),
        (DB::layout().with(comments(), Private), "text"),
    ] {
        let layout = layout.with(Table::new("fresh", mask!(Org:)).unwrap(), Private);
        let error = app.laid_out(layout).store.migrate().await.unwrap_err();
        assert!(
            error.reason() == "SCHEMA_MISMATCH" && error.to_string().contains(named),
            "{error}"
        );
        let mut connection = app.store.pool().acquire().await.unwrap();
        DB::run_sql(&mut connection, "SELECT 1 FROM fresh").await.unwrap_err();
    }
}
