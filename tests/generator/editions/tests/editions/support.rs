//! A store, and the messages that several tests send.

use edition_tests::library::library_client::LibraryClient;
use edition_tests::library::library_server::LibraryServer;
use edition_tests::library::{Book, CreateBookRequest, CreateShelfRequest, Shelf, Sign};
use prost_aip::{Filter, PageTokens, mask};
use prost_aip_sqlx::{Anyone, Caller, Rules, Store, Table};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{Sqlite, SqlitePool};
use tempfile::TempDir;

pub const SHELF: &str = "shelves/fiction";
pub const DUNE: &str = "shelves/fiction/books/dune";

pub type Server = LibraryServer<Store<Sqlite>>;

struct NotPrivate;

impl Rules<Book, Sqlite> for NotPrivate {
    fn visible(&self, _: &Caller) -> Result<Filter<Book>, prost_aip::Error> {
        Filter::parse("NOT private")
    }
}

/// A server that has [`SHELF`], and the folder of its database.
pub async fn server() -> (Server, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let file = SqliteConnectOptions::new().filename(folder.path().join("test.db"));
    let pool = SqlitePool::connect_lazy_with(file.create_if_missing(true));
    let columns =
        mask!(Book: title, rating, private, genre, isbn, sequel, author.born, update_time);
    let books = Table::new("books", columns).unwrap().with_unique("isbn").unwrap();
    let store = Store::builder(pool, PageTokens::random().unwrap())
        .table(Table::new("shelves", mask!(Shelf: name)).unwrap())
        .table(Table::new("signs", mask!(Sign: text)).unwrap())
        .table_with(books.with_reference::<Book>("sequel").unwrap(), NotPrivate)
        .build(Anyone)
        .unwrap();
    store.migrate().await.unwrap();
    let server = LibraryServer::new(store);
    let shelf = CreateShelfRequest { shelf_id: some("fiction"), shelf: Some(Shelf::default()) };
    LibraryClient::new(server.clone()).create_shelf(shelf).await.unwrap();
    (server, folder)
}

#[expect(clippy::unnecessary_wraps, reason = "that is its job")]
pub fn some(text: &str) -> Option<String> {
    Some(text.to_owned())
}

pub fn titled(title: &str) -> Book {
    Book { title: some(title), ..Book::default() }
}

pub fn create(id: &str, book: Book) -> CreateBookRequest {
    CreateBookRequest {
        parent: some(SHELF),
        book_id: some(id),
        book: Some(book),
        ..Default::default()
    }
}
