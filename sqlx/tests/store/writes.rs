//! No write is lost, and no answer shows a secret.

use change_tests::library::*;
use futures_util::future::join_all;
use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip_sqlx::{Error, Table};
use prost_types::{Duration, Timestamp};
use tonic::{Code, Status};

use crate::support::*;

on_both!(
    a_name_is_taken_once,
    a_write_from_a_stale_read_is_aborted,
    of_two_writers_of_a_secret_one_wins_without_an_etag,
    racing_writers_count_exactly,
    a_lock_makes_writers_wait,
    reads_give_no_secrets,
    a_guess_at_a_secret_is_not_confirmed,
    what_a_column_cannot_hold_is_refused_in_a_trial_too,
    a_time_is_found_by_what_the_response_shows,
    an_update_that_only_rounds_writes_every_column,
    a_database_error_shows_the_client_no_sql,
);

async fn a_name_is_taken_once<DB: Db>(db: Library<DB>) {
    let trial = CreateBookRequest { validate_only: true, ..create("dune") };
    db.create(&trial).await.unwrap();
    assert_eq!(db.stored(DUNE).await, None);

    let created = db.create(&create("dune")).await.unwrap();
    assert_eq!(db.stored(DUNE).await, Some(Book { token: "sesame".into(), ..created }));
    db.delete(DUNE).await.unwrap();
    for request in [trial, create("dune")] {
        assert_eq!(code(db.create(&request).await), Code::AlreadyExists);
    }
}

async fn a_write_from_a_stale_read_is_aborted<DB: Db>(db: Library<DB>) {
    let upsert = UpdateBookRequest {
        allow_missing: true,
        ..update(Book { title: "T".into(), ..Book::default() }, "")
    };
    let late_upsert = upsert.plan_update(None).unwrap();
    db.create(&create("dune")).await.unwrap();
    let stale = db.stored(DUNE).await;
    let winner = db.update(&rate(1)).await.unwrap();

    let delete = DeleteBookRequest { name: DUNE.into(), ..Default::default() };
    for change in [
        late_upsert,
        rate(2).plan_update(stale.clone()).unwrap(),
        delete.plan_delete(stale).unwrap(),
    ] {
        assert_eq!(code(db.books.apply(&db.pool, change.clone()).await), Code::Aborted);
        let mut transaction = db.pool.begin().await.unwrap();
        assert_eq!(code(db.books.apply(&mut transaction, change).await), Code::Aborted);
        // The refusal has not spoiled the transaction.
        assert_eq!(db.books.get(&mut transaction, DUNE).await.unwrap().unwrap().etag, winner.etag);
        transaction.commit().await.unwrap();
    }
}

async fn of_two_writers_of_a_secret_one_wins_without_an_etag<DB: Db>(db: Library<DB>) {
    let load = async || db.shelves.get(&db.pool, "shelves/a").await.unwrap();
    let set = |code: &str, stored| {
        let shelf = Some(Shelf { name: "shelves/a".into(), code: code.into(), ..Shelf::default() });
        UpdateShelfRequest { shelf, update_mask: paths("code") }.plan_update(stored).unwrap()
    };
    let delete = |stored| {
        DeleteShelfRequest { name: "shelves/a".into(), ..Default::default() }
            .plan_delete(stored)
            .unwrap()
    };
    let stale = load().await;
    db.shelves.apply(&db.pool, set("first", stale.clone())).await.unwrap();
    for change in [set("second", stale.clone()), delete(stale)] {
        assert_eq!(code(db.shelves.apply(&db.pool, change).await), Code::Aborted);
    }
    let last = load().await;
    assert_eq!(last.as_ref().unwrap().code, "first");

    db.shelves.apply(&db.pool, delete(last.clone())).await.unwrap();
    assert_eq!(code(db.shelves.apply(&db.pool, set("third", last)).await), Code::Aborted);
    assert_eq!(load().await, None);
}

fn visit(stored: Option<Shelf>) -> prost_aip::change::Change<Shelf> {
    let shelf = stored.clone().map(|shelf| Shelf { visits: shelf.visits + 1, ..shelf });
    UpdateShelfRequest { shelf, update_mask: paths("visits") }.plan_update(stored).unwrap()
}

