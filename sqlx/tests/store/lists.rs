//! List is exact about parents, and seeks by index.

use change_tests::figures::{Figure, ListFiguresRequest};
use change_tests::library::*;
use prost_aip::Dialect;
use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip_sqlx::{Error, Table};
use tonic::Code;

use crate::support::*;

on_both!(
    a_parent_is_matched_exactly,
    pages_follow_the_order_and_hide_what_is_deleted,
    a_server_can_say_more,
    every_page_seeks_by_index,
    a_field_may_have_a_name_that_the_database_uses,
);

async fn notes<DB: Db>(db: &Library<DB>, parents: &[&str]) -> Table<Note, DB> {
    let notes = Table::new("notes", mask!(Note: name)).unwrap();
    db.sql(&notes.schema()).await;
    for parent in parents {
        let request =
            CreateNoteRequest { parent: parent.to_string(), note_id: "n".into(), note: None };
        notes.apply(&db.pool, request.plan_create(new_id).unwrap()).await.unwrap();
    }
    notes
}

async fn a_parent_is_matched_exactly<DB: Db>(db: Library<DB>) {
    let ids = ["1", "10", "%", "_", "*", "?", "[1]", "\\", "a", "A", "'"];
    let parents = ids.map(|id| {
        [format!("shelves/{id}"), format!("shelves/{id}/books/x"), format!("shelves/y/books/{id}")]
    });
    let notes = notes(&db, &parents.iter().flatten().map(String::as_str).collect::<Vec<_>>()).await;
    let under = async |parent: &str| {
        let request = ListNotesRequest { parent: parent.into(), ..Default::default() };
        let page = notes.list(&db.pool, &request, &db.tokens).await?;
        Ok::<Vec<_>, Error>(
            page.notes.iter().map(|note| note.name.replace("/notes/n", "")).collect(),
        )
    };
    for (id, [shelf, first, second]) in ids.iter().zip(parents) {
        assert_eq!(under(&shelf).await.unwrap(), [shelf]);
        assert_eq!(under(&format!("shelves/{id}/books/-")).await.unwrap(), [first]);
        assert_eq!(under(&format!("shelves/-/books/{id}")).await.unwrap(), [second]);
    }
    for (parent, count) in
        [("shelves/-", 11), ("shelves/-/books/-", 22), ("shelves/nope", 0), ("shelves/\0", 0)]
    {
        assert_eq!(under(parent).await.unwrap().len(), count, "{parent}");
    }
    for parent in ["", "-", "shelves", "shelves/1/", "racks/1"] {
        assert_eq!(code(under(parent).await), Code::InvalidArgument, "{parent}");
    }
}

async fn pages_follow_the_order_and_hide_what_is_deleted<DB: Db>(db: Library<DB>) {
    for (id, rating) in [("a", 2), ("b", 5), ("c", 2), ("d", 4), ("e", 1), ("F", 2)] {
        let labels = [("kind".to_owned(), if id == "e" { "old" } else { "new" }.to_owned())].into();
        db.create(&create_with(id, Book { rating, labels, ..Book::default() })).await.unwrap();
    }
    db.delete("shelves/a/books/d").await.unwrap();
    for (parent, show_deleted, expected) in
        [("shelves/a", false, "bFac"), ("shelves/-", true, "bdFac")]
    {
        let mut request = ListBooksRequest {
            order_by: "rating desc".into(),
            page_size: 2,
            show_deleted,
            ..list(parent, "labels.kind = new")
        };
        let mut ids = String::new();
        loop {
            let page = db.books.list(&db.pool, &request, &db.tokens).await.unwrap();
            assert_eq!(usize::try_from(page.total_size), Ok(expected.len()));
            ids.extend(page.books.iter().filter_map(|book| book.name.chars().last()));
            request.page_token = page.next_page_token;
            if request.page_token.is_empty() {
                break;
            }
        }
        assert_eq!(ids, expected);
    }
    let error =
        db.books.list(&db.pool, &list("shelves/a", "loans = 1"), &db.tokens).await.unwrap_err();
    assert!(
        error.code() == Code::InvalidArgument && error.to_string().contains("rating"),
        "{error}"
    );
    let shelves =
        db.shelves.list(&db.pool, &ListShelvesRequest::default(), &db.tokens).await.unwrap();
    assert_eq!(shelves.shelves.len(), 1);
}

