//! The manual's recipe for an outbox.

mod recipe;

use job_tests::database::Db;
use prost_aip::{PageTokens, mask};
use prost_aip_sqlx::{Anyone, Error, Store, Table};
use sqlx::Postgres;

use self::recipe::{Event, OUTBOX, Publish, relay};
use crate::support::*;

on_postgres!(
    a_late_commit_is_not_lost,
    a_failed_write_sends_nothing_and_a_failed_send_is_repeated,
    two_relays_pass_each_other,
);

#[test]
fn the_manual_has_the_same_text() {
    let (_, snippet) = include_str!("recipe.rs").split_once("// The snippet:\n").unwrap();
    assert!(
        include_str!("../../../../../../docs/reference/operations.md")
            .contains(&format!("{snippet}```"))
    );
}

async fn open(db: &Database) -> Store<Postgres> {
    let store = Store::builder(Postgres::pool(db, 4), PageTokens::new([7; 32]))
        .table_with(Table::new("books", mask!(Book: title)).unwrap(), Publish)
        .without_table::<Shelf>()
        .time_limit(NEVER)
        .build(Anyone)
        .unwrap();
    store.migrate().await.unwrap();
    db.sql(OUTBOX).await;
    store
}

async fn add(store: &Store<Postgres>, step: Step) -> Result<Book, Error> {
    store.work(async |work| step.run(work, &mut Progress::default()).await).await
}

async fn sent(store: &Store<Postgres>) -> Vec<Event> {
    let mut sent = Vec::new();
    let send = async |events: &[Event]| {
        sent.extend_from_slice(events);
        Ok(())
    };
    assert_eq!(relay(store.pool(), send).await.unwrap(), sent.len());
    sent
}

fn created(id: i64, book: &str) -> Event {
    (id, format!("{SHELF}/books/{book}"), "Create".into())
}

async fn a_late_commit_is_not_lost(db: &Database) {
    let (store, gate) = (open(db).await, Gate::default());
    let overtake = async {
        gate.reached().await;
        add(&store, Step::book("second")).await.unwrap();
        assert_eq!(sent(&store).await, [created(2, "second")]);
        gate.open();
    };
    tokio::join!(add(&store, Step::held("first", &gate)), overtake).0.unwrap();
    assert_eq!(sent(&store).await, [created(1, "first")]);
    assert_eq!(sent(&store).await, []);
}

async fn a_failed_write_sends_nothing_and_a_failed_send_is_repeated(db: &Database) {
    let store = open(db).await;
    add(&store, Step::book("a")).await.unwrap();
    add(&store, Step { fails: true, ..Step::book("b") }).await.unwrap_err();
    let refused = relay(store.pool(), async |_| Err(Status::unavailable("no broker").into())).await;
    assert_eq!(code(refused), Code::Unavailable);
    // Its rollback is under way.
    db.sql("SELECT name FROM outbox FOR UPDATE").await;
    assert_eq!(sent(&store).await, [created(1, "a")]);
}

async fn two_relays_pass_each_other(db: &Database) {
    let (store, gate) = (open(db).await, Gate::default());
    add(&store, Step::book("a")).await.unwrap();
    let (pool, held) = (store.pool().clone(), gate.clone());
    let slow = tokio::spawn(async move {
        let send = async move |_: &[Event]| {
            held.pass().await;
            Ok(())
        };
        relay(&pool, send).await
    });
    gate.reached().await;
    add(&store, Step::book("b")).await.unwrap();
    assert_eq!(sent(&store).await, [created(2, "b")]);
    gate.open();
    assert_eq!((slow.await.unwrap().unwrap(), db.count("outbox").await), (1, 0));
}
