//! A `request_id` is answered once.

use std::time::{Duration, UNIX_EPOCH};

use change_tests::library::*;
use futures_util::future::join_all;
use prost_aip::change::{TestClock, new_id};
use prost_aip::prelude::*;
use prost_aip_sqlx::{Error, Tx};
use tonic::{Code, Status};

use crate::support::*;

on_both!(
    retries_that_arrive_at_once_get_one_answer,
    an_id_belongs_to_its_caller_and_its_request,
    a_retry_is_answered_before_its_etag_is_checked,
    an_error_or_a_trial_leaves_nothing,
    a_call_that_is_dropped_leaves_nothing,
    entries_expire,
    a_uuid_is_one_id_in_either_letter_case,
    an_id_belongs_to_its_method,
    a_trial_tests_no_guess_at_the_first_requests_secret,
);

fn with_id(id: &str) -> CreateBookRequest {
    CreateBookRequest { request_id: id.into(), ..create("") }
}

async fn call<DB: Db>(
    db: &Library<DB>,
    caller: &str,
    request: &CreateBookRequest,
) -> Result<Book, Error> {
    db.log
        .once(&db.pool, caller, "CreateBook", request, async |tx| {
            db.books.apply(tx, request.plan_create(new_id)?).await
        })
        .await
}

async fn counts<DB: Db>(db: &Library<DB>) -> [String; 2] {
    [
        db.sql("SELECT count(*) FROM books").await.remove(0),
        db.sql("SELECT count(*) FROM requests").await.remove(0),
    ]
}

async fn retries_that_arrive_at_once_get_one_answer<DB: Db>(db: Library<DB>) {
    let requests = [with_id("r1"), with_id("r2")];
    let slow = async |request: &CreateBookRequest| {
        let handler = async |tx: &mut Tx<DB>| {
            tokio::time::sleep(Duration::from_millis(100)).await;
            db.books.apply(tx, request.plan_create(new_id)?).await
        };
        db.log.once(&db.pool, "ann", "CreateBook", request, handler).await.unwrap()
    };
    let answers = join_all(requests.iter().cycle().take(12).map(&slow)).await;
    assert!(answers.chunks(2).all(|pair| pair == &answers[..2]) && answers[0] != answers[1]);
    assert_eq!(counts(&db).await, ["2", "2"]);
}

async fn an_id_belongs_to_its_caller_and_its_request<DB: Db>(db: Library<DB>) {
    let first = call(&db, "ann", &with_id("r")).await.unwrap();
    assert_ne!(call(&db, "bob", &with_id("r")).await.unwrap(), first);

    let mut other = with_id("r");
    other.book.as_mut().unwrap().token = "another secret".into();
    assert_eq!(call(&db, "ann", &other).await.unwrap_err().reason(), "REQUEST_ID_REUSED");
    assert_eq!(call(&db, "ann", &with_id("r")).await.unwrap(), first);
    for id in ["a\0", &"r".repeat(257)] {
        assert_eq!(
            call(&db, "ann", &with_id(id)).await.unwrap_err().reason(),
            "INVALID_REQUEST_ID"
        );
    }
    assert_ne!(
        call(&db, "ann", &with_id("")).await.unwrap(),
        call(&db, "ann", &with_id("")).await.unwrap()
    );
    assert_eq!(counts(&db).await, ["4", "2"]);
}

async fn a_retry_is_answered_before_its_etag_is_checked<DB: Db>(db: Library<DB>) {
    let etag = db.create(&create("dune")).await.unwrap().etag;
    let request = UpdateBookRequest {
        request_id: "r".into(),
        ..update(Book { rating: 3, etag, ..Book::default() }, "rating")
    };
    let call = async || {
        let handler = async |tx: &mut Tx<DB>| {
            let stored = db.books.get(&mut *tx, DUNE).await?;
            db.books.apply(tx, request.plan_update(stored)?).await
        };
        db.log.once(&db.pool, "ann", "UpdateBook", &request, handler).await.unwrap()
    };
    let first = call().await;
    db.update(&rate(4)).await.unwrap();
    assert_eq!(call().await, first);
    assert_eq!(db.stored(DUNE).await.unwrap().rating, 4);
}

async fn an_error_or_a_trial_leaves_nothing<DB: Db>(db: Library<DB>) {
    let (request, trial) =
        (with_id("r"), CreateBookRequest { validate_only: true, ..with_id("r") });
    let failed = db.log.once(&db.pool, "ann", "CreateBook", &request, async |tx| {
        db.books.apply(tx, request.plan_create(new_id)?).await?;
        Err::<Book, _>(Status::permission_denied("no").into())
    });
    assert_eq!(code(failed.await), Code::PermissionDenied);
    let careless = db.log.once(&db.pool, "ann", "CreateBook", &trial, async |tx| {
        db.books.apply(tx, request.plan_create(new_id)?).await
    });
    let tried = careless.await.unwrap();
    assert_eq!(counts(&db).await, ["0", "0"]);

    let real = call(&db, "ann", &request).await.unwrap();
    assert_ne!(real.name, tried.name);
}