async fn racing_writers_count_exactly<DB: Db>(db: Library<DB>) {
    let writer = async |in_transaction: bool| {
        let (mut done, mut aborted) = (0, 0);
        while done < 25 {
            let attempt = async {
                if !in_transaction {
                    let stored = db.shelves.get(&db.pool, "shelves/a").await?;
                    return db.shelves.apply(&db.pool, visit(stored)).await.map(drop);
                }
                let mut transaction = db.pool.begin().await?;
                let stored = db.shelves.get(&mut transaction, "shelves/a").await?;
                db.shelves.apply(&mut transaction, visit(stored)).await?;
                Ok::<_, Error>(transaction.commit().await?)
            };
            match attempt.await {
                Ok(()) => done += 1,
                Err(error) if error.code() == Code::Aborted => aborted += 1,
                Err(error) => panic!("{error}"),
            }
        }
        aborted
    };
    let aborted: i32 = join_all([false, false, true, true].map(&writer)).await.iter().sum();
    assert!(aborted > 0, "the writers never met");
    assert_eq!(db.shelves.get(&db.pool, "shelves/a").await.unwrap().unwrap().visits, 100);
}

async fn a_lock_makes_writers_wait<DB: Db>(db: Library<DB>) {
    let request = UpdateShelfRequest::default();
    let calls = (0..20).map(|_| {
        db.log.once(&db.pool, "", "UpdateShelf", &request, async |tx| {
            let stored = db.shelves.lock(&mut *tx, "shelves/a").await?;
            db.shelves.apply(tx, visit(stored)).await
        })
    });
    let answers = join_all(calls).await;
    let visits: Vec<_> = answers.iter().flatten().map(|shelf| shelf.visits).collect();
    assert_eq!(visits.iter().max().copied(), visits.len().try_into().ok());
    // At a higher level, PostgreSQL aborts a transaction whose row changed while it waited.
    let waits = DB::DIALECT == prost_aip::Dialect::Sqlite
        || db.sql("SHOW transaction_isolation").await == ["read committed"];
    for error in answers.into_iter().filter_map(Result::err) {
        assert!(!waits && error.code() == Code::Aborted, "{error}");
    }
}

async fn reads_give_no_secrets<DB: Db>(db: Library<DB>) {
    let (dune, emma) =
        (db.create(&create("dune")).await.unwrap(), db.create(&create("emma")).await.unwrap());
    assert_eq!(dune.token, "");
    let get = async |name: &str, mask| {
        db.books.read(&db.pool, &GetBookRequest { name: name.into(), read_mask: paths(mask) }).await
    };
    assert_eq!(get(DUNE, "").await.unwrap(), dune);
    assert_eq!(
        get(DUNE, "title,token").await.unwrap(),
        Book { title: dune.title.clone(), ..Book::default() }
    );
    for missing in ["shelves/a/books/nope", "shelves/-/books/dune", "shelves/a/books/\0"] {
        assert_eq!(code(get(missing, "").await), Code::NotFound);
    }

    let batch = async |names: &[&str]| {
        let names = names.iter().map(ToString::to_string).collect();
        db.books.read_batch(&db.pool, &BatchGetBooksRequest { names, ..Default::default() }).await
    };
    assert_eq!(
        batch(&[&emma.name, DUNE, &emma.name]).await.unwrap(),
        [emma.clone(), dune.clone(), emma.clone()]
    );
    assert!(
        batch(&[DUNE, "shelves/a/books/nope"])
            .await
            .unwrap_err()
            .to_string()
            .contains("books/nope")
    );
    let many = db.books.get_many(&db.pool, ["nope", DUNE].repeat(600)).await.unwrap();
    assert_eq!(
        (many.len(), many.iter().flatten().count(), many[1199].is_some()),
        (1200, 600, true)
    );

    assert_eq!(
        db.books.list(&db.pool, &list("shelves/a", ""), &db.tokens).await.unwrap().books,
        [dune, emma]
    );
    assert_eq!(
        code(db.books.list(&db.pool, &list("shelves/a", "token = sesame"), &db.tokens).await),
        Code::InvalidArgument
    );
    assert!(
        db.books
            .list(&db.pool, &list("shelves/a", "sesame"), &db.tokens)
            .await
            .unwrap()
            .books
            .is_empty()
    );
}

async fn a_guess_at_a_secret_is_not_confirmed<DB: Db>(db: Library<DB>) {
    let mut last = db.create(&create("dune")).await.unwrap();
    for guess in ["sesame", "wrong"] {
        let request = update(Book { token: guess.into(), ..Book::default() }, "token");
        let trial =
            db.update(&UpdateBookRequest { validate_only: true, ..request.clone() }).await.unwrap();
        assert!(trial.etag == last.etag && trial.update_time != last.update_time);
        let real = db.update(&request).await.unwrap();
        assert!(real.etag != last.etag && real.update_time != last.update_time);
        last = real;
    }
}

