//! Creating, reading, changing and deleting.

use library::v1::book::State;
use library::v1::{
    BatchGetBooksRequest, Book, CreateBookRequest, CreateShelfRequest, DeleteBookRequest,
    DeleteShelfRequest, GetBookRequest, GetShelfRequest, LendBookRequest, Shelf,
    UndeleteBookRequest, UpdateBookRequest,
};
use prost_aip::mask;
use tonic::Code;

use crate::support::{
    DUNE, REQUEST_ID, create, get, invalid, plain, refusal, server, server_with_dune, update,
};

#[tokio::test]
async fn a_created_book_has_the_servers_fields_and_no_secret() {
    let (mut client, book) = server_with_dune().await;
    assert_eq!((&*book.name, &*book.secret, book.state()), (DUNE, "", State::Active));
    assert!(!book.etag.is_empty() && book.create_time.is_some());
    assert_eq!(get(&mut client, DUNE).await.unwrap(), book);

    let request = GetBookRequest {
        name: DUNE.into(),
        read_mask: mask!(Book: title, secret).to_field_mask().ok(),
    };
    assert_eq!(
        client.get_book(request).await.unwrap().into_inner(),
        Book { title: "Dune".into(), ..Book::default() }
    );
    assert_eq!(refusal(get(&mut client, "shelves/a/books/none").await), plain(Code::NotFound));
    assert_eq!(refusal(get(&mut client, "dune").await), invalid("name"));
}

#[tokio::test]
async fn create_refuses_with_the_right_code() {
    let (mut client, _) = server_with_dune().await;
    assert_eq!(refusal(client.create_book(create("a", "dune")).await), plain(Code::AlreadyExists));
    assert_eq!(
        refusal(client.create_book(create("none", "x")).await),
        plain(Code::FailedPrecondition)
    );
    assert_eq!(refusal(client.create_book(create("-", "x")).await), invalid("parent"));
    let bad = CreateBookRequest {
        book: Some(Book::default()),
        request_id: "x".into(),
        ..create("a", "x")
    };
    assert_eq!(refusal(client.create_book(bad).await), invalid("book.title request_id"));
    let shelf = CreateShelfRequest { shelf: Some(Shelf::default()), shelf_id: "a".into() };
    assert_eq!(refusal(client.create_shelf(shelf).await), plain(Code::AlreadyExists));
}

#[tokio::test]
async fn a_request_id_is_replayed_only_for_the_same_request() {
    let (mut client, _) = server().await;
    let request = CreateBookRequest { request_id: REQUEST_ID.into(), ..create("a", "") };
    let first = client.create_book(request.clone()).await.unwrap().into_inner();
    let retry = CreateBookRequest { request_id: REQUEST_ID.to_uppercase(), ..request.clone() };
    assert_eq!(client.create_book(retry).await.unwrap().into_inner(), first);
    let other = CreateBookRequest { parent: "shelves/b".into(), ..request };
    assert_eq!(refusal(client.create_book(other).await), invalid("request_id"));
}

#[tokio::test]
async fn validate_only_answers_but_stores_nothing() {
    let (mut client, book) = server_with_dune().await;
    let request = CreateBookRequest { request_id: REQUEST_ID.into(), ..create("a", "new") };
    let rehearsed = client
        .create_book(CreateBookRequest { validate_only: true, ..request.clone() })
        .await
        .unwrap()
        .into_inner();
    assert_eq!(refusal(get(&mut client, &rehearsed.name).await), plain(Code::NotFound));
    client.create_book(request).await.unwrap();

    let request = UpdateBookRequest {
        validate_only: true,
        ..update(Book { rating: 5, ..book.clone() }, "rating")
    };
    assert_eq!(client.update_book(request).await.unwrap().get_ref().rating, 5);
    assert_eq!(get(&mut client, DUNE).await.unwrap(), book);
}

