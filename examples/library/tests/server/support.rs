//! A server to talk to, and requests to send it.

use std::fmt::Debug;
use std::net::SocketAddr;

use library::v1::library_client::LibraryClient;
use library::v1::{
    Book, CreateBookRequest, CreateShelfRequest, GetBookRequest, Shelf, UpdateBookRequest,
};
use prost_types::FieldMask;
use tonic::transport::Channel;
use tonic::{Code, Status};
use tonic_types::StatusExt;

pub type Client = LibraryClient<Channel>;

pub const DUNE: &str = "shelves/a/books/dune";
pub const REQUEST_ID: &str = "f47ac10b-58cc-4372-a567-0e02b2c3d479";

pub async fn connect(address: SocketAddr) -> Channel {
    Channel::from_shared(format!("http://{address}")).unwrap().connect().await.unwrap()
}

pub async fn add_shelves(client: &mut Client) {
    for id in ["a", "b"] {
        client
            .create_shelf(CreateShelfRequest { shelf: Some(Shelf::default()), shelf_id: id.into() })
            .await
            .unwrap();
    }
}

/// A new server in memory, with the shelves `a` and `b`.
pub async fn server() -> (Client, Channel) {
    let channel = connect(library::start(0, None).unwrap().0).await;
    let mut client = Client::new(channel.clone());
    add_shelves(&mut client).await;
    (client, channel)
}

/// The same, with the book `DUNE`.
pub async fn server_with_dune() -> (Client, Book) {
    let (mut client, _) = server().await;
    let book = client.create_book(create("a", "dune")).await.unwrap().into_inner();
    (client, book)
}

pub fn create(shelf: &str, id: &str) -> CreateBookRequest {
    let book = Book {
        title: "Dune".into(),
        isbn: "978".into(),
        secret: "hunter2".into(),
        ..Book::default()
    };
    CreateBookRequest {
        parent: format!("shelves/{shelf}"),
        book: Some(book),
        book_id: id.into(),
        ..Default::default()
    }
}

pub fn with_secret(mut request: CreateBookRequest, secret: &str) -> CreateBookRequest {
    request.book.as_mut().unwrap().secret = secret.into();
    request
}

pub fn update(book: Book, paths: &str) -> UpdateBookRequest {
    UpdateBookRequest {
        book: Some(book),
        update_mask: Some(FieldMask { paths: vec![paths.into()] }),
        ..Default::default()
    }
}

pub async fn get(client: &mut Client, name: &str) -> Result<Book, Status> {
    Ok(client.get_book(GetBookRequest { name: name.into(), read_mask: None }).await?.into_inner())
}

/// The code of a refusal, which must have `ErrorInfo`, and the fields that it blames.
#[track_caller]
pub fn refusal<T: Debug>(result: Result<T, Status>) -> (Code, String) {
    let status = result.unwrap_err();
    assert_eq!(status.get_details_error_info().unwrap().domain, "library.example.com");
    let violations = status
        .get_details_bad_request()
        .map(|details| details.field_violations)
        .unwrap_or_default();
    (
        status.code(),
        violations.iter().map(|violation| &*violation.field).collect::<Vec<_>>().join(" "),
    )
}

pub fn invalid(fields: &str) -> (Code, String) {
    (Code::InvalidArgument, fields.to_owned())
}

pub fn plain(code: Code) -> (Code, String) {
    (code, String::new())
}
