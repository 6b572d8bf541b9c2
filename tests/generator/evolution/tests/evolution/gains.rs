//! What each change adds. Without these, a change that the generator ignored would pass too.

use prost_aip::Error;
use prost_aip::prelude::*;

use crate::offline::{Offline, now};
use crate::versions as v;

#[test]
fn an_annotated_message_gains_a_name_type() -> Result<(), Error> {
    use v::annotate_message::api::library::{Note, NoteName, UpdateNoteRequest};
    let note = Note { name: NoteName::new("s1", "n1")?.into(), ..Note::default() };
    let request = UpdateNoteRequest { note: Some(note), update_mask: None };
    assert_eq!(request.target_name()?.note(), "n1");

    let author =
        v::annotate_defined_type::api::library::Author { name: "clubs/c/authors/a".into() };
    assert_eq!(author.parse_name()?.club(), "c");
    Ok(())
}

#[test]
fn an_appended_pattern_parses() -> Result<(), Error> {
    let nested = v::append_nested::api::library::BookName::from_user_book("ann", "dune")?;
    assert_eq!(nested.parent().user(), "ann");
    assert!(v::append_top_level::api::library::BookName::from_book("dune")?.parent().is_root());
    assert_eq!(v::append_star::api::library::BookName::parse("any/thing")?.pattern(), "*");
    let shelf = v::append_first_nested::api::library::ShelfName::from_parent("rooms/r", "s")?;
    assert_eq!(shelf.parent().room(), "r");
    let asset = v::append_after_star::api::library::AssetName::parse("rooms/r/assets/a")?;
    assert_eq!(asset.asset(), "a");
    Ok(())
}

#[test]
fn an_appended_pattern_takes_no_name_that_is_in_use() -> Result<(), Error> {
    use v::append_awkward::api::library::BookName;
    assert_eq!(BookName::from_shelves_archive("s", "b")?, "shelves/s/archive/b");
    assert_eq!(BookName::from_parent_book_edition("g", "b", "2")?.parent_id(), "g");
    assert_eq!(BookName::from_user("ann")?, "users/ann/diary");
    assert_eq!(BookName::from_lost_book(), "_lost-book_");
    Ok(())
}

#[test]
fn a_reference_gains_an_accessor() -> Result<(), Error> {
    use v::add_references::api::library::{Book, CreateBookRequest, ShelfName};
    let book = Book { sequels: vec!["shelves/s/books/b".into()], ..Book::default() };
    assert_eq!(book.parse_sequels()?[0].book(), "b");
    let create = CreateBookRequest { parent: "shelves/s".into(), ..Default::default() };
    assert_eq!(create.parse_parent()?, ShelfName::new("s")?);

    let printer = "printers/p".to_owned();
    let book = v::use_another_api::api::library::Book { printer, ..Default::default() };
    assert_eq!(book.parse_printer()?.printer(), "p");
    Ok(())
}

#[test]
fn pagination_fields_gain_a_pager() {
    use v::add_more_paging::api::library::{ListBooksRequest, ListBooksResponse};
    use v::add_paging::api::library::{ListShelvesRequest, library_client::LibraryClient};
    let mut shelves =
        LibraryClient::new(Offline).list_shelves_pager(ListShelvesRequest::default()).items();
    assert_eq!(now(shelves.next()).unwrap().unwrap_err().message(), "/library.Library/ListShelves");

    let serve = |_| Ok::<_, Error>(ListBooksResponse { total_size: 7, ..Default::default() });
    let mut books = ListBooksRequest::default().paginate_blocking(serve).items();
    assert!(books.next().is_none());
    assert_eq!(books.total_size(), Some(7));
}

#[test]
fn an_rpc_gains_its_methods() {
    use v::add_rpcs::api::library::{GetBookRequest, library_client::LibraryClient};
    use v::add_service::api::library::{ListBooksRequest, archive_client::ArchiveClient};
    let copy = now(LibraryClient::new(Offline).copy_book_operation(GetBookRequest::default()));
    assert_eq!(copy.unwrap_err().message(), "/library.Library/CopyBook");

    let mut books =
        ArchiveClient::new(Offline).list_books_pager(ListBooksRequest::default()).items();
    assert_eq!(now(books.next()).unwrap().unwrap_err().message(), "/library.Archive/ListBooks");
}

/// With no `library` module beside it.
#[allow(dead_code, clippy::all, clippy::pedantic, reason = "prost's output")]
mod vendor {
    include!(concat!(env!("OUT_DIR"), "/use_another_api/vendor.rs"));
}

#[test]
fn a_package_does_not_need_one_whose_rpc_takes_its_request() -> Result<(), Error> {
    vendor::LookupRequest { name: vendor::PrinterName::new("p")?.into() }.validate_request()
}
