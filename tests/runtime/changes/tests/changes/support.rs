//! What the tests share.

use std::fmt::Debug;

use change_tests::library::{Book, CreateBookRequest, UpdateBookRequest};
use prost_aip::change::{Change, Write, new_id};
use prost_aip::prelude::*;
use prost_aip::{Code, Error, Message};
use prost_types::FieldMask;

pub const DUNE: &str = "shelves/a/books/dune";

pub fn create(id: &str) -> CreateBookRequest {
    let book = Some(Book { title: "Dune".into(), token: "sesame".into(), ..Book::default() });
    CreateBookRequest { parent: "shelves/a".into(), book_id: id.into(), book, ..Default::default() }
}

/// As it is stored.
pub fn dune() -> Book {
    written(&create("dune").plan_create(new_id).unwrap())
}

#[expect(clippy::unnecessary_wraps, reason = "it fills a request's field")]
pub fn paths(paths: &str) -> Option<FieldMask> {
    Some(FieldMask { paths: paths.split_terminator(',').map(String::from).collect() })
}

pub fn update(book: Book, mask: &str) -> UpdateBookRequest {
    let book = Some(Book { name: DUNE.into(), ..book });
    UpdateBookRequest { book, update_mask: paths(mask), ..Default::default() }
}

#[track_caller]
pub fn written<R: Message + Debug>(change: &Change<R>) -> R {
    match change.write() {
        Write::Insert(resource) | Write::Replace(resource) => resource.clone(),
        other => panic!("it stores nothing: {other:?}"),
    }
}

#[track_caller]
pub fn code<T: Debug>(result: Result<T, Error>) -> Code {
    result.unwrap_err().code()
}

/// The field that an `INVALID_ARGUMENT` blames.
#[track_caller]
pub fn blamed<T: Debug>(result: Result<T, Error>) -> String {
    let error = result.unwrap_err();
    assert_eq!(error.code(), Code::InvalidArgument, "{error}");
    assert!(!error.domain().is_empty());
    error.violations()[0].field().to_owned()
}
