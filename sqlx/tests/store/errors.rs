//! What each failure of a database tells the client.

use change_tests::library::*;
use futures_util::future::{join, join_all};
use prost_aip::prelude::*;
use prost_aip_sqlx::{Error, Table};
use sqlx::{Postgres, Sqlite};
use tonic::{Code, Status};

use crate::support::*;

on_both!(
    a_foreign_key_of_the_users_blames_no_parent,
    a_delete_that_a_key_restricts_is_refused,
    an_error_has_the_domain_of_the_api,
);

async fn a_foreign_key_of_the_users_blames_no_parent<DB: Db>(db: Library<DB>) {
    db.sql("CREATE TABLE owners (id integer PRIMARY KEY); INSERT INTO owners VALUES (1)").await;
    db.sql("ALTER TABLE books ADD COLUMN owner integer DEFAULT 1 REFERENCES owners").await;
    db.sql("DELETE FROM owners").await;
    let under = |shelf: &str| CreateBookRequest { parent: shelf.into(), ..create("dune") };
    for (shelf, expected) in
        [("shelves/a", Code::FailedPrecondition), ("shelves/b", Code::NotFound)]
    {
        assert_eq!(code(db.create(&under(shelf)).await), expected);
        let change = under(shelf).plan_create(String::new).unwrap();
        let mut transaction = db.pool.begin().await.unwrap();
        assert_eq!(code(db.books.apply(&mut transaction, change).await), expected);
    }

    // A parent that comes just too late is not taken for another broken key.
    db.sql("INSERT INTO owners VALUES (1)").await;
    for id in (0..30).map(|number| format!("s{number}")) {
        let request = under(&format!("shelves/{id}"));
        let (book, ()) = join(db.create(&request), db.add_shelf(&id)).await;
        assert!(book.as_ref().err().is_none_or(|it| it.code() == Code::NotFound), "{book:?}");
        assert_eq!(db.stored(&format!("shelves/{id}/books/dune")).await.is_some(), book.is_ok());
    }
}

#[tokio::test]
async fn sqlite_tells_the_keys_apart_in_a_transaction_that_sqlx_does_not_know_of() {
    let db = Library::<Sqlite>::new().await;
    db.sql("CREATE TABLE owners (id integer PRIMARY KEY)").await;
    db.sql("ALTER TABLE books ADD COLUMN owner integer DEFAULT 1 REFERENCES owners").await;
    let mut connection = db.pool.acquire().await.unwrap();
    sqlx::raw_sql("BEGIN IMMEDIATE").execute(&mut *connection).await.unwrap();
    for (shelf, expected) in
        [("shelves/b", Code::NotFound), ("shelves/a", Code::FailedPrecondition)]
    {
        let request = CreateBookRequest { parent: shelf.into(), ..create("dune") };
        let change = request.plan_create(String::new).unwrap();
        assert_eq!(code(db.books.apply(&mut connection, change).await), expected);
    }
    // It fails if the transaction has been rolled back.
    sqlx::raw_sql("COMMIT").execute(&mut *connection).await.unwrap();
}

async fn a_delete_that_a_key_restricts_is_refused<DB: Db>(db: Library<DB>) {
    db.create(&create("dune")).await.unwrap();
    db.add_shelf("b").await;
    db.sql(&format!(
        "CREATE TABLE loans (book text REFERENCES books ON DELETE RESTRICT, \
                             shelf text REFERENCES shelves ON DELETE RESTRICT);
         INSERT INTO loans VALUES ('{DUNE}', 'shelves/b')"
    ))
    .await;
    let request = DeleteShelfRequest { name: "shelves/b".into(), ..Default::default() };
    let change = request.plan_delete(db.shelves.get(&db.pool, "shelves/b").await.unwrap()).unwrap();
    let error = db.shelves.apply(&db.pool, change).await.unwrap_err();
    assert_eq!((error.code(), error.reason()), (Code::FailedPrecondition, "RESOURCE_HAS_CHILDREN"));
    let removed = db.books.remove_children_of(&db.pool, "shelves/a").await;
    assert_eq!(code(removed), Code::FailedPrecondition);
}

fn has_domain<T: std::fmt::Debug>(result: Result<T, Error>) -> bool {
    let status = Status::from(result.unwrap_err());
    let details = String::from_utf8_lossy(status.details());
    details.contains("library.example.com") && !details.contains("prost-aip")
}

async fn an_error_has_the_domain_of_the_api<DB: Db>(db: Library<DB>) {
    let (books, pool, request) = (&db.books, &db.pool, create("dune"));
    assert!(has_domain(Table::<Book, DB>::new("Books", mask!(Book: title))));
    assert!(has_domain(Table::<Book, DB>::new("books", mask!(Book: token))));
    assert!(has_domain(books.clone().with_index("nope")));
    assert!(has_domain(books.clone().with_index("uid")));
    assert!(has_domain(books.clone().with_parent(books)));
    assert!(has_domain(books.clone().with_removed_field("nope", 1)));
    let own_query = db.log.once(pool, "ann", "CreateBook", &request, async |_| {
        Err::<Book, _>(sqlx::Error::PoolTimedOut.into())
    });
    assert!(has_domain(own_query.await));

    let delete = DeleteShelfRequest { name: "shelves/a".into(), ..Default::default() };
    let delete = delete.plan_delete(db.shelves.get(pool, "shelves/a").await.unwrap()).unwrap();
    pool.close().await;
    assert!(has_domain(db.create(&request).await));
    assert!(has_domain(books.get(pool, DUNE).await));
    assert!(has_domain(books.get_many(pool, [DUNE]).await));
    assert!(has_domain(books.list(pool, &list("shelves/a", ""), &db.tokens).await));
    assert!(has_domain(books.check(pool).await));
    assert!(has_domain(books.fill(pool).await));
    assert!(has_domain(books.cascade(pool, &delete, true).await));
    assert!(has_domain(books.has_children_of(pool, "shelves/a").await));
    assert!(has_domain(books.remove_children_of(pool, "shelves/a").await));
    assert!(has_domain(db.log.once(pool, "ann", "CreateBook", &request, async |_| Ok(())).await));
}

