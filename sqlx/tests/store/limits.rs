//! Pages, batches, resources and cached statements are bounded in bytes.

use change_tests::library::*;
use prost::Message;
use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip::{Dialect, ListQuery};
use sqlx::Connection;
use tonic::Code;

use crate::support::*;

on_both!(
    pages_end_where_they_do_in_memory,
    a_page_that_unknown_fields_fill_still_has_a_token,
    rows_past_the_bytes_are_not_read,
    a_batch_has_a_limit,
    a_result_has_a_limit,
    a_large_statement_is_not_cached,
);

/// Its `room` has no column.
fn sized(bytes: usize) -> Book {
    Book { place: Some(book::Place::Room("x".repeat(bytes))), ..Book::default() }
}

fn names(books: &[Book]) -> Vec<&str> {
    books.iter().map(|book| book.name.as_str()).collect()
}

/// Most covers are too long for a token, which then counts rows.
async fn pages_end_where_they_do_in_memory<DB: Db>(db: Library<DB>) {
    let mut books = Vec::new();
    for id in 0..24_u8 {
        let number = usize::from(id);
        let cover = vec![id * 7 % 24; if id % 4 == 0 { 1 } else { 3100 }];
        let book = Book { cover, rating: (id % 3).into(), ..sized(number * 5 % 7 * number * 90) };
        books.push(db.create(&create_with(&format!("b{id}"), book)).await.unwrap());
    }
    for (order_by, page_size) in [("", 0), ("rating desc", 3), ("cover", 7), ("cover desc", 0)] {
        for bytes in [0, 4000, 9000, 30_000, usize::MAX] {
            let tokens = db.tokens.clone().with_max_page_bytes(bytes);
            let (order_by, mut seen) = (order_by.to_owned(), 0);
            let mut request = ListBooksRequest { order_by, page_size, ..list("shelves/a", "") };
            loop {
                let page = db.books.list(&db.pool, &request, &tokens).await.unwrap();
                let expected = ListQuery::new(&request, &tokens).unwrap().respond(&books).unwrap();
                assert_eq!(names(&page.books), names(&expected.books), "{bytes}, {request:?}");
                let sum: usize = page.books.iter().map(Book::encoded_len).sum();
                assert!(sum <= bytes || page.books.len() == 1);
                seen += page.books.len();
                request.page_token = page.next_page_token;
                if request.page_token.is_empty() {
                    break;
                }
            }
            assert_eq!(seen, books.len(), "{bytes}, {request:?}");
        }
    }
}

/// Appends bytes to the stored messages that meet `condition`.
async fn append<DB: Db>(db: &Library<DB>, hex: &str, condition: &str) {
    let data = match DB::DIALECT {
        Dialect::Sqlite => format!("unhex(hex(aip_data) || '{hex}')"),
        _ => format!(r"aip_data || '\x{hex}'::bytea"),
    };
    db.sql(&format!("UPDATE books SET aip_data = {data} WHERE {condition}")).await;
}

async fn a_page_that_unknown_fields_fill_still_has_a_token<DB: Db>(db: Library<DB>) {
    for id in ["a", "b", "c", "d", "e"] {
        db.create(&create(id)).await.unwrap();
    }
    // Field 100, of 1,000 bytes.
    append(&db, &format!("a206e807{}", "00".repeat(1000)), "TRUE").await;
    let tokens = db.tokens.clone().with_max_page_bytes(2500);
    let mut request = list("shelves/a", "");
    for size in [2, 2, 1] {
        let page = db.books.list(&db.pool, &request, &tokens).await.unwrap();
        assert_eq!((page.books.len(), page.next_page_token.is_empty()), (size, size == 1));
        request.page_token = page.next_page_token;
    }
}

/// A message that does not decode shows how far a page reads.
async fn rows_past_the_bytes_are_not_read<DB: Db>(db: Library<DB>) {
    for id in ["a", "b", "c", "d"] {
        db.create(&create_with(id, sized(1000))).await.unwrap();
    }
    append(&db, "ff", "title = 'D!'").await;
    let page = async |bytes| {
        let tokens = db.tokens.clone().with_max_page_bytes(bytes);
        db.books.list(&db.pool, &list("shelves/a", ""), &tokens).await.map(|it| it.books.len())
    };
    assert_eq!((page(10).await.unwrap(), page(2500).await.unwrap()), (1, 2));
    assert_eq!(code(page(4000).await), Code::DataLoss);
}

