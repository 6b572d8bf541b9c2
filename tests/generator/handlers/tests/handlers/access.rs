//! What `Access` is told of each kind of RPC.

use std::sync::{Arc, Mutex};

use handler_tests::library::{
    BatchCreateBooksRequest, BatchGetBooksRequest, BatchUpdateBooksRequest, CreateBookRequest,
    ListShelvesRequest, MoveBookRequest, UndeleteBookRequest, UpdateBookRequest, WatchBooksRequest,
    library_client, library_server, move_book_request,
};
use prost_aip_sqlx::{Access, Call, Caller};
use tonic::{Code, Status};

use crate::support::{DUNE, EMMA, SHELF, book, code, create, library};

/// Refuses every call, and notes it.
#[derive(Clone, Default)]
struct Doorman(Arc<Mutex<Vec<String>>>);

#[tonic::async_trait]
impl Access for Doorman {
    async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
        self.0.lock().unwrap().push(format!("{:?} {}", call.verb(), call.names().join(" ")));
        Err(Status::unauthenticated("who are you?"))
    }
}

#[tokio::test]
async fn every_rpc_is_authorized_once_with_its_verb_and_names() {
    let doorman = Doorman::default();
    let (store, _folder) = library(doorman.clone()).await;
    let mut client = library_client::LibraryClient::new(library_server::LibraryServer::new(store));
    let update = |name| UpdateBookRequest { book: Some(book(name, "")), update_mask: None };
    let elsewhere = CreateBookRequest { parent: "shelves/other".into(), ..create("emma") };
    let creates = BatchCreateBooksRequest { parent: "shelves/-".into(), requests: vec![elsewhere] };
    let requests = vec![update(DUNE), update(EMMA)];
    let updates = BatchUpdateBooksRequest { requests, ..Default::default() };
    let gets = BatchGetBooksRequest { parent: SHELF.into(), names: vec![DUNE.into()] };
    let moves = MoveBookRequest {
        name: DUNE.into(),
        destination: "shelves/other".into(),
        ticket: Some(move_book_request::Ticket { id: "7".into() }),
        reason: "full".into(),
    };
    let codes = [
        code(client.list_shelves(ListShelvesRequest::default()).await),
        code(client.create_book(create("dune")).await),
        code(client.update_book(update(DUNE)).await),
        code(client.undelete_book(UndeleteBookRequest { name: DUNE.into() }).await),
        code(client.batch_create_books(creates).await),
        code(client.batch_update_books(updates).await),
        code(client.batch_get_books(gets).await),
        code(client.move_book(moves).await),
        code(client.watch_books(WatchBooksRequest { parent: SHELF.into() }).await),
        code(client.import_books(tokio_stream::iter([book(DUNE, "")])).await),
    ];
    assert_eq!(codes, [Code::Unauthenticated; 10]);
    let expected = [
        "List ".to_owned(),
        format!("Create {SHELF}"),
        format!("Update {DUNE}"),
        format!("Undelete {DUNE}"),
        "Create shelves/- shelves/other".to_owned(),
        format!("Update {DUNE} {EMMA}"),
        format!("Get {SHELF} {DUNE}"),
        format!("Custom {DUNE} shelves/other 7"),
        format!("Custom {SHELF}"),
        "Custom ".to_owned(),
    ];
    assert_eq!(*doorman.0.lock().unwrap(), expected);
}