/// The server turns each name into its code, so a code that we have mistyped fails here.
#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_conditions_have_their_codes() {
    let db = Library::<Postgres>::new().await;
    let conditions = [
        (
            Code::Unavailable,
            "connection_exception connection_failure protocol_violation admin_shutdown crash_shutdown \
             cannot_connect_now database_dropped idle_session_timeout too_many_connections \
             read_only_sql_transaction statement_completion_unknown io_error",
        ),
        (
            Code::Aborted,
            "transaction_rollback serialization_failure deadlock_detected lock_not_available",
        ),
        (Code::DeadlineExceeded, "query_canceled idle_in_transaction_session_timeout"),
        (Code::AlreadyExists, "unique_violation"),
        (
            Code::FailedPrecondition,
            "integrity_constraint_violation restrict_violation not_null_violation foreign_key_violation \
             check_violation exclusion_violation transaction_integrity_constraint_violation \
             with_check_option_violation raise_exception",
        ),
        (
            Code::InvalidArgument,
            "program_limit_exceeded character_not_in_repertoire untranslatable_character \
             string_data_right_truncation",
        ),
        (
            Code::ResourceExhausted,
            "insufficient_resources disk_full out_of_memory configuration_limit_exceeded \
             statement_too_complex",
        ),
        (Code::DataLoss, "data_corrupted index_corrupted"),
        (Code::Internal, "undefined_column insufficient_privilege internal_error"),
    ];
    let mut wrong = Vec::new();
    for (expected, names) in conditions {
        for name in names.split(' ') {
            let raise = format!("DO $$ BEGIN RAISE {name} USING MESSAGE = 'raised'; END $$");
            let error = Db::sql(&db.pool, &raise).await.unwrap_err();
            if error.code() != expected || !error.to_string().contains("raised") {
                wrong.push(format!("{name}: {:?}, {error}", error.code()));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_timeouts_are_deadlines() {
    let db = Library::<Postgres>::new().await;
    // PostgreSQL 17 brought the second.
    let settings =
        "SELECT name FROM pg_settings WHERE name IN ('statement_timeout', 'transaction_timeout')";
    let (db, request) = (&db, &create("dune"));
    let calls = db.sql(settings).await.into_iter().map(|setting| {
        db.log.once(&db.pool, "ann", "CreateBook", request, async move |tx| {
            let set = sqlx::query("SELECT set_config($1, '200ms', true)").bind(setting);
            set.execute(&mut **tx).await?;
            Ok(sqlx::query("SELECT pg_sleep(60)").execute(&mut **tx).await.map(drop)?)
        })
    });
    for answer in join_all(calls).await {
        assert_eq!(code(answer), Code::DeadlineExceeded);
    }
}

#[tokio::test]
async fn sqlite_failures_have_their_codes() {
    let db = Library::<Sqlite>::new().await;
    db.sql(
        "CREATE TABLE own (id TEXT UNIQUE NOT NULL CHECK (id <> 'bad'), count INTEGER) STRICT;
         INSERT INTO own (rowid, id) VALUES (1, 'a');
         CREATE TRIGGER kept BEFORE DELETE ON own BEGIN SELECT RAISE(ABORT, 'it stays'); END",
    )
    .await;
    let junk = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&junk, [7; 4096]).unwrap();
    let attach = |suffix| format!("ATTACH '{}{suffix}' AS other", junk.path().display());
    for (expected, statement) in [
        (Code::AlreadyExists, "INSERT INTO own (id) VALUES ('a')"),
        (Code::AlreadyExists, "INSERT INTO own (rowid, id) VALUES (1, 'b')"),
        (Code::FailedPrecondition, "INSERT INTO own (id) VALUES (NULL)"),
        (Code::FailedPrecondition, "INSERT INTO own (id) VALUES ('bad')"),
        (Code::FailedPrecondition, "UPDATE own SET count = 'many'"),
        (Code::FailedPrecondition, "DELETE FROM own"),
        (Code::InvalidArgument, "SELECT zeroblob(2000000000)"),
        (Code::DataLoss, &attach("")),
        (Code::Unavailable, &attach("/in/no/folder")),
        (Code::Internal, "SELECT nope FROM own"),
        (
            Code::ResourceExhausted,
            "PRAGMA max_page_count = 1; UPDATE own SET id = hex(zeroblob(100000))",
        ),
    ] {
        assert_eq!(code(Db::sql(&db.pool, statement).await), expected, "{statement}");
    }

    let mut connection = db.pool.acquire().await.unwrap();
    connection.lock_handle().await.unwrap().set_progress_handler(1, || false);
    let stopped = sqlx::raw_sql("SELECT * FROM own").execute(&mut *connection).await;
    assert_eq!(code(stopped.map_err(Error::from)), Code::DeadlineExceeded);
}