async fn a_batch_has_a_limit<DB: Db>(db: Library<DB>) {
    for (id, bytes) in [("a", 1000), ("b", 1000), ("c", 1000), ("d", 1000), ("s", 0), ("x", 9000)] {
        db.create(&create_with(id, sized(bytes))).await.unwrap();
    }
    let request = |ids: &str| BatchGetBooksRequest {
        names: ids.chars().map(|id| format!("shelves/a/books/{id}")).collect(),
        ..Default::default()
    };
    let books = db.books.clone().with_max_batch_bytes(3000);
    for ids in ["ba", "aa", "sbsas"] {
        let found = books.read_batch(&db.pool, &request(ids)).await.unwrap();
        assert_eq!(names(&found), request(ids).names);
    }
    for ids in ["aaa", "abcd", "x", "xs", "?abcd"] {
        let error = books.read_batch(&db.pool, &request(ids)).await.unwrap_err();
        assert_eq!((error.code(), error.reason()), (Code::ResourceExhausted, "BATCH_TOO_LARGE"));
    }
    assert_eq!(code(books.read_batch(&db.pool, &request("ab?")).await), Code::NotFound);

    // The default holds 16 MiB, over any number of statements.
    let many = |count| db.books.get_many(&db.pool, vec!["shelves/a/books/x"; count]);
    assert_eq!(many(1800).await.unwrap().len(), 1800);
    assert_eq!(code(many(1900).await), Code::ResourceExhausted);
}

async fn a_result_has_a_limit<DB: Db>(mut db: Library<DB>) {
    let label = |key: &str, bytes| {
        let labels = [(key.to_owned(), "x".repeat(bytes))].into();
        update(Book { labels, ..Book::default() }, &format!("labels.{key}"))
    };
    db.books = db.books.clone().with_max_resource_bytes(4000);
    assert_eq!(code(db.create(&create_with("dune", sized(4000))).await), Code::InvalidArgument);
    db.create(&create("dune")).await.unwrap();
    let stored = db.update(&label("a", 3000)).await.unwrap();
    for validate_only in [true, false] {
        let error = db.update(&UpdateBookRequest { validate_only, ..label("b", 3000) }).await;
        assert_eq!(error.unwrap_err().reason(), "RESOURCE_TOO_LARGE");
    }
    assert_eq!(db.stored(DUNE).await.unwrap().etag, stored.etag);

    // What was stored before the limit can shrink and go.
    db.books = db.books.clone().with_max_resource_bytes(100);
    db.update(&label("a", 2000)).await.unwrap();
    assert_eq!(code(db.update(&label("a", 2100)).await), Code::InvalidArgument);
    db.delete(DUNE).await.unwrap();
    let undelete = UndeleteBookRequest { name: DUNE.into(), ..Default::default() };
    db.books.apply(&db.pool, undelete.plan_undelete(db.stored(DUNE).await).unwrap()).await.unwrap();
}

async fn a_large_statement_is_not_cached<DB: Db + sqlx::database::HasStatementCache>(
    db: Library<DB>,
) {
    let mut connection = db.pool.begin().await.unwrap();
    db.books.apply(&mut connection, create("dune").plan_create(new_id).unwrap()).await.unwrap();
    for (terms, cached) in [(2, 2), (500, 0), (501, 0)] {
        let before = connection.cached_statements_size();
        let words: Vec<_> = (0..terms).map(|number| format!("-title:w{number}")).collect();
        let request = list("shelves/a", &words.join(" "));
        let page = db.books.list(&mut connection, &request, &db.tokens).await.unwrap();
        assert_eq!((page.books.len(), page.total_size), (1, 1));
        // SQLite's worker counts its statements after it has answered.
        connection.ping().await.unwrap();
        assert_eq!(connection.cached_statements_size() - before, cached, "{terms} terms");
    }
}
