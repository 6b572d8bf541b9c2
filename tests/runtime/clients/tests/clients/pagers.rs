//! The rules of paging, with no transport and no executor.

use std::cell::{Cell, RefCell};
use std::future::{poll_fn, ready, Future};
use std::pin::{pin, Pin};
use std::task::{Context, Poll, Waker};

use client_tests::both::shop::v1::{Book, ListBooksRequest, ListBooksResponse};
use futures_core::{FusedStream, Stream};
use prost_aip::prelude::*;
use prost_aip::{Code, Error};

fn poll<F: Future>(future: F) -> Poll<F::Output> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

fn now<F: Future>(future: F) -> F::Output {
    let Poll::Ready(output) = poll(future) else { panic!("the future is pending") };
    output
}

/// A page with a book for each letter of `titles`.
fn page(titles: &str, token: &str) -> ListBooksResponse {
    let books = titles.chars().map(|title| Book { title: title.into() }).collect();
    ListBooksResponse { books, next_page_token: token.into(), ..Default::default() }
}

fn at(token: &str) -> ListBooksRequest {
    ListBooksRequest { parent: "shelves/s".into(), page_size: 2, page_token: token.into(), skip: 0 }
}

fn skipping(token: &str) -> ListBooksRequest {
    ListBooksRequest { skip: 3, ..at(token) }
}

fn titles(books: impl Iterator<Item = Result<Book, Error>>) -> String {
    books.map(|book| book.unwrap().title).collect()
}

/// Replies with its pages in turn, and then fails.
struct Script {
    pages: Vec<ListBooksResponse>,
    requests: RefCell<Vec<ListBooksRequest>>,
}

impl Script {
    fn new(pages: impl Into<Vec<ListBooksResponse>>) -> Self {
        Self { pages: pages.into(), requests: RefCell::default() }
    }

    fn call(&self, request: ListBooksRequest) -> Result<ListBooksResponse, Error> {
        let page = self.pages.get(self.calls()).cloned();
        self.requests.borrow_mut().push(request);
        page.ok_or_else(|| Error::new(Code::Unavailable, "DOWN", "down"))
    }

    fn calls(&self) -> usize {
        self.requests.borrow().len()
    }
}

#[test]
fn nothing_is_fetched_until_asked_for_and_never_ahead() {
    let script = Script::new([page("ab", "1"), page("c", "")]);
    let mut books = at("").paginate(|request| ready(script.call(request))).items();
    drop(books.next());
    assert_eq!(script.calls(), 0);
    for (title, calls) in [("a", 1), ("b", 1), ("c", 2)] {
        assert_eq!(now(books.next()).unwrap().unwrap().title, title);
        assert_eq!(script.calls(), calls);
    }
    assert_eq!((now(books.next()), now(books.next()), script.calls()), (None, None, 2));
}

#[test]
fn the_first_request_is_as_given_and_later_ones_have_the_token_and_no_skip() {
    let script = Script::new([page("a", "1"), page("b", "2"), page("c", "")]);
    assert_eq!(
        titles(skipping("0").paginate_blocking(|request| script.call(request)).items()),
        "abc"
    );
    assert_eq!(script.requests.take(), [skipping("0"), at("1"), at("2")]);
}

#[test]
fn only_an_empty_token_ends_the_list() {
    let pages =
        [page("", "1"), page("a", "2"), page("", "3"), page("", "4"), page("b", "5"), page("", "")];
    let script = Script::new(pages.clone());
    assert_eq!(titles(at("").paginate_blocking(|request| script.call(request)).items()), "ab");

    let script = Script::new(pages.clone());
    let whole = at("").paginate_blocking(|request| script.call(request)).pages();
    assert_eq!(whole.collect::<Result<Vec<_>, _>>().unwrap(), pages);
}

#[test]
fn an_error_comes_once_and_the_failed_request_resumes() {
    let script = Script::new([page("a", "1")]);
    let mut books = skipping("").paginate(|request| ready(script.call(request))).items();
    now(books.next()).unwrap().unwrap();
    assert!(!books.is_terminated());
    assert_eq!(now(books.next()).unwrap().unwrap_err().reason(), "DOWN");
    assert!(books.is_terminated());
    assert_eq!((now(books.next()), script.calls()), (None, 2));
    assert_eq!(books.resume_request(), Some(at("1")));
}

#[test]
fn a_failed_first_call_resumes_with_its_skip() {
    let script = Script::new([]);
    let mut pages = skipping("0").paginate_blocking(|request| script.call(request)).pages();
    pages.next().unwrap().unwrap_err();
    assert_eq!((pages.next(), pages.resume_request()), (None, Some(skipping("0"))));
}

#[test]
fn items_resume_at_the_first_page_not_wholly_handed_out() {
    let script = Script::new([page("ab", "1"), page("", "2"), page("cd", "")]);
    let mut books = skipping("").paginate_blocking(|request| script.call(request)).items();
    let mut points = vec![books.resume_request()];
    while books.next().is_some() {
        points.push(books.resume_request());
    }
    assert_eq!(
        points,
        [Some(skipping("")), Some(skipping("")), Some(at("1")), Some(at("2")), None]
    );
}

