//! A service with handlers of its own.

use handler_tests::library::library_store::LibraryHandlers;
use handler_tests::library::{
    Book, Books, ListBooksRequest, ListBooksResponse, MoveBookRequest, WatchBooksRequest,
};
use prost_aip::Filter;
use prost_aip_sqlx::{Anyone, Store};
use sqlx::Sqlite;
use tokio_stream::StreamExt;
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Status, Streaming};

use crate::support::{DUNE, SHELF, book, create, library, stocked};

struct Service(Store<Sqlite>);

#[tonic::async_trait]
impl LibraryHandlers for Service {
    type Database = Sqlite;

    fn store(&self) -> &Store<Sqlite> {
        &self.0
    }

    async fn list_books(
        &self,
        mut request: Request<ListBooksRequest>,
    ) -> Result<Response<ListBooksResponse>, Status> {
        let query = std::mem::take(&mut request.get_mut().query);
        request.get_mut().filter = Filter::<Book>::bind("title = ?", [query])?.to_string();
        LibraryHandlers::list_books(&self.0, request).await
    }

    async fn move_book(&self, _: Request<MoveBookRequest>) -> Result<Response<Book>, Status> {
        Ok(Response::new(Book { pin: "1234".into(), ..book(DUNE, "moved") }))
    }

    async fn watch_books(
        &self,
        _: Request<WatchBooksRequest>,
    ) -> Result<Response<BoxStream<Book>>, Status> {
        Ok(Response::new(Box::pin(tokio_stream::once(Ok(book(DUNE, "watched"))))))
    }

    async fn import_books(
        &self,
        request: Request<Streaming<Book>>,
    ) -> Result<Response<Books>, Status> {
        let books = request.into_inner().collect::<Result<_, _>>().await?;
        Ok(Response::new(Books { books }))
    }

    async fn discuss(
        &self,
        request: Request<Streaming<Book>>,
    ) -> Result<Response<BoxStream<Book>>, Status> {
        Ok(Response::new(Box::pin(request.into_inner())))
    }
}

#[tokio::test]
async fn an_override_can_take_a_field_and_reach_the_default() {
    let (store, _folder) = library(Anyone).await;
    let mut client = stocked(Service(store)).await;
    client.create_book(create("emma")).await.unwrap();
    let list =
        ListBooksRequest { parent: SHELF.into(), query: "EMMA".into(), ..Default::default() };
    let page = client.list_books(list).await.unwrap().into_inner();
    assert_eq!((page.total_size, &*page.books[0].title), (1, "EMMA"));
}

#[tokio::test]
async fn a_unary_response_loses_its_secrets() {
    let (store, _folder) = library(Anyone).await;
    let mut client = stocked(Service(store)).await;
    let moved = client.move_book(MoveBookRequest::default()).await.unwrap();
    assert_eq!(moved.into_inner(), book(DUNE, "moved"));
    let sent = Book { pin: "1234".into(), ..book(DUNE, "sent") };
    let imported = client.import_books(tokio_stream::once(sent)).await.unwrap();
    assert_eq!(imported.into_inner().books, [book(DUNE, "sent")]);
}

#[tokio::test]
async fn streams_pass_through() {
    let (store, _folder) = library(Anyone).await;
    let mut client = stocked(Service(store)).await;
    let mut watched = client.watch_books(WatchBooksRequest::default()).await.unwrap().into_inner();
    assert_eq!(watched.message().await.unwrap(), Some(book(DUNE, "watched")));
    let mut echo = client.discuss(tokio_stream::once(book(DUNE, "said"))).await.unwrap();
    assert_eq!(echo.get_mut().message().await.unwrap(), Some(book(DUNE, "said")));
}
