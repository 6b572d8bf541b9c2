//! Stores, and the requests that several tests send.

use handler_tests::library::library_client::LibraryClient;
use handler_tests::library::library_server::LibraryServer;
use handler_tests::library::library_store::LibraryHandlers;
use handler_tests::library::{Book, CreateBookRequest, CreateShelfRequest, Shelf, Sign};
use prost_aip::{PageTokens, mask};
use prost_aip_sqlx::{Access, Store, StoreBuilder, Table};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{Sqlite, SqlitePool};
use tempfile::TempDir;
use tonic::{Code, Status};

pub const SHELF: &str = "shelves/fiction";
pub const DUNE: &str = "shelves/fiction/books/dune";
pub const EMMA: &str = "shelves/fiction/books/emma";

pub type Client<T> = LibraryClient<LibraryServer<T>>;

/// A store without tables, and the folder of its database.
pub fn builder() -> (StoreBuilder<Sqlite>, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let file = SqliteConnectOptions::new().filename(folder.path().join("test.db"));
    let pool = SqlitePool::connect_lazy_with(file.create_if_missing(true));
    (Store::builder(pool, PageTokens::random().unwrap()), folder)
}

pub async fn library(access: impl Access) -> (Store<Sqlite>, TempDir) {
    let (builder, folder) = builder();
    let store = builder
        .table(Table::new("shelves", mask!(Shelf: title)).unwrap())
        .table(Table::new("signs", mask!(Sign: text)).unwrap())
        .table(Table::new("books", mask!(Book: title)).unwrap())
        .build(access)
        .unwrap();
    store.migrate().await.unwrap();
    (store, folder)
}

/// A client of `handlers`, which has made [`SHELF`] and [`DUNE`].
pub async fn stocked<T: LibraryHandlers>(handlers: T) -> Client<T> {
    let mut client = LibraryClient::new(LibraryServer::new(handlers));
    let shelf = CreateShelfRequest { shelf_id: "fiction".into(), shelf: Some(Shelf::default()) };
    client.create_shelf(shelf).await.unwrap();
    client.create_book(create("dune")).await.unwrap();
    client
}

pub fn create(id: &str) -> CreateBookRequest {
    let book = Book { title: id.to_uppercase(), pin: "1234".into(), ..Book::default() };
    CreateBookRequest { parent: SHELF.into(), book_id: id.into(), book: Some(book), notify: None }
}

pub fn book(name: &str, title: &str) -> Book {
    Book { name: name.into(), title: title.into(), ..Book::default() }
}

pub fn code<T>(result: Result<T, Status>) -> Code {
    result.map_or_else(|status| status.code(), |_| Code::Ok)
}
