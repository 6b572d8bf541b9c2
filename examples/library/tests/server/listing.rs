//! List, and the export that is built on it.

use library::v1::library_operations::EXPORT_BOOKS;
use library::v1::{
    Author, Book, CreateBookRequest, DeleteBookRequest, ExportBooksRequest, ListBooksRequest,
    ListShelvesRequest,
};
use prost_aip::lro::OperationsClient;
use tonic::Code;

use crate::support::{Client, create, invalid, plain, refusal, server};

async fn fill(client: &mut Client) {
    for (shelf, id, rating, family_name) in [
        ("a", "1", 3, "Herbert"),
        ("a", "2", 5, "Butler"),
        ("b", "3", 4, "Herbert"),
        ("b", "4", 1, "Lem"),
    ] {
        let author = Some(Author { family_name: family_name.into(), ..Author::default() });
        let book = Some(Book {
            title: format!("Title {id}"),
            rating,
            author,
            secret: "hunter2".into(),
            ..Book::default()
        });
        client.create_book(CreateBookRequest { book, ..create(shelf, id) }).await.unwrap();
    }
}

fn list(shelf: &str, filter: &str, order_by: &str) -> ListBooksRequest {
    ListBooksRequest {
        parent: format!("shelves/{shelf}"),
        page_size: 1,
        filter: filter.into(),
        order_by: order_by.into(),
        ..Default::default()
    }
}

async fn ids(client: &Client, request: ListBooksRequest) -> String {
    let (mut books, mut ids) = (client.list_books_pager(request).items(), String::new());
    while let Some(book) = books.next().await {
        let book = book.unwrap();
        assert_eq!(book.secret, "");
        ids += book.parse_name().unwrap().book();
    }
    assert_eq!(books.total_size(), ids.len().try_into().ok());
    ids
}

#[tokio::test]
async fn books_are_filtered_sorted_and_paged_on_one_shelf_or_all() {
    let (mut client, _) = server().await;
    fill(&mut client).await;
    assert_eq!(ids(&client, list("a", "", "")).await, "12");
    assert_eq!(ids(&client, list("-", "", "rating desc")).await, "2314");
    assert_eq!(
        ids(
            &client,
            list("-", "author.family_name = Herbert AND state = ACTIVE", "create_time desc")
        )
        .await,
        "31"
    );
    // Shown to `SQLite`'s planner, each level of this would double its memory.
    let deep = (0..63).fold("(1 1)".to_owned(), |inner, it| format!("(1 {inner} OR (1 {it}))"));
    assert_eq!(ids(&client, list("-", &format!("rating={deep}"), "")).await, "4");
    assert_eq!(ids(&client, list("b", "\"title 4\" OR rating = 5", "")).await, "4");

    client
        .delete_book(DeleteBookRequest { name: "shelves/a/books/1".into(), ..Default::default() })
        .await
        .unwrap();
    assert_eq!(ids(&client, list("-", "", "")).await, "234");
    assert_eq!(
        ids(&client, ListBooksRequest { show_deleted: true, ..list("-", "", "") }).await,
        "1234"
    );

    let mut shelves = client
        .list_shelves_pager(ListShelvesRequest { page_size: 1, ..Default::default() })
        .items();
    for name in ["shelves/a", "shelves/b"] {
        assert_eq!(shelves.next().await.unwrap().unwrap().name, name);
    }
    assert!(shelves.next().await.is_none());
}

#[tokio::test]
async fn a_bad_list_blames_its_field() {
    let (mut client, _) = server().await;
    fill(&mut client).await;
    let page_token =
        client.list_books(list("a", "", "")).await.unwrap().into_inner().next_page_token;
    for (request, field) in [
        (list("a", "secret = hunter2", ""), "filter"),
        (list("a", "", "titel"), "order_by"),
        (list("a/b", "", ""), "parent"),
        (ListBooksRequest { page_size: -1, ..list("a", "", "") }, "page_size"),
        (ListBooksRequest { page_token, ..list("b", "", "") }, "page_token"),
    ] {
        assert_eq!(refusal(client.list_books(request).await), invalid(field));
    }
    assert_eq!(refusal(client.list_books(list("none", "", "")).await), plain(Code::NotFound));
}

#[tokio::test]
async fn an_export_is_waited_for_and_resumed_by_name() {
    let (mut client, channel) = server().await;
    fill(&mut client).await;
    let mut operations = OperationsClient::new(channel);
    let started = client
        .export_books_operation(ExportBooksRequest { parent: "shelves/b".into() })
        .await
        .unwrap();
    assert_eq!(
        started.wait(&mut operations).await.unwrap().lines,
        ["shelves/b/books/3: Title 3", "shelves/b/books/4: Title 4"]
    );

    let mut resumed = EXPORT_BOOKS.resume(started.name());
    resumed.cancel(&mut operations).await.unwrap();
    resumed.refresh(&mut operations).await.unwrap();
    assert!(resumed.result().unwrap().is_ok(), "cancelling comes too late for a finished export");
    assert_eq!(resumed.metadata().unwrap().unwrap().book_count, 2);

    assert_eq!(
        refusal(EXPORT_BOOKS.resume("operations/none").wait(&mut operations).await),
        plain(Code::NotFound)
    );
    let request = ExportBooksRequest { parent: "shelves/none".into() };
    assert_eq!(refusal(client.export_books_operation(request).await), plain(Code::NotFound));
}
