//! Parsing and building a name.

use std::hint::black_box;

use crate::api::BookName;
use crate::report::Report;

const MAX_LENGTH: usize = 8 * 1024;

fn is_id(id: &str) -> bool {
    !matches!(id, "" | "." | "..")
}

fn parse_by_hand(text: &str) -> Option<(&str, &str)> {
    let (shelf, rest) =
        text.strip_prefix("shelves/").filter(|_| text.len() <= MAX_LENGTH)?.split_once('/')?;
    let book = rest.strip_prefix("books/")?;
    (is_id(shelf) && is_id(book) && !book.contains('/')).then_some((shelf, book))
}

fn build_by_hand(shelf: &str, book: &str) -> Option<String> {
    let length = "shelves//books/".len() + shelf.len() + book.len();
    if length > MAX_LENGTH || [shelf, book].iter().any(|id| !is_id(id) || id.contains('/')) {
        return None;
    }
    let mut name = String::with_capacity(length);
    name.push_str("shelves/");
    name.push_str(shelf);
    name.push_str("/books/");
    name.push_str(book);
    Some(name)
}

pub fn measure(report: &mut Report) {
    let text = "shelves/fiction/books/dune-messiah";
    let parse = || BookName::parse(black_box(text)).map(|name| (name.shelf(), name.book())).ok();
    assert_eq!(parse(), parse_by_hand(text));
    report.against_hand_written("parse a name", 1.25, parse, || parse_by_hand(black_box(text)));
    report.allocations("parse a name", 0.0, parse);

    let build =
        || BookName::new(black_box("fiction"), black_box("dune-messiah")).map(String::from).ok();
    let by_hand = || build_by_hand(black_box("fiction"), black_box("dune-messiah"));
    assert_eq!(build(), by_hand());
    report.against_hand_written("build a name", 1.25, build, by_hand);
    report.allocations("build a name", 1.0, build);
}
