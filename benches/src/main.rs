//! Prints the rows of `docs/internals/performance.md`. An argument picks the rows whose id contains it.

mod allocator;
mod filters;
mod generator;
mod handlers;
mod http_layer;
mod masks;
mod names;
mod pagers;
mod report;
mod scaling;
mod updates;
mod validation;

#[allow(missing_docs, dead_code, clippy::pedantic, reason = "prost's output")]
mod api {
    prost_aip::include_proto!("bench.v1");
}

use api::{Author, Book};

fn book(title: &str) -> Book {
    let author = |given_name: &str| Author {
        given_name: given_name.into(),
        family_name: "Herbert".into(),
        verified: true,
        ..Author::default()
    };
    Book {
        name: "shelves/fiction/books/dune-messiah".into(),
        title: title.into(),
        isbn: "978-0441172696".into(),
        rating: 4,
        in_print: true,
        pages: Some(412),
        author: Some(author(title)),
        editors: vec![author("Ann"), author("Bob")],
        tags: vec!["scifi".into(), "classic".into()],
        labels: [("env".into(), title.into()), ("team".into(), "fiction".into())].into(),
        create_time: Some(prost_types::Timestamp { seconds: 1_700_000_000, nanos: 0 }),
        ..Book::default()
    }
}

fn main() {
    let mut report = report::Report::new();
    // First, because a child's peak memory starts at its parent's.
    generator::measure(&mut report);
    names::measure(&mut report);
    updates::measure(&mut report);
    masks::measure(&mut report);
    validation::measure(&mut report);
    handlers::measure(&mut report);
    filters::measure(&mut report);
    pagers::measure(&mut report);
    http_layer::measure(&mut report);
    scaling::measure(&mut report);
    report.print();
}