#[test]
fn pages_resume_after_the_last_one_handed_out() {
    let script = Script::new([page("ab", "1"), page("c", "")]);
    let mut pages = skipping("").paginate(|request| ready(script.call(request))).pages();
    assert_eq!(pages.resume_request(), Some(skipping("")));
    assert_eq!(now(pages.next()), Some(Ok(page("ab", "1"))));
    assert_eq!(pages.resume_request(), Some(at("1")));
    assert_eq!(now(pages.next()), Some(Ok(page("c", ""))));
    assert_eq!((pages.resume_request(), now(pages.next())), (None, None));
}

#[test]
fn a_repeated_token_is_an_error_after_that_pages_items() {
    let script = Script::new([page("a", "same"), page("bc", "same"), page("never", "")]);
    let mut books = at("").paginate_blocking(|request| script.call(request)).items();
    assert_eq!(titles(books.by_ref().take(3)), "abc");
    let error = books.next().unwrap().unwrap_err();
    assert_eq!((error.code(), error.reason()), (Code::Internal, "REPEATED_PAGE_TOKEN"));
    assert!(error.to_string().contains("allow_repeated_token"), "{error}");
    assert_eq!((books.next(), script.calls(), books.resume_request()), (None, 2, Some(at("same"))));
}

#[test]
fn a_repeated_token_can_be_allowed() {
    let script = Script::new([page("a", "same"), page("b", "same"), page("c", "")]);
    let pager = at("same").paginate_blocking(|request| script.call(request)).allow_repeated_token();
    assert_eq!(titles(pager.items()), "abc");
}

#[test]
fn items_offer_the_total_and_what_was_unreachable() {
    let with = |page, total_size, unreachable: [&str; 2]| ListBooksResponse {
        total_size,
        unreachable: unreachable.map(String::from).into(),
        ..page
    };
    let script = Script::new([
        with(page("a", "1"), 3, ["west", "east"]),
        with(page("b", "2"), 0, ["east", "north"]),
        with(page("c", ""), 4, ["west", "north"]),
    ]);
    let mut books = at("").paginate_blocking(|request| script.call(request)).items();
    let mut seen = vec![(books.total_size(), books.unreachable().join(" "))];
    while books.next().is_some() {
        seen.push((books.total_size(), books.unreachable().join(" ")));
    }
    let expected = [
        (None, ""),
        (Some(3), "west east"),
        (Some(3), "west east north"),
        (Some(4), "west east north"),
    ];
    assert_eq!(seen, expected.map(|(total, names)| (total, names.to_owned())));
}

#[test]
fn an_empty_list_has_a_total_of_zero() {
    let mut books = at("").paginate_blocking(|_| Ok::<_, Error>(page("", ""))).items();
    assert_eq!((books.next(), books.total_size()), (None, Some(0)));
}

#[test]
fn dropping_a_next_future_loses_no_page() {
    let (script, has_arrived) = (Script::new([page("a", "1"), page("b", "")]), Cell::new(false));
    let slow_call = |request| {
        let (reply, has_arrived) = (script.call(request), &has_arrived);
        poll_fn(
            move |_| if has_arrived.take() { Poll::Ready(reply.clone()) } else { Poll::Pending },
        )
    };
    let mut books = at("").paginate(slow_call).items();
    for (title, token) in [("a", ""), ("b", "1")] {
        assert!(poll(books.next()).is_pending() && poll(books.next()).is_pending());
        assert_eq!(books.resume_request(), Some(at(token)));
        has_arrived.set(true);
        assert_eq!(now(books.next()).unwrap().unwrap().title, title);
    }
    assert_eq!(script.calls(), 2);
}

#[test]
fn a_pager_is_an_unpin_send_stream_with_the_callers_error_type() {
    fn first<T>(mut stream: impl Stream<Item = std::io::Result<T>> + Send + Unpin + 'static) -> T {
        now(poll_fn(|cx| Pin::new(&mut stream).poll_next(cx))).unwrap().unwrap()
    }
    let call = |_| async { Ok(tonic::Response::new(page("a", ""))) };
    assert_eq!(first(at("").paginate(call).items()).title, "a");
    assert_eq!(first(at("").paginate(call).pages()), page("a", ""));
}

#[test]
fn a_pager_holds_one_page() {
    let titles = "x".repeat(100);
    let one_page = allocation_counter::measure(|| drop(page(&titles, ""))).bytes_max;
    let mut count = 0;
    let whole_list = allocation_counter::measure(|| {
        let mut tokens = (1..50).map(|number| number.to_string());
        let call = |_| Ok::<_, Error>(page(&titles, &tokens.next().unwrap_or_default()));
        count = at("").paginate_blocking(call).items().count();
    });
    assert_eq!(count, 5_000);
    assert!(whole_list.bytes_max < one_page + 100, "{whole_list:?} against {one_page}");
}
