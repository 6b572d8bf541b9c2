//! A server for three books. It stores nothing, so every call finds them as they were.

use prost_aip::prelude::*;
use prost_aip::{Error, ListQuery, PageTokens};
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use crate::google::longrunning::operations_server::{Operations, OperationsServer};
use crate::google::longrunning::{GetOperationRequest, Operation};
use crate::library_operations::EXPORT_BOOKS;
use crate::library_server::{Library, LibraryServer};
use crate::{
    Book, BookName, ExportBooksMetadata, ExportBooksRequest, ExportBooksResponse, GetBookRequest,
    ListBooksRequest, ListBooksResponse, UpdateBookRequest,
};

/// Dune, Emma and Ulysses, rated 5, 4 and 3, on the shelf `fiction`.
#[must_use]
pub fn books() -> [Book; 3] {
    [("Dune", 5), ("Emma", 4), ("Ulysses", 3)].map(|(title, rating)| Book {
        name: format!("shelves/fiction/books/{}", title.to_lowercase()),
        title: title.to_owned(),
        rating,
        ..Book::default()
    })
}

/// A page of [`books`].
///
/// # Errors
///
/// If the request is invalid.
#[expect(clippy::needless_pass_by_value, reason = "a pager's call takes the request")]
pub fn list_books(request: ListBooksRequest) -> Result<ListBooksResponse, Error> {
    ListQuery::new(&request, &PageTokens::new([0; 32]))?.respond(books())
}

/// The `Library` and `Operations` services. A tonic client takes them in place of a channel.
#[must_use]
pub fn services() -> Routes {
    Routes::new(LibraryServer::new(Server)).add_service(OperationsServer::new(Server))
}

fn find(name: BookName<&str>) -> Result<Book, Error> {
    let found = books().into_iter().find(|book| book.name == name.as_str());
    found.ok_or_else(|| Error::not_found(&name))
}

struct Server;

type Reply<T> = Result<Response<T>, Status>;

#[tonic::async_trait]
impl Library for Server {
    async fn get_book(&self, request: Request<GetBookRequest>) -> Reply<Book> {
        let mut book = find(request.get_ref().target_name()?)?;
        request.get_ref().apply_read_mask(&mut book)?;
        Ok(Response::new(book))
    }

    async fn list_books(&self, request: Request<ListBooksRequest>) -> Reply<ListBooksResponse> {
        Ok(Response::new(list_books(request.into_inner())?))
    }

    async fn update_book(&self, request: Request<UpdateBookRequest>) -> Reply<Book> {
        let mut book = find(request.get_ref().target_name()?)?;
        request.get_ref().apply_update(&mut book)?;
        book.clear_input_only();
        Ok(Response::new(book))
    }

    async fn export_books(&self, _: Request<ExportBooksRequest>) -> Reply<Operation> {
        Ok(Response::new(EXPORT_BOOKS.running("operations/1", &ExportBooksMetadata::default())))
    }
}

#[tonic::async_trait]
impl Operations for Server {
    /// Every export is done by its first poll.
    async fn get_operation(&self, request: Request<GetOperationRequest>) -> Reply<Operation> {
        let metadata = ExportBooksMetadata { progress_percent: 100 };
        let response = ExportBooksResponse { uri: "exports/1.csv".to_owned() };
        Ok(Response::new(EXPORT_BOOKS.succeeded(request.into_inner().name, &metadata, &response)))
    }
}