async fn a_trial_tests_no_guess_at_the_first_requests_secret<DB: Db>(db: Library<DB>) {
    let first = call(&db, "ann", &with_id("r")).await.unwrap();
    for guess in ["sesame", "wrong"] {
        let mut trial = CreateBookRequest { validate_only: true, ..with_id("r") };
        trial.book.as_mut().unwrap().token = guess.into();
        assert_ne!(call(&db, "ann", &trial).await.unwrap().name, first.name);
    }
    let trial = CreateBookRequest { validate_only: true, ..with_id("a\0") };
    assert_eq!(call(&db, "ann", &trial).await.unwrap_err().reason(), "INVALID_REQUEST_ID");
    assert_eq!(call(&db, "ann", &with_id("r")).await.unwrap(), first);
}

async fn a_uuid_is_one_id_in_either_letter_case<DB: Db>(db: Library<DB>) {
    for (id, is_uuid) in [("f47ac10b-58cc-4372-a567-0e02b2c3d479", true), ("abc", false)] {
        let first = call(&db, "ann", &with_id(&id.to_uppercase())).await.unwrap();
        assert_eq!(call(&db, "ann", &with_id(id)).await.unwrap() == first, is_uuid);
    }
}

async fn an_id_belongs_to_its_method<DB: Db>(db: Library<DB>) {
    let request = with_id("r");
    call(&db, "ann", &request).await.unwrap();
    let other = db.log.once(&db.pool, "ann", "ImportBook", &request, async |_| Ok(()));
    assert_eq!(other.await.unwrap_err().reason(), "REQUEST_ID_REUSED");
}

async fn a_call_that_is_dropped_leaves_nothing<DB: Db>(db: Library<DB>) {
    let (request, written) = (with_id("r"), tokio::sync::Notify::new());
    let stalled = db.log.once(&db.pool, "ann", "CreateBook", &request, async |tx| {
        db.books.apply(tx, request.plan_create(new_id)?).await?;
        written.notify_one();
        std::future::pending::<Result<Book, _>>().await
    });
    tokio::select! {
        result = stalled => panic!("{result:?}"),
        () = written.notified() => {}
    }
    call(&db, "ann", &request).await.unwrap();
    assert_eq!(counts(&db).await, ["1", "1"]);
}

async fn entries_expire<DB: Db>(mut db: Library<DB>) {
    db.log = db.log.with_ttl(Duration::from_secs(10));
    let clock = TestClock::stop_at(UNIX_EPOCH);
    let first = call(&db, "ann", &with_id("r")).await.unwrap();
    call(&db, "ann", &with_id("other")).await.unwrap();
    clock.set(UNIX_EPOCH + Duration::from_secs(9));
    assert_eq!(
        (call(&db, "ann", &with_id("r")).await.unwrap(), db.log.purge(&db.pool).await.unwrap()),
        (first.clone(), 0)
    );

    clock.set(UNIX_EPOCH + Duration::from_secs(10));
    let second = call(&db, "ann", &with_id("r")).await.unwrap();
    assert_ne!(second, first);
    assert_eq!(
        (db.log.purge(&db.pool).await.unwrap(), call(&db, "ann", &with_id("r")).await.unwrap()),
        (1, second)
    );
}

/// Calls with other ids run beside them, which the log must not make a cause of `ABORTED` either.
#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_gives_racing_retries_the_first_response_at_every_isolation_level() {
    for level in ["read committed", "repeatable read", "serializable"] {
        let db = Library::new().await.isolated(level).await;
        // The planner then knows that the table is small, and reads all of it.
        db.sql("ANALYZE requests").await;
        for round in 0..10 {
            let requests = ["a", "b", "c"].map(|id| with_id(&format!("{id}{round}")));
            let calls = requests.iter().cycle().take(9).map(|request| call(&db, "ann", request));
            let answers: Result<Vec<_>, _> = join_all(calls).await.into_iter().collect();
            let answers = answers.unwrap_or_else(|error| panic!("{level}: {error}"));
            assert!(answers.chunks(3).all(|it| it == &answers[..3]), "{level}");
        }
        assert_eq!(counts(&db).await, ["30", "30"]);
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_does_not_acknowledge_a_transaction_that_an_error_has_spoiled() {
    let db = Library::<sqlx::Postgres>::new().await;
    for request in [with_id(""), with_id("r")] {
        let answer = db.log.once(&db.pool, "ann", "CreateBook", &request, async |tx| {
            let book = db.books.apply(&mut *tx, request.plan_create(new_id)?).await?;
            sqlx::query("SELECT 1 / 0").execute(&mut **tx).await.unwrap_err();
            Ok(book)
        });
        assert_eq!(code(answer.await), Code::Internal);
    }
    assert_eq!(counts(&db).await, ["0", "0"]);
}