async fn a_server_can_say_more<DB: Db>(db: Library<DB>) {
    for (id, rating) in [("a", 1), ("b", 5)] {
        db.create(&create_with(id, Book { rating, ..Book::default() })).await.unwrap();
    }
    let listing =
        db.books.listing(&list("shelves/a", ""), &db.tokens).unwrap().without_total_size();
    let page =
        listing.and(|sql| format!("rating > {}", sql.bind(3))).fetch(&db.pool).await.unwrap();
    assert_eq!((page.books.len(), page.total_size), (1, 0));

    let (notes, request) = (notes(&db, &["shelves/a"]).await, ListAllNotesRequest::default());
    assert_eq!(
        notes.list(&db.pool, &request, &db.tokens).await.unwrap_err().reason(),
        "LIST_WITHOUT_PARENT"
    );
    let listing = notes.listing_under("shelves/-", &request, &db.tokens).unwrap();
    assert_eq!(listing.fetch(&db.pool).await.unwrap().notes.len(), 1);
}

async fn a_field_may_have_a_name_that_the_database_uses<DB: Db>(db: Library<DB>) {
    let figures = db.figures().await.with_index_across_parents("parent").unwrap();
    let figures =
        figures.with_index("xmin").unwrap().with_index_across_parents("parent, xmin").unwrap();
    assert_eq!(figures.schema().matches("CREATE INDEX").count(), 4);
    db.sql(&figures.schema()).await;
    figures.check(&db.pool).await.unwrap();

    db.create(&create("dune")).await.unwrap();
    for xmin in 1..=3 {
        let figure = Figure { xmin, ctid: 7, ..Figure::default() };
        figures.apply(&db.pool, draw(figure)).await.unwrap();
    }
    let request = ListFiguresRequest {
        parent: DUNE.into(),
        filter: "xmin > 1 AND ctid = 7".into(),
        order_by: "xmin desc".into(),
        ..Default::default()
    };
    let page = figures.list(&db.pool, &request, &db.tokens).await.unwrap();
    assert_eq!(page.figures.iter().map(|figure| figure.xmin).collect::<Vec<_>>(), [3, 2]);
}

/// Four shelves of 5,000 books, whose `rating` is SQL on the book's number `i`. The messages, and
/// so their page tokens, have a rating of 0.
///
/// Updating the rows afterwards would leave dead ones. A page reads those, and `VACUUM` keeps
/// them while any other test has a transaction open.
async fn add_many_books<DB: Db>(db: &Library<DB>, rating: &str) {
    for id in 0..4 {
        db.add_shelf(&format!("s{id}")).await;
    }
    // A message with only its name, of 24 bytes.
    let data = match DB::DIALECT {
        Dialect::Sqlite => "CAST(x'0a18' || name AS BLOB)",
        _ => r"'\x0a18'::bytea || convert_to(name, 'UTF8')",
    };
    db.sql(&format!(
        "WITH RECURSIVE n (i) AS (SELECT 100000 UNION ALL SELECT i + 1 FROM n WHERE i < 119999),
         names AS (SELECT i, 'shelves/s' || (i % 4) || '/books/b' || i AS name FROM n)
         INSERT INTO books (aip_name, aip_parent, aip_version, aip_data, title, rating, weight)
         SELECT name, substr(name, 1, 10), '', {data}, 't' || i, {rating}, i FROM names; ANALYZE books"
    ))
    .await;
}

