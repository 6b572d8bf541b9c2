//! An older and a newer server on one table.

use change_tests::{library, newer, older};
use futures_util::future::join;
use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip_sqlx::{Error, Table};
use tonic::Code;

use crate::support::*;

on_both!(
    an_older_server_keeps_what_a_newer_one_stored,
    a_write_that_would_lose_a_field_is_refused,
    a_later_column_is_filled_from_the_messages,
    the_check_says_what_is_missing,
    a_removed_field_blocks_no_write_once_it_is_declared,
    etags_hold_beside_a_server_that_has_none,
);

fn person(nick: &str) -> newer::Person {
    newer::Person { nick: nick.into(), born: 1920 }
}

/// The newer server's view, once it has stored a book.
async fn newer_table<DB: Db>(db: &Library<DB>) -> Table<newer::Book, DB> {
    let books = Table::new("books", mask!(newer::Book: title, rating)).unwrap();
    let book = Some(newer::Book {
        prizes: vec!["Hugo".into()],
        author: Some(person("a")),
        editors: vec![person("e")],
        ..Default::default()
    });
    let request =
        newer::CreateBookRequest { parent: "shelves/a".into(), book_id: "dune".into(), book };
    books.apply(&db.pool, request.plan_create(new_id).unwrap()).await.unwrap();
    books
}

async fn an_older_server_keeps_what_a_newer_one_stored<DB: Db>(db: Library<DB>) {
    let books = newer_table(&db).await;
    let award = async |prize: &str, stored: Option<newer::Book>| {
        let mut book = stored.clone().unwrap();
        book.prizes.push(prize.into());
        let request = newer::UpdateBookRequest { book: Some(book), update_mask: paths("prizes") };
        books.apply(&db.pool, request.plan_update(stored)?).await
    };
    let load = async || books.get(&db.pool, DUNE).await.unwrap();

    // The second write meets a row that the older server wrote itself.
    let stale = load().await;
    db.update(&rate(1)).await.unwrap();
    let author = Some(library::Person { nick: "Frank".into(), ..Default::default() });
    db.update(&update(library::Book { rating: 2, author, ..Default::default() }, "rating,author"))
        .await
        .unwrap();
    assert_eq!(code(award("lost", stale).await), Code::Aborted);

    let stale = db.stored(DUNE).await;
    award("Nebula", load().await).await.unwrap();
    assert_eq!(
        code(db.books.apply(&db.pool, rate(3).plan_update(stale).unwrap()).await),
        Code::Aborted
    );
    db.delete(DUNE).await.unwrap();

    let book = load().await.unwrap();
    assert_eq!(
        (book.rating, book.author, book.editors),
        (2, Some(person("Frank")), vec![person("e")])
    );
    assert_eq!(book.prizes, ["Hugo", "Nebula"]);
}

async fn a_write_that_would_lose_a_field_is_refused<DB: Db>(db: Library<DB>) {
    let books = newer_table(&db).await;
    let before = books.get(&db.pool, DUNE).await.unwrap();
    let editors = vec![library::Person { nick: "renamed".into(), ..Default::default() }];
    let refused =
        db.update(&update(library::Book { editors, ..Default::default() }, "editors")).await;
    assert_eq!(refused.unwrap_err().reason(), "UNKNOWN_STORED_FIELDS");
    assert_eq!(books.get(&db.pool, DUNE).await.unwrap(), before);

    // A version that is of no message makes a removal compare the message itself.
    db.sql("DELETE FROM books; UPDATE shelves SET aip_version = substr(aip_version, 1, 1)").await;
    let request = library::DeleteShelfRequest { name: "shelves/a".into(), ..Default::default() };
    let stored = db.shelves.get(&db.pool, "shelves/a").await.unwrap();
    db.shelves.apply(&db.pool, request.plan_delete(stored).unwrap()).await.unwrap();
    assert_eq!(db.sql("SELECT count(*) FROM shelves").await, ["0"]);
}

async fn a_removed_field_blocks_no_write_once_it_is_declared<DB: Db>(mut db: Library<DB>) {
    let books = newer_table(&db).await;
    assert!(db.books.clone().with_removed_field("library.Person", 1).is_err());
    db.books = db.books.with_removed_field("library.Person", 100).unwrap();
    let editors = vec![library::Person { nick: "renamed".into(), ..Default::default() }];
    db.update(&update(library::Book { editors, ..Default::default() }, "editors")).await.unwrap();
    let book = books.get(&db.pool, DUNE).await.unwrap().unwrap();
    assert_eq!((&*book.editors[0].nick, book.author.unwrap().born), ("renamed", 0));
    assert_eq!(book.prizes, ["Hugo"]);
}

