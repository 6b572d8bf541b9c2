//! Databases that were written in layout 1 open, whole.
//!
//! The files in `fixtures` never change. A new layout gets files of its own, and a migration.

use std::time::{Duration, UNIX_EPOCH};

use change_tests::library::*;
use prost_aip::change::TestClock;
use prost_aip::{Dialect, store};
use prost_types::Timestamp;

use crate::support::*;

on_both!(layout_1_opens);

fn first_request() -> CreateBookRequest {
    let book = Book {
        rating: 5,
        token: "sesame".into(),
        labels: [("a".into(), "1".into()), ("b".into(), "2".into())].into(),
        author: Some(Person { nick: "Frank".into(), ..Person::default() }),
        publish_time: Some(Timestamp { seconds: -139_449_600, nanos: 5000 }),
        loan_period: Some(prost_types::Duration { seconds: 90, nanos: 0 }),
        weight: 0.25,
        signed: true,
        cover: vec![0, 255],
        ..Book::default()
    };
    CreateBookRequest { request_id: "r1".into(), ..create_with("dune", book) }
}

async fn layout_1_opens<DB: Db>(db: Library<DB>) {
    let fixture = match DB::DIALECT {
        Dialect::Sqlite => include_str!("../fixtures/layout1.sqlite.sql"),
        _ => include_str!("../fixtures/layout1.postgres.sql"),
    };
    // What has been added since stands at the end of a table's DDL.
    let books = db.books.schema();
    let added =
        &books[books[..books.find("books_layout_fields").unwrap()].rfind('\n').unwrap() + 1..];
    let schema = db.schema().replace(added, "");
    assert!(fixture.starts_with(&schema), "the DDL has changed:\n{schema}");
    db.sql("DROP TABLE books_layout_fields").await;
    for table in ["books", "shelves", "requests"] {
        db.sql(&format!("DROP TABLE {table}; DROP TABLE {table}_layout")).await;
    }
    db.sql(fixture).await;
    db.shelves.check(&db.pool).await.unwrap();
    db.books.check(&db.pool).await.unwrap();
    db.log.check(&db.pool).await.unwrap();
    assert_eq!(db.books.fill(&db.pool).await.unwrap(), 0, "a column holds something else now");
    let layout = db.sql("SELECT version || ' ' || filled FROM books_layout").await;
    assert_eq!(
        layout,
        ["1 author__nick,cover,labels,loan_period,publish_time,rating,signed,title,weight"]
    );

    let (request, stored) = (first_request(), db.stored(DUNE).await.unwrap());
    let Book { name, uid, create_time, update_time, etag, .. } = stored.clone();
    assert_eq!(
        stored,
        Book { name, uid, create_time, update_time, etag, ..request.book.clone().unwrap() }
    );
    let listing = db
        .books
        .listing(&list("shelves/a", "labels.b = 2 author.nick = Frank signed = true"), &db.tokens)
        .unwrap();
    let same_version =
        listing.and(|sql| format!("aip_version = {}", sql.bind(&store::version_of(&stored)[..])));
    let listed = same_version.fetch(&db.pool).await.unwrap().books;
    assert_eq!(listed, [Book { token: String::new(), ..stored }]);
    for (show_deleted, count) in [(false, 1), (true, 2)] {
        let request = ListBooksRequest { show_deleted, ..list("shelves/a", "") };
        assert_eq!(db.books.list(&db.pool, &request, &db.tokens).await.unwrap().total_size, count);
    }

    let _clock = TestClock::stop_at(UNIX_EPOCH + Duration::from_secs(1_800_000_001));
    let retry = db.log.once(&db.pool, "ann", "CreateBook", &request, async |_| Ok(Book::default()));
    assert_eq!([retry.await.unwrap()], *listed);
    assert_eq!(db.update(&rate(1)).await.unwrap().rating, 1);
}
