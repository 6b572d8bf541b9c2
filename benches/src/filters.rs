//! Evaluating a filter of three terms, all of which a book meets.

use std::hint::black_box;

use prost_aip::Filter;

use crate::api::Book;
use crate::book;
use crate::report::Report;

fn compare(report: &mut Report, id: &str, filter: &str, by_hand: impl Fn(&Book) -> bool) {
    let (filter, book) = (Filter::<Book>::parse(filter).unwrap(), book("Dune"));
    assert!(filter.matches(&book) && by_hand(&book));
    report.against_hand_written(
        id,
        5.0,
        || black_box(&filter).matches(black_box(&book)),
        || by_hand(black_box(&book)),
    );
    report.allocations(id, 0.0, || filter.matches(&book));
}

pub fn measure(report: &mut Report) {
    // A server gets the values with the request, so the compiler must not fold them in.
    let (rating, text, in_print) = black_box((4, "Dune", true));
    compare(
        report,
        "filter on three fields",
        "rating >= 4 AND title = Dune AND in_print = true",
        |book| book.rating >= rating && book.title == text && book.in_print == in_print,
    );
    let pages = black_box(100);
    compare(
        report,
        "filter on three numbers",
        "rating >= 4 AND pages > 100 AND in_print = true",
        |book| {
            book.rating >= rating
                && book.pages.is_some_and(|count| count > pages)
                && book.in_print == in_print
        },
    );
    compare(
        report,
        "filter on a field, a nested field and a key",
        "rating >= 4 AND author.given_name = Dune AND labels.env = Dune",
        |book| {
            book.rating >= rating
                && book.author.as_ref().is_some_and(|author| author.given_name == text)
                && book.labels.get("env").is_some_and(|env| env == text)
        },
    );
}