/// A condition that fails on all but the first rows shows how far a statement reads.
async fn every_page_seeks_by_index<DB: Db>(db: Library<DB>) {
    add_many_books(&db, "-i").await;
    // The first rows of each order are light.
    let trap = match DB::DIALECT {
        Dialect::Sqlite => {
            "CASE WHEN weight < 101000 THEN 1 ELSE abs(-9223372036854775807 - (weight > 0)) END"
        }
        _ => "CASE WHEN weight < 101000 THEN TRUE ELSE 1 / (weight - weight) > 0 END",
    };
    for (parent, order_by, seeks) in [
        ("shelves/s1", "", true),
        ("shelves/s1", "rating desc", true),
        ("shelves/-", "", true),
        ("shelves/-", "title", true),
        ("shelves/s1", "weight", false),
    ] {
        let request = ListBooksRequest { order_by: order_by.into(), ..list(parent, "") };
        let listing = db.books.listing(&request, &db.tokens).unwrap().without_total_size();
        let page = listing.and(|_| trap.to_owned()).fetch(&db.pool).await;
        assert_eq!(page.is_ok(), seeks, "{parent} by {order_by}: {:?}", page.err());
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_keeps_the_plan_of_a_page_and_few_statements() {
    let db = Library::<sqlx::Postgres>::new().await;
    add_many_books(&db, "0").await;
    let mut connection = db.pool.acquire().await.unwrap();
    let page = async |connection: &mut sqlx::PgConnection, request: &ListBooksRequest| {
        let listing = db.books.listing(request, &db.tokens).unwrap().without_total_size();
        let page = listing.fetch(connection).await.unwrap();
        assert_eq!(i32::try_from(page.books.len()), Ok(request.page_size));
        page.next_page_token
    };
    let pages = "SELECT custom_plans, generic_plans FROM pg_prepared_statements \
        WHERE statement LIKE '%aip_data%LIMIT%' AND statement NOT LIKE '%pg_prepared%' ORDER BY prepare_time";
    let plans = async |connection: &mut sqlx::PgConnection| {
        sqlx::query_as::<_, (i64, i64)>(pages).fetch_all(connection).await.unwrap()
    };

    let mut request = ListBooksRequest { page_size: 50, ..list("shelves/s1", "") };
    for order_by in ["rating desc", ""] {
        (request.order_by, request.page_token) = (order_by.into(), String::new());
        for _ in 0..21 {
            request.page_token = page(&mut connection, &request).await;
        }
    }
    // A first page has a statement of its own. PostgreSQL always plans the first five calls of one.
    assert_eq!(plans(&mut connection).await, [(1, 0), (5, 15), (1, 0), (5, 15)]);

    for page_size in 1..=150 {
        page(&mut connection, &ListBooksRequest { page_size, ..request.clone() }).await;
    }
    assert!(plans(&mut connection).await.len() <= 20);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_keeps_no_plan_that_reads_all_of_a_large_parent_among_small_ones() {
    let db = Library::<sqlx::Postgres>::new().await;
    add_many_books(&db, "0").await;
    db.sql(
        "INSERT INTO shelves (aip_name, aip_parent, aip_version, aip_data)
         SELECT 'shelves/t' || i, '', '', '' FROM generate_series(0, 999) AS i;
         INSERT INTO books (aip_name, aip_parent, aip_version, aip_data, rating)
         SELECT 'shelves/t' || i % 1000 || '/books/b' || i, 'shelves/t' || i % 1000, '', '', 0
         FROM generate_series(1, 10000) AS i",
    )
    .await;
    // Sorting a parent's rows only looks cheap if they lie all over the table.
    db.sql(
        "CREATE INDEX shuffled ON books (md5(aip_name)); CLUSTER books USING shuffled;
         DROP INDEX shuffled; ANALYZE books",
    )
    .await;
    let mut transaction = db.pool.begin().await.unwrap();
    // As after five pages of small shelves.
    let keep = sqlx::raw_sql("SET LOCAL plan_cache_mode = force_generic_plan");
    keep.execute(&mut *transaction).await.unwrap();
    let rows_read = async |connection: &mut sqlx::PgConnection| {
        let sum = "SELECT sum(pg_stat_get_xact_tuples_returned(oid))::bigint FROM pg_class \
            WHERE relnamespace = current_schema()::regnamespace";
        sqlx::query_scalar::<_, i64>(sum).fetch_one(connection).await.unwrap()
    };
    for order_by in ["", "rating desc"] {
        let mut request =
            ListBooksRequest { page_size: 50, order_by: order_by.into(), ..list("shelves/s1", "") };
        for page in 0..3 {
            let before = rows_read(&mut transaction).await;
            let listing = db.books.listing(&request, &db.tokens).unwrap().without_total_size();
            request.page_token = listing.fetch(&mut transaction).await.unwrap().next_page_token;
            let read = rows_read(&mut transaction).await - before;
            assert!((51..200).contains(&read), "page {page} by {order_by:?} read {read} rows");
        }
    }
}
