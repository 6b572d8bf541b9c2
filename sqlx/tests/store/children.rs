//! A child has its parent, however requests race.

use change_tests::figures::Figure;
use change_tests::library::*;
use change_tests::newer::{Sign, UpdateSignRequest};
use futures_util::future::join;
use prost_aip::prelude::*;
use prost_aip_sqlx::{Error, Table};
use sqlx::{Postgres, Sqlite};
use tonic::Code;

use crate::support::*;

on_both!(children_need_a_parent_and_go_only_by_force, a_singleton_goes_with_its_parent);

async fn children_need_a_parent_and_go_only_by_force<DB: Db>(db: Library<DB>) {
    for validate_only in [false, true] {
        let orphan =
            CreateBookRequest { parent: "shelves/nope".into(), validate_only, ..create("b") };
        let error = db.create(&orphan).await.unwrap_err();
        assert_eq!(
            (error.code(), error.to_string()),
            (Code::NotFound, "\"shelves/nope\" does not exist".into())
        );
    }
    for id in ["a0", "a.", "ab"] {
        db.add_shelf(id).await;
        db.create(&CreateBookRequest { parent: format!("shelves/{id}"), ..create("b") })
            .await
            .unwrap();
    }
    assert!(!db.books.has_children_of(&db.pool, "shelves/a").await.unwrap());
    db.create(&create("dune")).await.unwrap();
    db.delete(DUNE).await.unwrap();

    let plan = async |validate_only| {
        let request =
            DeleteShelfRequest { name: "shelves/a".into(), allow_missing: true, validate_only };
        request.plan_delete(db.shelves.get(&db.pool, "shelves/a").await.unwrap()).unwrap()
    };
    assert_eq!(
        db.shelves.apply(&db.pool, plan(false).await).await.unwrap_err().reason(),
        "RESOURCE_HAS_CHILDREN"
    );
    let delete = async |validate_only, force| {
        let (change, mut transaction) = (plan(validate_only).await, db.pool.begin().await?);
        db.books.cascade(&mut transaction, &change, force).await?;
        db.shelves.apply(&mut transaction, change).await?;
        Ok::<_, Error>(transaction.commit().await?)
    };
    for validate_only in [false, true] {
        assert_eq!(code(delete(validate_only, false).await), Code::FailedPrecondition);
    }
    delete(true, true).await.unwrap();
    let outside = db.books.cascade(&db.pool, &plan(false).await, true).await;
    assert_eq!(outside.unwrap_err().reason(), "NO_TRANSACTION");
    assert!(db.stored(DUNE).await.is_some());

    // The second finds nothing, which `allow_missing` allows.
    delete(false, true).await.unwrap();
    delete(false, true).await.unwrap();
    assert_eq!(db.sql("SELECT count(*) FROM books").await, ["3"]);
    assert_eq!(db.books.remove_children_of(&db.pool, "shelves/a0").await.unwrap(), 1);
}

async fn a_singleton_goes_with_its_parent<DB: Db>(db: Library<DB>) {
    let signs = Table::<Sign, DB>::new("signs", mask!(Sign:)).unwrap();
    db.sql(&signs.schema()).await;
    let put_up = async |name: &str| {
        let sign = Some(Sign { name: name.into(), text: "Quiet".into() });
        let request = UpdateSignRequest { sign, update_mask: None, allow_missing: true };
        signs.apply(&db.pool, request.plan_update(None).unwrap()).await.unwrap();
    };
    let names = async || db.sql("SELECT aip_name FROM signs ORDER BY aip_name").await;
    let delete_shelf = async |validate_only| {
        let request =
            DeleteShelfRequest { name: "shelves/a".into(), validate_only, ..Default::default() };
        let change = request.plan_delete(db.shelves.get(&db.pool, "shelves/a").await?)?;
        let mut transaction = db.pool.begin().await?;
        signs.cascade(&mut transaction, &change, false).await?;
        db.shelves.apply(&mut transaction, change).await?;
        Ok::<_, Error>(transaction.commit().await?)
    };
    put_up("shelves/a/sign").await;
    put_up("shelves/b/sign").await;

    // A member of a collection is in the way, and so is another resource's singleton.
    for other in ["shelves/a/signs/sign", "shelves/a/books/dune/sign"] {
        put_up(other).await;
        for validate_only in [false, true] {
            let error = delete_shelf(validate_only).await.unwrap_err();
            assert_eq!(error.reason(), "RESOURCE_HAS_CHILDREN");
        }
        db.sql(&format!("DELETE FROM signs WHERE aip_name = '{other}'")).await;
    }
    delete_shelf(true).await.unwrap();
    assert_eq!(names().await, ["shelves/a/sign", "shelves/b/sign"]);
    delete_shelf(false).await.unwrap();
    assert_eq!(names().await, ["shelves/b/sign"]);

    // It stays after a soft delete, for an Undelete to find.
    db.add_shelf("a").await;
    db.create(&create("dune")).await.unwrap();
    put_up("shelves/a/books/dune/sign").await;
    let request = DeleteBookRequest { name: DUNE.into(), ..Default::default() };
    let change = request.plan_delete(db.stored(DUNE).await).unwrap();
    let mut transaction = db.pool.begin().await.unwrap();
    signs.cascade(&mut transaction, &change, false).await.unwrap();
    transaction.commit().await.unwrap();
    assert_eq!(names().await.len(), 2);
}