async fn etags_hold_beside_a_server_that_has_none<DB: Db>(db: Library<DB>) {
    let books = Table::<older::Book, DB>::new("books", mask!(older::Book: title, rating)).unwrap();
    let book = older::Book { name: DUNE.into(), title: "Dune".into(), rating: 0 };
    let (parent, book_id) = ("shelves/a".into(), "dune".into());
    let request = older::CreateBookRequest { parent, book_id, book: Some(book.clone()) };
    books.apply(&db.pool, request.plan_create(new_id).unwrap()).await.unwrap();

    let older_rates = async |rating| {
        let book = Some(older::Book { rating, ..book.clone() });
        let request = older::UpdateBookRequest { book, update_mask: paths("rating") };
        let stored = books.get(&db.pool, DUNE).await.unwrap();
        books.apply(&db.pool, request.plan_update(stored).unwrap()).await.unwrap();
    };
    let newer_rates = async |rating, etag: &str| {
        db.update(&update(
            library::Book { rating, etag: etag.into(), ..Default::default() },
            "rating",
        ))
        .await
    };
    let read = async || {
        let page = db.books.list(&db.pool, &list("shelves/a", ""), &db.tokens).await;
        let book = page.unwrap().books.remove(0);
        assert_eq!(db.stored(DUNE).await.as_ref(), Some(&book));
        book
    };

    // The row has no etag in the first round, and one that the older server does not know in the second.
    let mut uids = Vec::new();
    for rating in [10, 20] {
        let stale = read().await.etag;
        older_rates(rating).await;
        assert_eq!(code(newer_rates(1, &stale).await), Code::Aborted);
        let stale = read().await.etag;
        older_rates(rating + 1).await;
        assert_eq!(code(newer_rates(1, &stale).await), Code::Aborted);

        let fresh = read().await.etag;
        let written = newer_rates(2, &fresh).await.unwrap();
        assert_eq!(code(newer_rates(3, &fresh).await), Code::Aborted);
        assert_eq!(read().await, written);
        uids.push(written.uid);
    }
    assert!(uids[0].len() == 36 && uids[0] == uids[1]);
}

async fn complaint(check: impl Future<Output = Result<(), Error>>) -> String {
    let error = check.await.unwrap_err();
    assert_eq!(error.reason(), "SCHEMA_MISMATCH", "{error}");
    error.to_string()
}

async fn a_later_column_is_filled_from_the_messages<DB: Db>(db: Library<DB>) {
    let mut transaction = db.pool.begin().await.unwrap();
    for number in 0..520 {
        let book = library::Book {
            place: Some(library::book::Place::Room(format!("r{}", number % 2))),
            ..Default::default()
        };
        let change = create_with(&format!("b{number}"), book).plan_create(new_id).unwrap();
        db.books.apply(&mut transaction, change).await.unwrap();
    }
    transaction.commit().await.unwrap();
    let before = db.stored("shelves/a/books/b7").await;

    let wider =
        Table::<library::Book, DB>::new("books", mask!(library::Book: title, room, create_time))
            .unwrap();
    let in_room = async || wider.list(&db.pool, &list("shelves/a", "room = r1"), &db.tokens).await;
    assert_eq!(code(in_room().await), Code::Internal);
    db.sql(&wider.schema()).await;
    let said = complaint(wider.check(&db.pool)).await;
    for line in said.lines().skip(1) {
        db.sql(line.split_once("; run ").unwrap().1.strip_suffix(", then call `fill`").unwrap())
            .await;
    }
    assert!(complaint(wider.check(&db.pool)).await.contains("`room` is empty in older rows"));

    assert_eq!(wider.fill(&db.pool).await.unwrap(), 520);
    wider.check(&db.pool).await.unwrap();
    assert_eq!(in_room().await.unwrap().total_size, 260);
    assert_eq!(db.stored("shelves/a/books/b7").await, before);

    // A server without the column still writes, and a second run mends just that row.
    db.create(&create_with("late", before.unwrap())).await.unwrap();
    assert_eq!(
        (wider.fill(&db.pool).await.unwrap(), in_room().await.unwrap().total_size),
        (1, 261)
    );
    // The other server's columns were filled before, and it must still start.
    db.books.check(&db.pool).await.unwrap();
}

