//! A program written for the first version. It spells out types, so that retyping anything breaks it.
#![allow(clippy::needless_update, reason = "later versions add fields")]

use prost_aip::prelude::*;
use prost_aip::{Error, Mask};

#[allow(clippy::wildcard_imports, reason = "new items must not clash with a user's glob")]
use super::api::library::*;
use crate::offline::{Offline, now};

const DUNE: &str = "shelves/s1/books/dune";

fn book(title: &str) -> Book {
    Book { name: DUNE.into(), title: title.into(), ..Book::default() }
}

#[test]
fn builds_and_parses_names() -> Result<(), Error> {
    let name: BookName = BookName::new("s1", "dune")?;
    assert_eq!(name, DUNE);
    assert_eq!(BookName::from_shelf_book("s1", "dune")?, name);
    assert_eq!(DUNE.parse::<BookName>()?, name);
    assert_eq!(BookName::parse_full(&name.to_full())?, name);
    assert!(BookName::new("s1/s2", "dune").is_err() && !BookName::matches(""));

    let borrowed: BookName<&str> = BookName::parse(DUNE)?;
    let ids: (&str, &str) = (borrowed.shelf(), borrowed.book());
    assert_eq!(ids, ("s1", "dune"));
    assert_eq!(borrowed.pattern(), BookName::PATTERNS[0]);
    match borrowed.parts() {
        BookNameParts::ShelfBook { shelf, book } => assert_eq!((shelf, book), ids),
        other => panic!("{other:?} is not the first pattern"),
    }

    let asset: AssetName = AssetName::new("any/thing")?;
    assert_eq!(asset.parts(), AssetNameParts::Other("any/thing"));
    Ok(())
}

#[test]
fn walks_between_parents_and_children() -> Result<(), Error> {
    let shelf: ShelfName = ShelfName::new("s1")?;
    let name: BookName = BookName::from_parent(&shelf, "dune")?;
    assert_eq!(name, DUNE);
    let parent: BookParentName<&str> = name.parent();
    assert_eq!(parent, BookParentName::new("s1")?);
    assert_eq!(parent, BookParentName::from_shelf("s1")?);
    assert_eq!(parent.parts(), BookParentNameParts::Shelf { shelf: "s1" });
    assert_eq!(name.ancestor::<ShelfName>().map(|shelf| shelf.shelf()), Some("s1"));
    Ok(())
}

#[test]
fn reads_references() -> Result<(), Error> {
    let book = Book {
        author: AuthorName::new("herbert")?.into(),
        payer: ProjectName::new("p1")?.into(),
        sequels: vec!["still plain text".into()],
        ..book("Dune")
    };
    let names: (BookName<&str>, AuthorName<&str>, ProjectName<&str>) =
        (book.parse_name()?, book.parse_author()?, book.parse_payer()?);
    assert_eq!((names.0.book(), names.1.author(), names.2.project()), ("dune", "herbert", "p1"));
    book.validate_request()?;

    let card = Card { name: DUNE.into(), ..Card::default() };
    assert_eq!(card.parse_name()?.shelf(), "s1");
    Ok(())
}

#[test]
fn finds_targets_and_parents() -> Result<(), Error> {
    let get = GetBookRequest { book: DUNE.into(), ..Default::default() };
    let draft = DeleteDraftRequest { name: DUNE.into(), ..Default::default() };
    let cover = DeleteCoverRequest { book: DUNE.into(), ..Default::default() };
    let targets: [BookName<&str>; 3] =
        [get.target_name()?, draft.target_name()?, cover.target_name()?];
    assert_eq!(targets, [DUNE; 3]);

    let get = GetShelfRequest { name: "shelves/s1".into(), ..Default::default() };
    let shelf: ShelfName<&str> = get.target_name()?;
    let create = CreateBookRequest {
        parent: shelf.into(),
        book: Some(book("Dune")),
        ..CreateBookRequest::default()
    };
    let parent: BookParentName<&str> = create.parent_name()?;
    assert_eq!(parent.shelf(), "s1");
    assert_eq!(create.into_resource(|| "dune".to_owned())?, book("Dune"));
    Ok(())
}

#[test]
fn updates_by_mask() -> Result<(), Error> {
    let (mut stored, wanted) = (book("Dune"), book("Dune Messiah"));
    let request = UpdateBookRequest::from_diff(&stored, wanted.clone()).unwrap();
    assert!(request.apply_update(&mut stored)?);
    assert_eq!(stored, wanted);

    let title: Mask<Book> = mask!(Book: title);
    let loan = UpdateLoanRequest {
        book: Some(book("Dune")),
        update_mask: Some(title.to_field_mask()?),
        ..UpdateLoanRequest::default()
    };
    assert!(loan.apply_update(&mut stored)?);
    assert_eq!(stored, book("Dune"));

    let note = |text: &str| Note { name: "shelves/s1/notes/n1".into(), text: text.into() };
    let mut stored = note("old");
    let request = UpdateNoteRequest {
        note: Some(note("new")),
        update_mask: Some(mask!(Note: text).to_field_mask()?),
        ..UpdateNoteRequest::default()
    };
    assert!(request.apply_update(&mut stored)?);
    assert_eq!(stored, note("new"));
    Ok(())
}

#[test]
fn pages_through_a_list() -> Result<(), Error> {
    let serve = |request: ListBooksRequest| {
        let (title, token) = if request.page_token.is_empty() { ("a", "more") } else { ("b", "") };
        let (books, next_page_token) = (vec![book(title)], token.to_owned());
        Ok::<_, Error>(ListBooksResponse { books, next_page_token, ..Default::default() })
    };
    let books = ListBooksRequest::default().paginate_blocking(serve).items();
    assert_eq!(books.collect::<Result<Vec<Book>, _>>()?, [book("a"), book("b")]);
    Ok(())
}

#[test]
fn calls_through_tonic() {
    let mut client = library_client::LibraryClient::new(Offline);
    let mut books = client.list_books_pager(ListBooksRequest::default()).items();
    let first: Option<Result<Book, tonic::Status>> = now(books.next());
    assert_eq!(first.unwrap().unwrap_err().message(), "/library.Library/ListBooks");

    let request = library_routing::list_shelves(ListShelvesRequest::default());
    let shelves: Result<tonic::Response<ListShelvesResponse>, _> =
        now(client.list_shelves(request));
    assert_eq!(shelves.unwrap_err().message(), "/library.Library/ListShelves");
}