#[tokio::test]
async fn validate_only_refuses_what_the_write_would() {
    let (mut client, book) = server_with_dune().await;
    let trial = |request| CreateBookRequest { validate_only: true, ..request };
    let taken = client.create_book(trial(create("a", "dune"))).await;
    assert_eq!(refusal(taken), plain(Code::AlreadyExists));
    let homeless = client.create_book(trial(create("none", "x"))).await;
    assert_eq!(refusal(homeless), plain(Code::FailedPrecondition));

    // Too many nanoseconds for its column.
    let loan_duration = Some(prost_types::Duration { seconds: 300_000_000_000, nanos: 0 });
    let request = update(Book { loan_duration, ..book }, "loan_duration");
    for validate_only in [true, false] {
        let request = UpdateBookRequest { validate_only, ..request.clone() };
        assert_eq!(refusal(client.update_book(request).await), invalid("loan_duration"));
    }
}

#[tokio::test]
async fn a_refused_or_idle_update_leaves_the_book_as_it_was() {
    let (mut client, book) = server_with_dune().await;
    let patch = Book { rating: 5, title: String::new(), isbn: "1".into(), ..book.clone() };
    for (paths, field) in [
        ("rating,title", "book.title"),
        ("rating,isbn", "book.isbn"),
        ("rating,titel", "update_mask"),
    ] {
        assert_eq!(refusal(client.update_book(update(patch.clone(), paths)).await), invalid(field));
    }
    assert_eq!(
        refusal(client.update_book(update(patch, &"rating,".repeat(20_000))).await),
        invalid("update_mask")
    );
    assert_eq!(client.update_book(update(book.clone(), "*")).await.unwrap().into_inner(), book);
    assert_eq!(get(&mut client, DUNE).await.unwrap(), book);
}

#[tokio::test(flavor = "multi_thread")]
async fn of_50_concurrent_updates_with_one_etag_one_wins() {
    let (mut client, book) = server_with_dune().await;
    let mut updates = tokio::task::JoinSet::new();
    for rating in 1..=50 {
        let (mut client, request) =
            (client.clone(), update(Book { rating, ..book.clone() }, "rating"));
        updates.spawn(async move { client.update_book(request).await });
    }
    let (won, lost): (Vec<_>, Vec<_>) =
        updates.join_all().await.into_iter().partition(Result::is_ok);
    assert_eq!((won.len(), lost.len()), (1, 49));
    assert!(lost.into_iter().all(|result| refusal(result) == plain(Code::Aborted)));
    assert_eq!(&get(&mut client, DUNE).await.unwrap(), won[0].as_ref().unwrap().get_ref());
}

#[tokio::test]
async fn allow_missing_lets_an_update_create() {
    let (mut client, _) = server().await;
    let request = update(
        Book { name: DUNE.into(), title: "Dune".into(), rating: 2, ..Book::default() },
        "rating",
    );
    assert_eq!(refusal(client.update_book(request.clone()).await), plain(Code::NotFound));
    client.update_book(UpdateBookRequest { allow_missing: true, ..request }).await.unwrap();
    assert_eq!(get(&mut client, DUNE).await.unwrap().title, "Dune");
}

#[tokio::test]
async fn a_deleted_book_can_be_read_and_brought_back() {
    let (mut client, book) = server_with_dune().await;
    let delete = |name: &str, etag: &str, allow_missing| DeleteBookRequest {
        name: name.into(),
        etag: etag.into(),
        allow_missing,
    };
    let undelete = UndeleteBookRequest { name: DUNE.into(), etag: String::new() };
    assert_eq!(refusal(client.undelete_book(undelete.clone()).await), plain(Code::AlreadyExists));
    assert_eq!(
        refusal(client.delete_book(delete(DUNE, "stale", false)).await),
        plain(Code::Aborted)
    );
    client.delete_book(delete(DUNE, &book.etag, false)).await.unwrap();

    let deleted = get(&mut client, DUNE).await.unwrap();
    assert!(deleted.delete_time.is_some());
    for name in [DUNE, "shelves/a/books/none"] {
        assert_eq!(
            refusal(client.delete_book(delete(name, "", false)).await),
            plain(Code::NotFound)
        );
        client.delete_book(delete(name, "", true)).await.unwrap();
    }
    assert_eq!(
        refusal(client.update_book(update(deleted, "rating")).await),
        plain(Code::FailedPrecondition)
    );
    assert_eq!(refusal(client.create_book(create("a", "dune")).await), plain(Code::AlreadyExists));
    assert_eq!(client.undelete_book(undelete).await.unwrap().get_ref().delete_time, None);
}