async fn the_check_says_what_is_missing<DB: Db>(db: Library<DB>) {
    db.sql(&db.schema()).await;
    db.shelves.check(&db.pool).await.unwrap();
    db.books.check(&db.pool).await.unwrap();
    db.log.check(&db.pool).await.unwrap();

    let other = Table::<library::Book, DB>::new("other", mask!(library::Book: rating)).unwrap();
    assert!(complaint(other.check(&db.pool)).await.contains("does not exist"));
    db.sql(&other.schema()).await;
    db.sql("ALTER TABLE other DROP COLUMN rating; ALTER TABLE other ADD COLUMN rating text").await;
    let said = complaint(
        other.with_parent(&db.shelves).unwrap().with_index("name desc").unwrap().check(&db.pool),
    )
    .await;
    for part in ["the column `rating` is", "CREATE INDEX", "FOREIGN KEY"] {
        assert!(said.contains(part), "{said}");
    }

    db.sql("UPDATE books_layout SET version = 2").await;
    assert!(complaint(db.books.check(&db.pool)).await.contains("layout 2"));
    assert_eq!(code(db.books.fill(&db.pool).await), Code::Internal);
    db.sql("DROP TABLE books_layout").await;
    assert!(complaint(db.books.check(&db.pool)).await.contains("`books_layout` does not exist"));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_is_given_the_statement_that_adds_a_foreign_key() {
    let db = Library::<sqlx::Postgres>::new().await;
    db.sql("ALTER TABLE books DROP CONSTRAINT books_parent").await;
    let said = complaint(db.books.check(&db.pool)).await;
    db.sql(said.split_once("; run ").unwrap().1).await;
    db.books.check(&db.pool).await.unwrap();
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_fills_beside_a_writer_of_several_rows() {
    let db = Library::<sqlx::Postgres>::new().await;
    for id in ["a", "b", "c"] {
        db.create(&create(id)).await.unwrap();
    }
    db.sql("UPDATE books SET title = NULL").await;
    let mut transaction = db.pool.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await.unwrap();
    let writer = sqlx::query_scalar("SELECT pg_backend_pid()").fetch_one(&mut *transaction);
    let writer: i32 = writer.await.unwrap();
    let touch = sqlx::query("UPDATE books SET title = NULL WHERE aip_name = 'shelves/a/books/b'");
    touch.execute(&mut *transaction).await.unwrap();

    // It takes an earlier row while `fill` waits for a later one.
    let write = async {
        let waiting = format!(
            "SELECT count(*) FROM pg_stat_activity WHERE {writer} = ANY(pg_blocking_pids(pid))"
        );
        while db.sql(&waiting).await != ["1"] {}
        db.books.lock(&mut transaction, "shelves/a/books/a").await.unwrap();
        transaction.commit().await.unwrap();
    };
    assert_eq!(join(db.books.fill(&db.pool), write).await.0.unwrap(), 3);
    assert_eq!(db.sql("SELECT title FROM books ORDER BY aip_name").await, ["A!", "B!", "C!"]);
}

#[tokio::test]
async fn sqlite_is_told_that_its_foreign_keys_are_off() {
    let db = Library::<sqlx::Sqlite>::new().await;
    let mut connection = db.pool.acquire().await.unwrap();
    sqlx::raw_sql("PRAGMA foreign_keys = OFF").execute(&mut *connection).await.unwrap();
    let said = complaint(db.books.check(&mut *connection)).await;
    assert!(said.contains("turned off") && !said.contains("lacks"), "{said}");
    db.shelves.check(&mut *connection).await.unwrap();
}

#[test]
fn a_table_that_cannot_be_is_refused() {
    use library::{Book, Person};
    let refusal = |name: &str, columns| {
        Table::<Book, sqlx::Sqlite>::new(name, columns).unwrap_err().to_string()
    };
    for name in ["", "Books", "books; DROP TABLE x", &"b".repeat(49)] {
        assert!(refusal(name, mask!(Book: title)).contains("lower-case letters"));
    }
    assert!(refusal("books_layout", mask!(Book: title)).contains("must not end in"));
    for (columns, cause) in [
        (mask!(Book: *), "list each field"),
        (mask!(Book: editors.*.nick), "list each field"),
        (mask!(Book: labels["a\"b"]), "only ASCII letters"),
        (mask!(Book: labels["a"], labels["A"]), "two fields"),
        (mask!(Book: token), "token"),
    ] {
        assert!(refusal("books", columns).contains(cause), "{cause}");
    }
    assert!(Table::<Person, sqlx::Sqlite>::new("people", mask!(Person: nick)).is_err());
    assert!(
        Table::<Book, sqlx::Sqlite>::new("books", mask!(Book: title))
            .unwrap()
            .with_index("rating")
            .is_err()
    );
}
