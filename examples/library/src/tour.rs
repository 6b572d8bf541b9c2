//! A client that uses the server, and prints what happens.

use std::net::SocketAddr;

use prost_aip::lro::OperationsClient;
use prost_aip::prelude::*;
use tonic::transport::Channel;

use crate::BoxError;
use crate::v1::library_client::LibraryClient;
use crate::v1::{
    Book, BookName, CreateBookRequest, CreateShelfRequest, ExportBooksRequest, GetBookRequest,
    ListBooksRequest, Shelf, ShelfName, UpdateBookRequest, library_routing,
};

const BOOKS: [(&str, &str, i32); 5] = [
    ("dune", "Dune", 4),
    ("emma", "Emma", 3),
    ("kindred", "Kindred", 5),
    ("solaris", "Solaris", 4),
    ("ubik", "Ubik", 2),
];

/// Tours the server at `address`, which must have no shelf called `fiction`.
///
/// # Errors
///
/// If a call does not go as expected.
pub async fn run(address: SocketAddr) -> Result<(), BoxError> {
    println!("The server is on {address}.");
    let channel = Channel::from_shared(format!("http://{address}"))?.connect().await?;
    let mut client = LibraryClient::new(channel.clone());
    let shelf = ShelfName::new("fiction")?;

    println!("\nCreate a shelf and five books:");
    client
        .create_shelf(CreateShelfRequest {
            shelf: Some(Shelf::default()),
            shelf_id: shelf.shelf().into(),
        })
        .await?;
    for (id, title, rating) in BOOKS {
        let book = Some(Book { title: title.into(), rating, ..Book::default() });
        let request = CreateBookRequest {
            parent: shelf.to_string(),
            book,
            book_id: id.into(),
            ..Default::default()
        };
        println!("  {}", client.create_book(request.with_request_id()).await?.into_inner().name);
    }

    let (filter, order_by) = ("rating >= 3", "rating desc, title");
    println!("\nList `{filter}` by `{order_by}`, two to a page:");
    let request = ListBooksRequest {
        parent: "shelves/-".into(),
        page_size: 2,
        filter: filter.into(),
        order_by: order_by.into(),
        ..Default::default()
    };
    let mut pages = client.list_books_pager(request).with_retries(3).pages();
    while let Some(page) = pages.next().await {
        let books: Vec<String> = page?
            .books
            .iter()
            .map(|book| format!("{} ({} stars)", book.title, book.rating))
            .collect();
        println!("  {}", books.join(", "));
    }

    println!("\nUpdate one by the mask `rating`, with a patch that also has a title:");
    let name = BookName::from_parent(&shelf, "dune")?;
    let request = library_routing::get_book(GetBookRequest { name: name.into(), read_mask: None });
    let before = client.get_book(request).await?.into_inner();
    let request = UpdateBookRequest {
        book: Some(Book { rating: 5, title: "Not under the mask".into(), ..before.clone() }),
        update_mask: Some(mask!(Book: rating).to_field_mask()?),
        ..Default::default()
    };
    let after = client.update_book(request.clone()).await?.into_inner();
    println!(
        "  {} went from {} to {} stars, and is still {:?}",
        after.parse_name()?.book(),
        before.rating,
        after.rating,
        after.title
    );

    println!("\nSend that again with its old etag, and then with a wrong path:");
    let misspelled = UpdateBookRequest {
        update_mask: Some(prost_types::FieldMask { paths: vec!["titel".into()] }),
        ..request.clone()
    };
    for request in [request, misspelled] {
        let status =
            client.update_book(request).await.err().ok_or("the server took a bad update")?;
        println!("  {:?}: {}", status.code(), status.message());
    }

    println!("\nExport the shelf, as a long-running operation:");
    let operation =
        client.export_books_operation(ExportBooksRequest { parent: shelf.into() }).await?;
    for line in operation.wait(&mut OperationsClient::new(channel)).await?.lines {
        println!("  {line}");
    }
    Ok(())
}