#[tokio::test]
async fn a_shelf_with_books_goes_only_by_force() {
    let (mut client, _) = server_with_dune().await;
    let delete = |force, allow_missing| DeleteShelfRequest {
        name: "shelves/a".into(),
        force,
        allow_missing,
    };
    assert_eq!(
        refusal(client.delete_shelf(delete(false, false)).await),
        plain(Code::FailedPrecondition)
    );
    client.get_shelf(GetShelfRequest { name: "shelves/a".into() }).await.unwrap();
    client.delete_shelf(delete(true, false)).await.unwrap();
    assert_eq!(refusal(get(&mut client, DUNE).await), plain(Code::NotFound));
    assert_eq!(refusal(client.delete_shelf(delete(true, false)).await), plain(Code::NotFound));
    client.delete_shelf(delete(false, true)).await.unwrap();
}

#[tokio::test]
async fn a_book_is_lent_once_and_only_by_its_method() {
    let (mut client, book) = server_with_dune().await;
    let forged = client
        .update_book(update(Book { state: State::Lent.into(), ..book }, "state"))
        .await
        .unwrap();
    assert_eq!(forged.get_ref().state(), State::Active);
    let lend = |reader: &str| LendBookRequest {
        name: DUNE.into(),
        reader: reader.into(),
        etag: String::new(),
    };
    assert_eq!(refusal(client.lend_book(lend("")).await), invalid("reader"));
    assert_eq!(client.lend_book(lend("ann")).await.unwrap().get_ref().reader, "ann");
    assert_eq!(refusal(client.lend_book(lend("bob")).await), plain(Code::FailedPrecondition));
}

#[tokio::test]
async fn a_batch_gives_every_book_in_order_or_an_error() {
    let (mut client, dune) = server_with_dune().await;
    let other = client.create_book(create("b", "x")).await.unwrap().into_inner();
    let batch = |parent: &str, names: &[&str]| BatchGetBooksRequest {
        parent: parent.into(),
        names: names.iter().map(ToString::to_string).collect(),
    };
    let books = client
        .batch_get_books(batch("shelves/-", &[&other.name, DUNE]))
        .await
        .unwrap()
        .into_inner()
        .books;
    assert_eq!(books, [other.clone(), dune]);
    assert_eq!(
        refusal(client.batch_get_books(batch("shelves/a", &[DUNE, &other.name])).await),
        invalid("names[1]")
    );
    assert_eq!(
        refusal(client.batch_get_books(batch("shelves/a", &[DUNE, "x"])).await),
        invalid("names[1]")
    );
    assert_eq!(
        refusal(client.batch_get_books(batch("shelves/a", &[DUNE; 1001])).await),
        invalid("names")
    );
    assert_eq!(
        refusal(client.batch_get_books(batch("shelves/a", &[DUNE, "shelves/a/books/none"])).await),
        plain(Code::NotFound)
    );
}

#[tokio::test]
async fn a_batch_of_too_many_bytes_is_refused() {
    let (mut client, dune) = server_with_dune().await;
    client.update_book(update(Book { title: "x".repeat(20_000), ..dune }, "title")).await.unwrap();
    let batch = BatchGetBooksRequest { parent: "shelves/a".into(), names: vec![DUNE.into(); 1000] };
    assert_eq!(refusal(client.batch_get_books(batch).await), plain(Code::ResourceExhausted));
}
