//! Values and assertions that the tests share.

use std::collections::HashMap;
use std::fmt::Debug;

use conformance::books::v1::{Author, Book, Contract, Print, book::Format};
use prost_aip::{Code, Error};
use prost_types::value::Kind;
use prost_types::{FieldMask, Struct, Timestamp, Value};

pub const NAME: &str = "shelves/s/books/dune";
pub const UUID: &str = "f47ac10b-58cc-4372-a567-0e02b2c3d479";

pub fn author(given_name: &str, family_name: &str, verified: bool) -> Author {
    Author { given_name: given_name.into(), family_name: family_name.into(), verified }
}

pub fn contract(party: &str) -> Contract {
    Contract { party: party.into(), ..Contract::default() }
}

pub fn print(copies: i32, printer: &str) -> Format {
    Format::Print(Print { copies, binding: String::new(), printer: printer.into() })
}

pub fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(ToString::to_string).collect()
}

pub fn map<V, W: Into<V>>(
    entries: impl IntoIterator<Item = (&'static str, W)>,
) -> HashMap<String, V> {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value.into())).collect()
}

#[expect(clippy::unnecessary_wraps, reason = "it fills an optional field")]
pub fn paths(paths: &[&str]) -> Option<FieldMask> {
    Some(FieldMask { paths: strings(paths) })
}

pub fn object(entries: impl IntoIterator<Item = (&'static str, Value)>) -> Struct {
    Struct { fields: entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect() }
}

pub fn nested(entries: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    Value { kind: Some(Kind::StructValue(object(entries))) }
}

/// A book as a server would hold it.
pub fn stored() -> Book {
    Book {
        name: NAME.into(),
        title: "Dune".into(),
        isbn: "978".into(),
        secret: "hunter2".into(),
        rating: 4,
        author: Some(author("Frank", "Herbert", true)),
        editors: vec![author("Ann", "A", true), author("Bob", "B", false)],
        tags: strings(&["scifi", "desert"]),
        labels: map([("env", "prod"), ("team", "a")]),
        format: Some(print(5, "Chilton")),
        create_time: Some(Timestamp { seconds: 7, nanos: 0 }),
        etag: "\"v1\"".into(),
        ..Book::default()
    }
}

/// `book` after `change`.
pub fn with(mut book: Book, change: impl FnOnce(&mut Book)) -> Book {
    change(&mut book);
    book
}

pub fn book(fill: impl FnOnce(&mut Book)) -> Book {
    with(Book::default(), fill)
}

/// The `INVALID_ARGUMENT` in `result`.
#[track_caller]
pub fn invalid<T: Debug>(result: Result<T, Error>) -> Error {
    let error = result.unwrap_err();
    assert_eq!(error.code(), Code::InvalidArgument, "{error}");
    error
}

/// The fields that the `INVALID_ARGUMENT` in `result` blames.
#[track_caller]
pub fn blamed<T: Debug>(result: Result<T, Error>) -> Vec<String> {
    invalid(result).violations().iter().map(|violation| violation.field().to_owned()).collect()
}

#[track_caller]
pub fn assert_says<T: Debug>(result: Result<T, Error>, words: &str) {
    let message = invalid(result).to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}