async fn what_a_column_cannot_hold_is_refused_in_a_trial_too<DB: Db>(db: Library<DB>) {
    let stored = db.create(&create("dune")).await.unwrap();
    let book = Book { weight: f64::NAN, title: "a\0b".into(), ..Book::default() };
    for validate_only in [false, true] {
        let request = UpdateBookRequest { validate_only, ..update(book.clone(), "weight,title") };
        assert_eq!(db.update(&request).await.unwrap_err().reason(), "VALUE_NOT_STORABLE");
    }
    assert_eq!(db.stored(DUNE).await.unwrap().etag, stored.etag);
}

async fn a_time_is_found_by_what_the_response_shows<DB: Db>(db: Library<DB>) {
    let publish_time = Some(Timestamp { seconds: 1_700_000_000, nanos: 123_456_789 });
    let book = Book {
        publish_time,
        loan_period: Some(Duration { seconds: 1, nanos: 1500 }),
        ..Book::default()
    };
    let created = db.create(&create_with("dune", book)).await.unwrap();
    let filter = format!(
        "publish_time = \"{}\" AND loan_period = {}",
        created.publish_time.unwrap(),
        created.loan_period.unwrap()
    );
    assert_eq!(
        db.books.list(&db.pool, &list("shelves/a", &filter), &db.tokens).await.unwrap().books,
        [created]
    );
    db.update(&rate(1)).await.unwrap();
}

async fn an_update_that_only_rounds_writes_every_column<DB: Db>(mut db: Library<DB>) {
    let table = |columns| Table::<Book, DB>::new("timed", columns).unwrap();
    let timed = table(mask!(Book: publish_time, update_time, etag));
    db.sql(&timed.schema()).await;
    // A server without the column stores the time as it comes.
    db.books = table(mask!(Book:));
    let publish_time = Some(Timestamp { seconds: 1, nanos: 1 });
    db.create(&create_with("dune", Book { publish_time, ..Book::default() })).await.unwrap();
    timed.fill(&db.pool).await.unwrap();

    db.books = timed;
    let book = db.update(&rate(0)).await.unwrap();
    let filter = format!("update_time = \"{}\"", book.update_time.unwrap());
    let page = db.books.list(&db.pool, &list("shelves/a", &filter), &db.tokens).await.unwrap();
    assert_eq!((page.books, db.books.fill(&db.pool).await.unwrap()), (vec![book], 0));
}

async fn a_database_error_shows_the_client_no_sql<DB: Db>(db: Library<DB>) {
    db.create(&create("dune")).await.unwrap();
    db.sql("CREATE UNIQUE INDEX one_each ON books (rating)").await;
    assert_eq!(code(db.create(&create("emma")).await), Code::AlreadyExists);
    db.sql("UPDATE books SET aip_data = (SELECT substr(aip_data, 1, 3) FROM shelves)").await;
    assert_eq!(code(db.books.get(&db.pool, DUNE).await), Code::DataLoss);

    db.sql("ALTER TABLE books RENAME TO hidden_volumes").await;
    let error =
        db.books.apply(&db.pool, create("b").plan_create(new_id).unwrap()).await.unwrap_err();
    assert!(error.to_string().contains("books"), "{error}");
    let status = Status::from(error);
    assert_eq!((status.code(), status.message()), (Code::Internal, "the database failed"));
    assert!(!String::from_utf8_lossy(status.details()).contains("books"));

    db.pool.close().await;
    assert_eq!(code(db.books.get(&db.pool, DUNE).await), Code::Unavailable);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_errors_have_fitting_codes() {
    let db = Library::<sqlx::Postgres>::new().await;
    let long: String = (0..300).map(|_| new_id()).collect();
    assert_eq!(code(db.create(&create(&long)).await), Code::InvalidArgument);
    let ended =
        Db::sql(&db.pool, "SELECT pg_terminate_backend(pg_backend_pid()); SELECT pg_sleep(5)")
            .await;
    assert_eq!(code(ended), Code::Unavailable);

    db.create(&create("dune")).await.unwrap();
    let mut transaction =
        db.pool.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ").await.unwrap();
    let stored = db.books.get(&mut transaction, DUNE).await.unwrap();
    db.update(&rate(1)).await.unwrap();
    assert_eq!(
        code(db.books.apply(&mut transaction, rate(2).plan_update(stored).unwrap()).await),
        Code::Aborted
    );
}
