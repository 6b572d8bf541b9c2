//! Walking pages of 100 books. A call only decodes a page, which is the least that any transport does.

use std::hint::black_box;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use prost::Message;
use prost_aip::Error;
use prost_aip::prelude::*;

use crate::allocator::usage;
use crate::api::{Book, ListBooksRequest, ListBooksResponse};
use crate::report::{Goal, Report};

const PAGES: usize = 20;

fn encoded_pages() -> Vec<Vec<u8>> {
    let page = |number: usize| ListBooksResponse {
        books: vec![
            Book { name: "shelves/fiction/books/dune".into(), rating: 1, ..Book::default() };
            100
        ],
        next_page_token: if number < PAGES { number.to_string() } else { String::new() },
    };
    (1..=PAGES).map(|number| page(number).encode_to_vec()).collect()
}

fn call(
    pages: &[Vec<u8>],
    request: ListBooksRequest,
) -> std::future::Ready<Result<ListBooksResponse, Error>> {
    let page = &pages[black_box(request).page_token.parse().unwrap_or(0)];
    std::future::ready(Ok(ListBooksResponse::decode(&page[..]).unwrap()))
}

async fn with_pager(pages: &[Vec<u8>]) -> Result<i32, Error> {
    let mut books = ListBooksRequest::default().paginate(|request| call(pages, request)).items();
    let mut sum = 0;
    while let Some(book) = books.next().await {
        sum += black_box(book?).rating;
    }
    Ok(sum)
}

async fn by_hand(pages: &[Vec<u8>]) -> Result<i32, Error> {
    let (mut request, mut sum) = (ListBooksRequest::default(), 0);
    loop {
        let page = call(pages, request.clone()).await?;
        for book in page.books {
            sum += black_box(book).rating;
        }
        if page.next_page_token.is_empty() {
            return Ok(sum);
        }
        request.page_token = page.next_page_token;
    }
}

/// No call here ever waits.
fn finish(walk: impl Future<Output = Result<i32, Error>>) -> i32 {
    let Poll::Ready(Ok(sum)) = pin!(walk).poll(&mut Context::from_waker(Waker::noop())) else {
        panic!("the walk did not end")
    };
    sum
}

pub fn measure(report: &mut Report) {
    let (id, pages) = ("a pager, over pages of 100", encoded_pages());
    assert_eq!((finish(with_pager(&pages)), finish(by_hand(&pages))), (2000, 2000));
    report.against_hand_written(id, 1.1, || finish(with_pager(&pages)), || finish(by_hand(&pages)));
    if report.wants(id) {
        let one_page = usage(|| call(&pages, ListBooksRequest::default())).peak_bytes;
        report.add(
            id,
            "peak memory / one page's",
            usage(|| finish(with_pager(&pages))).peak_bytes / one_page,
            Goal::AtMost(1.01),
        );
    }
}
