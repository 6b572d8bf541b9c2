//! A `Store`, where every scalar is an `Option`.

use edition_tests::library::library_client::LibraryClient;
use edition_tests::library::*;
use prost_aip::mask;
use tonic::Code;

use crate::support::{DUNE, SHELF, create, server, some, titled};

#[tokio::test]
async fn a_book_lives_and_dies() {
    let (server, _folder) = server().await;
    let mut client = LibraryClient::new(server);
    let request = CreateBookRequest {
        request_id: some("once"),
        ..create("dune", Book { pin: some("1"), ..titled("Dune") })
    };
    let dry = CreateBookRequest { validate_only: Some(true), ..request.clone() };
    client.create_book(dry).await.unwrap();
    let made = client.create_book(request.clone()).await.unwrap().into_inner();
    assert_eq!((made.name(), &made.pin), (DUNE, &None));
    assert_eq!(client.create_book(request).await.unwrap().into_inner(), made);

    let patch = Book { name: some(DUNE), rating: Some(0), etag: made.etag, ..Book::default() };
    let update = UpdateBookRequest { book: Some(patch), ..Default::default() };
    assert_eq!(client.update_book(update.clone()).await.unwrap().get_ref().rating, Some(0));
    assert_eq!(client.update_book(update).await.unwrap_err().code(), Code::Aborted);
    let read_mask = mask!(Book: rating).to_field_mask().ok();
    let got = client.get_book(GetBookRequest { name: some(DUNE), read_mask }).await.unwrap();
    assert_eq!(got.into_inner(), Book { rating: Some(0), ..Book::default() });

    let delete = DeleteBookRequest { name: some(DUNE), ..Default::default() };
    assert!(client.delete_book(delete).await.unwrap().get_ref().deleted());
    let undelete = UndeleteBookRequest { name: some(DUNE) };
    assert!(!client.undelete_book(undelete).await.unwrap().get_ref().deleted());

    let sign = GetSignRequest { name: some("shelves/fiction/sign") };
    assert_eq!(client.get_sign(sign.clone()).await.unwrap().get_ref().name, sign.name);
    let delete = |force| DeleteShelfRequest { name: some(SHELF), force };
    assert_eq!(
        client.delete_shelf(delete(Some(false))).await.unwrap_err().code(),
        Code::FailedPrecondition
    );
    assert!(client.delete_shelf(delete(Some(true))).await.unwrap().get_ref().done);
    assert_eq!(client.get_sign(sign).await.unwrap_err().code(), Code::NotFound);
}

#[tokio::test]
async fn lists_filter_sort_and_hide() {
    let (server, _folder) = server().await;
    let mut client = LibraryClient::new(server);
    let author = Some(Author { born: Some(1920), given_name: None });
    let requests = vec![
        create("unset", titled("unset")),
        create("zero", Book { rating: Some(0), private: Some(false), ..titled("zero") }),
        create("five", Book { rating: Some(5), author, ..titled("five") }),
        create("hidden", Book { private: Some(true), ..titled("hidden") }),
    ];
    let batch = BatchCreateBooksRequest { parent: some(SHELF), requests, validate_only: None };
    client.batch_create_books(batch).await.unwrap();

    for (filter, order_by, expected) in [
        ("", "rating", "unset zero five"),
        ("update_time > 2020-01-01T00:00:00Z", "rating desc", "five zero unset"),
        ("rating = 0", "", "zero"),
        ("rating = null", "", "unset"),
        ("author.born = 1920", "", "five"),
    ] {
        let request = ListBooksRequest {
            parent: some(SHELF),
            page_size: Some(1),
            filter: some(filter),
            order_by: some(order_by),
            ..Default::default()
        };
        let (mut books, mut titles) = (client.list_books_pager(request).items(), Vec::new());
        while let Some(book) = books.next().await {
            titles.extend(book.unwrap().title);
        }
        assert_eq!(titles.join(" "), expected, "{filter}");
        assert_eq!(books.total_size(), i64::try_from(titles.len()).ok());
    }

    let names = vec![format!("{SHELF}/books/zero")];
    let get = BatchGetBooksRequest { parent: None, names: names.clone() };
    assert_eq!(client.batch_get_books(get).await.unwrap().get_ref().books[0].title(), "zero");
    let delete = BatchDeleteBooksRequest { parent: some(SHELF), names };
    assert!(client.batch_delete_books(delete).await.unwrap().get_ref().books[0].deleted());
}

#[tokio::test]
async fn an_unset_or_empty_value_is_no_key_and_no_reference() {
    let (server, _folder) = server().await;
    let mut client = LibraryClient::new(server);
    for (id, isbn, sequel, expected) in [
        ("a", None, None, Code::Ok),
        ("b", None, some(""), Code::Ok),
        ("c", some(""), None, Code::Ok),
        ("d", some(""), None, Code::Ok),
        ("e", some("1"), some("shelves/fiction/books/a"), Code::Ok),
        ("f", some("1"), None, Code::AlreadyExists),
        ("g", None, some(DUNE), Code::FailedPrecondition),
    ] {
        let result = client.create_book(create(id, Book { isbn, sequel, ..titled(id) })).await;
        assert_eq!(result.map_or_else(|status| status.code(), |_| Code::Ok), expected, "{id}");
    }
}
