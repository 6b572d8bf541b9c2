//! Evaluating a filter of three terms, all of which the row meets.

use std::hint::black_box;

use prost_aip::{Filter, Message};

use crate::api::{Book, product::State};
use crate::book;
use crate::handlers::product;
use crate::report::Report;

fn compare(report: &mut Report, id: &str, filter: &str, by_hand: impl Fn(&Book) -> bool) {
    compare_on(&book("Dune"), report, id, filter, by_hand);
}

fn compare_on<M: Message>(
    row: &M,
    report: &mut Report,
    id: &str,
    filter: &str,
    by_hand: impl Fn(&M) -> bool,
) {
    let filter = Filter::<M>::parse(filter).unwrap();
    assert!(filter.matches(row) && by_hand(row));
    report.against_hand_written(
        id,
        5.0,
        || black_box(&filter).matches(black_box(row)),
        || by_hand(black_box(row)),
    );
    report.allocations(id, 0.0, || filter.matches(row));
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
    let (stock, state) = black_box((10, State::Active as i32));
    compare_on(
        &product(26),
        report,
        "filter on an integer, an enum and a bool",
        "stock >= 10 AND state = ACTIVE AND is_listed = true",
        |product| product.stock >= stock && product.state == state && product.is_listed == in_print,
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
