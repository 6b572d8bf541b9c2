//! A bare store as the service.

use handler_tests::library::{
    BatchCreateBooksRequest, BatchDeleteBooksRequest, BatchGetBooksRequest, BatchGetShelvesRequest,
    BatchUpdateBooksRequest, Book, BookView, CreateBookRequest, DeleteBookRequest,
    DeleteShelfRequest, GetBookRequest, GetShelfRequest, GetSignRequest, ListBooksRequest,
    ListShelvesRequest, MoveBookRequest, Shelf, Sign, UndeleteBookRequest, UpdateBookRequest,
    UpdateShelfRequest, UpdateSignRequest, WatchBooksRequest, library_store,
};
use prost_aip::mask;
use prost_aip_sqlx::{Anyone, Table};
use prost_types::FieldMask;
use tonic::Code;

use crate::support::{DUNE, EMMA, SHELF, book, builder, code, create, library, stocked};

fn titles(books: &[Book]) -> Vec<&str> {
    books.iter().map(|book| book.title.as_str()).collect()
}

#[tokio::test]
async fn a_book_lives_through_every_standard_method() {
    let (store, _folder) = library(Anyone).await;
    let mut client = stocked(store).await;
    let get = GetBookRequest { name: DUNE.into(), view: BookView::Basic.into(), read_mask: None };
    let got = client.get_book(get).await.unwrap().into_inner();
    assert_eq!((&*got.title, &*got.pin), ("DUNE", ""));

    let update = UpdateBookRequest { book: Some(book(DUNE, "Dune")), update_mask: None };
    assert_eq!(client.update_book(update).await.unwrap().get_ref().title, "Dune");
    let stale = DeleteBookRequest { name: DUNE.into(), etag: got.etag };
    assert_eq!(code(client.delete_book(stale).await), Code::Aborted);
    let delete = DeleteBookRequest { name: DUNE.into(), etag: String::new() };
    assert!(client.delete_book(delete).await.unwrap().get_ref().delete_time.is_some());

    let list = ListBooksRequest { parent: SHELF.into(), ..Default::default() };
    assert_eq!(client.list_books(list.clone()).await.unwrap().get_ref().total_size, 0);
    client.undelete_book(UndeleteBookRequest { name: DUNE.into() }).await.unwrap();
    let list = ListBooksRequest { return_partial_success: true, ..list };
    assert_eq!(titles(&client.list_books(list).await.unwrap().get_ref().books), ["Dune"]);
}

#[tokio::test]
async fn a_singleton_comes_and_goes_with_its_parent() {
    let (store, _folder) = library(Anyone).await;
    let mut client = stocked(store).await;
    let shelf = Shelf { name: "shelves/new".into(), title: "New".into() };
    let upsert = UpdateShelfRequest { shelf: Some(shelf), update_mask: None, allow_missing: true };
    client.update_shelf(upsert).await.unwrap();
    let sign = Sign { name: "shelves/new/sign".into(), text: "Quiet".into() };
    let update = UpdateSignRequest { sign: Some(sign.clone()), update_mask: None };
    client.update_sign(update).await.unwrap();
    let get = GetSignRequest { name: sign.name.clone() };
    assert_eq!(client.get_sign(get.clone()).await.unwrap().into_inner(), sign);

    let delete = |name: &str, force| DeleteShelfRequest { name: name.into(), force };
    client.delete_shelf(delete("shelves/new", false)).await.unwrap();
    assert_eq!(code(client.get_sign(get).await), Code::NotFound);
    assert_eq!(code(client.delete_shelf(delete(SHELF, false)).await), Code::FailedPrecondition);
    client.delete_shelf(delete(SHELF, true)).await.unwrap();
    let page = client.list_shelves(ListShelvesRequest::default()).await.unwrap();
    assert_eq!(page.get_ref().shelves, []);
}

#[tokio::test]
async fn each_batch_answers_in_the_order_of_its_items() {
    let (store, _folder) = library(Anyone).await;
    let mut client = stocked(store).await;
    let (parent, names) = (SHELF.to_owned(), vec![EMMA.to_owned(), DUNE.to_owned()]);
    let requests = vec![create("ulysses"), create("emma")];
    let batch = BatchCreateBooksRequest { parent: parent.clone(), requests };
    let created = client.batch_create_books(batch).await.unwrap().into_inner();
    assert_eq!(titles(&created.books), ["ULYSSES", "EMMA"]);
    assert_eq!(created.books[0].pin, "");

    let update = |name| UpdateBookRequest { book: Some(book(name, "")), update_mask: None };
    let batch = BatchUpdateBooksRequest {
        parent: parent.clone(),
        requests: vec![update(EMMA)],
        update_mask: Some(FieldMask { paths: vec!["title".into()] }),
    };
    assert_eq!(titles(&client.batch_update_books(batch).await.unwrap().get_ref().books), [""]);
    let batch = BatchGetBooksRequest { parent: parent.clone(), names: names.clone() };
    assert_eq!(titles(&client.batch_get_books(batch).await.unwrap().get_ref().books), ["", "DUNE"]);
    let batch = BatchGetShelvesRequest { requests: vec![GetShelfRequest { name: SHELF.into() }] };
    assert_eq!(client.batch_get_shelves(batch).await.unwrap().get_ref().shelves[0].name, SHELF);

    let list = ListBooksRequest { parent: parent.clone(), ..Default::default() };
    client.batch_delete_books(BatchDeleteBooksRequest { parent, names }).await.unwrap();
    assert_eq!(titles(&client.list_books(list).await.unwrap().get_ref().books), ["ULYSSES"]);
}

#[tokio::test]
async fn a_field_that_would_be_ignored_is_unimplemented() {
    let (store, _folder) = library(Anyone).await;
    let mut client = stocked(store).await;
    let list = ListBooksRequest { parent: SHELF.into(), query: "a".into(), ..Default::default() };
    // A field with presence is set even when it holds its default.
    let notify = CreateBookRequest { notify: Some(false), ..create("emma") };
    let requests = vec![create("ulysses"), notify.clone()];
    let batch = BatchCreateBooksRequest { parent: SHELF.into(), requests };
    for (status, field) in [
        (client.list_books(list).await.unwrap_err(), "query"),
        (client.create_book(notify).await.unwrap_err(), "notify"),
        (client.batch_create_books(batch).await.unwrap_err(), "requests.notify"),
    ] {
        assert_eq!(status.code(), Code::Unimplemented);
        assert!(status.message().contains(field), "{status}");
    }
}

#[tokio::test]
async fn other_methods_are_unimplemented() {
    let (store, _folder) = library(Anyone).await;
    let mut client = stocked(store).await;
    let codes = [
        code(client.move_book(MoveBookRequest::default()).await),
        code(client.watch_books(WatchBooksRequest::default()).await),
        code(client.import_books(tokio_stream::empty()).await),
        code(client.discuss(tokio_stream::empty()).await),
    ];
    assert_eq!(codes, [Code::Unimplemented; 4]);
}

#[tokio::test]
async fn check_names_each_table_that_is_missing() {
    library_store::check(&library(Anyone).await.0).unwrap();

    let books = || builder().0.table(Table::new("books", mask!(Book: title)).unwrap());
    let error = library_store::check(&books().build(Anyone).unwrap()).unwrap_err().to_string();
    assert!(error.contains("library.Shelf") && error.contains("library.Sign"), "{error}");
    let store = books().without_table::<Shelf>().without_table::<Sign>().build(Anyone).unwrap();
    library_store::check(&store).unwrap();
}