#[test]
fn only_the_table_of_the_parents_can_be_named_as_that() {
    fn table<R: prost_aip::Message + prost::Message>() -> Table<R, Sqlite> {
        Table::new("any", prost_aip::Mask::parse("name").unwrap()).unwrap()
    }
    assert!(table::<Figure>().with_parent(&table::<Book>()).is_ok());
    for (error, pattern) in [
        (table::<Figure>().with_parent(&table::<Shelf>()).err(), "figures/{figure}"),
        (table::<Book>().with_parent(&table::<Book>()).err(), "books/{book}"),
        (table::<Shelf>().with_parent(&table::<Book>()).err(), "shelves/{shelf}"),
        // Only some notes lie under a book.
        (table::<Note>().with_parent(&table::<Book>()).err(), "shelves/{shelf}/notes/{note}"),
    ] {
        assert!(error.unwrap().to_string().contains(pattern), "{pattern}");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_makes_new_children_wait_for_a_forced_delete() {
    Box::pin(new_children_wait("read committed", Code::NotFound)).await;
    Box::pin(new_children_wait("repeatable read", Code::Aborted)).await;
    Box::pin(new_children_wait("serializable", Code::Aborted)).await;
}

async fn new_children_wait(level: &str, refusal: Code) {
    let db = Library::new().await.isolated(level).await;
    let figures = db.figures().await;
    db.create(&create("dune")).await.unwrap();
    figures.apply(&db.pool, draw(Figure::default())).await.unwrap();

    let request = DeleteShelfRequest { name: "shelves/a".into(), ..Default::default() };
    let change = request.plan_delete(db.shelves.get(&db.pool, "shelves/a").await.unwrap()).unwrap();
    let mut transaction = db.pool.begin().await.unwrap();
    let deleter = sqlx::query_scalar("SELECT pg_backend_pid()").fetch_one(&mut *transaction);
    let deleter: i32 = deleter.await.unwrap();
    figures.cascade(&mut transaction, &change, true).await.unwrap();

    let emma = create("emma");
    let book = async { assert_eq!(code(db.create(&emma).await), refusal) };
    let figure = async {
        assert_eq!(code(figures.apply(&db.pool, draw(Figure::default())).await), refusal);
    };
    let delete = async {
        let waiting = format!(
            "SELECT count(*) FROM pg_stat_activity WHERE {deleter} = ANY(pg_blocking_pids(pid))"
        );
        while db.sql(&waiting).await != ["2"] {}
        db.books.cascade(&mut transaction, &change, true).await.unwrap();
        db.shelves.apply(&mut transaction, change).await.unwrap();
        transaction.commit().await.unwrap();
    };
    join(join(book, figure), delete).await;
    for table in ["shelves", "books", "figures"] {
        assert_eq!(db.sql(&format!("SELECT count(*) FROM {table}")).await, ["0"]);
    }
}

/// If it went on without a lock, a new shelf of that name could make it fail for having children.
#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_aborts_a_forced_delete_whose_target_has_gone() {
    let db = Library::<Postgres>::new().await;
    let figures = db.figures().await;
    let request = DeleteShelfRequest { name: "shelves/a".into(), ..Default::default() };
    let change = request.plan_delete(db.shelves.get(&db.pool, "shelves/a").await.unwrap()).unwrap();
    let cascade = async || {
        let mut transaction = db.pool.begin().await?;
        figures.cascade(&mut transaction, &change, true).await?;
        Ok::<_, Error>(transaction.commit().await?)
    };
    // That there are no books to lock is no conflict.
    cascade().await.unwrap();
    db.shelves.apply(&db.pool, change.clone()).await.unwrap();
    assert_eq!(code(cascade().await), Code::Aborted);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_leaves_no_orphan_that_a_forced_delete_could_not_see() {
    for level in ["repeatable read", "serializable"] {
        let db = Library::new().await.isolated(level).await;
        let mut transaction = db.pool.begin().await.unwrap();
        let request = DeleteShelfRequest { name: "shelves/a".into(), ..Default::default() };
        let stored = db.shelves.get(&mut transaction, "shelves/a").await.unwrap();
        let change = request.plan_delete(stored).unwrap();
        db.create(&create("dune")).await.unwrap();
        let delete = async {
            db.books.cascade(&mut transaction, &change, true).await?;
            db.shelves.apply(&mut transaction, change).await
        };
        let refusal = code(delete.await);
        assert!(matches!(refusal, Code::FailedPrecondition | Code::Aborted), "{refusal}");
    }
}
