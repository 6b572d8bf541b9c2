//! `with_retries` on a tonic pager, on Tokio's paused clock.

use std::iter::repeat_n;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use client_tests::client_only::shop::v1::shop_client::ShopClient;
use client_tests::client_only::shop::v1::{Book, ListBooksRequest, ListBooksResponse};
use prost_aip::pager::{PageSource, Pager};
use tokio::time::{timeout, Instant};
use tokio_stream::Stream;
use tonic::{Code, Request, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::server::FakeShop;

/// What becomes of a call. `None` is its page.
type Fate = Option<Status>;

/// A shop, and a pager on it whose calls meet `fates` in turn and then succeed.
fn flaky<F: IntoIterator<Item = Fate>>(
    fates: F,
    request: Request<ListBooksRequest>,
) -> (
    FakeShop,
    Pager<
        ListBooksRequest,
        ListBooksResponse,
        impl PageSource<ListBooksRequest, ListBooksResponse, Error = Status> + Send,
    >,
) {
    let shop = FakeShop::default();
    let fates = Arc::new(Mutex::new(Vec::from_iter(fates).into_iter()));
    let client = ShopClient::with_interceptor(shop.routes(), {
        let shop = shop.clone();
        move |request: Request<()>| {
            shop.state().failure = fates.lock().unwrap().next().flatten();
            Ok(request)
        }
    });
    (shop, client.list_books_pager(request))
}

fn request() -> Request<ListBooksRequest> {
    Request::new(ListBooksRequest { parent: "shelves/s".into(), ..Default::default() })
}

fn down(times: usize) -> impl Iterator<Item = Fate> {
    repeat_n(Some(Status::unavailable("down")), times)
}

fn asking(code: Code, delay: Duration) -> Status {
    Status::with_error_details(code, "later", ErrorDetails::with_retry_info(Some(delay)))
}

fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

/// Each title, and each error's code.
async fn walk(books: impl Stream<Item = Result<Book, Status>>) -> String {
    use tokio_stream::StreamExt;
    let show = |status: Status| format!("<{:?}>", status.code());
    books.map(|book| book.map_or_else(show, |book| book.title)).collect().await
}

fn pauses(shop: &FakeShop) -> Vec<Duration> {
    shop.calls().windows(2).map(|pair| pair[1].time - pair[0].time).collect()
}

#[tokio::test(start_paused = true)]
async fn wherever_calls_fail_each_item_comes_once() {
    for failures in (0..27).map(|digits| [digits % 3, digits / 3 % 3, digits / 9]) {
        let fates = failures.into_iter().flat_map(|times| down(times).chain([None]));
        let (shop, pager) = flaky(fates, request());
        let task = tokio::spawn(walk(pager.with_retries(2).items()));
        assert_eq!(task.await.unwrap(), "abcde", "{failures:?}");
        assert_eq!(shop.calls().len(), 3 + failures.iter().sum::<usize>());
    }
}

#[tokio::test(start_paused = true)]
async fn a_retry_is_the_same_call_with_its_skip_and_metadata() {
    let mut request = request();
    request.get_mut().skip = 1;
    request.metadata_mut().insert("tenant", "t".parse().unwrap());
    let (shop, pager) = flaky(down(1).chain([None]).chain(down(1)), request);
    assert_eq!(walk(pager.with_retries(1).items()).await, "bcde");
    assert_eq!(shop.calls().len(), 4);
    for call in shop.calls() {
        assert_eq!(call.header("tenant"), Some("t"));
        assert_eq!(call.header("x-goog-request-params"), Some("parent=shelves%2Fs"));
    }
}

#[tokio::test(start_paused = true)]
async fn retries_end_with_the_last_status_and_the_list_resumes() {
    let fates = [None].into_iter().chain(down(3)).chain([Some(Status::unavailable("last"))]);
    let (shop, pager) = flaky(fates, request());
    let mut pages = pager.with_retries(3).pages();
    assert_eq!(pages.next().await.unwrap().unwrap().books.len(), 2);
    assert_eq!(pages.next().await.unwrap().unwrap_err().message(), "last");
    assert!(pages.next().await.is_none());
    assert_eq!(shop.calls().len(), 5);
    let (_, rest) = flaky([], Request::new(pages.resume_request().unwrap()));
    assert_eq!(walk(rest.items()).await, "cde");
}

#[tokio::test(start_paused = true)]
async fn nothing_is_retried_unless_asked_and_the_last_setting_wins() {
    assert_eq!(walk(flaky(down(1), request()).1.items()).await, "<Unavailable>");
    assert_eq!(walk(flaky(down(1), request()).1.with_retries(0).items()).await, "<Unavailable>");
    let (shop, pager) = flaky(down(100), request());
    assert_eq!(walk(pager.with_retries(9).with_retries(2).items()).await, "<Unavailable>");
    assert_eq!(shop.calls().len(), 3);
}

#[tokio::test(start_paused = true)]
async fn no_other_code_is_retried_even_with_retry_info() {
    for code in (1..=16).map(Code::from_i32).filter(|code| *code != Code::Unavailable) {
        let (_, pager) = flaky([None, Some(asking(code, seconds(1)))], request());
        assert_eq!(walk(pager.with_retries(5).items()).await, format!("ab<{code:?}>"));
    }
}

#[tokio::test(start_paused = true)]
async fn pauses_grow_to_the_longest_and_start_again_for_each_page() {
    let (shop, pager) = flaky(down(6).chain([None]).chain(down(1)), request());
    let pager = pager.with_retries(6).with_backoff(seconds(64), seconds(400));
    assert_eq!(walk(pager.items()).await, "abcde");
    let (found, bounds) = (pauses(&shop), [64, 96, 144, 216, 324, 400, 0, 64, 0].map(seconds));
    assert_eq!(found.len(), bounds.len());
    for (pause, bound) in found.iter().zip(bounds) {
        // Tokio rounds a sleep up to a millisecond.
        assert!((bound / 2..=bound + Duration::from_millis(1)).contains(pause), "{found:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn retry_info_lengthens_a_pause_and_never_shortens_it() {
    let garbled = Status::with_details(Code::Unavailable, "down", vec![0xff; 3].into());
    let brief = Duration::from_millis(100)..=Duration::from_millis(201);
    for (status, expected) in [
        (asking(Code::Unavailable, seconds(600)), seconds(600)..=seconds(601)),
        (asking(Code::Unavailable, Duration::ZERO), brief.clone()),
        (garbled, brief),
    ] {
        let (shop, pager) = flaky([Some(status)], request());
        assert_eq!(walk(pager.with_retries(1).items()).await, "abcde");
        assert!(expected.contains(&pauses(&shop)[0]), "{:?}", pauses(&shop));
    }
}

#[tokio::test(start_paused = true)]
async fn too_long_a_retry_info_is_the_error_at_once() {
    let start = Instant::now();
    for delay in [seconds(601), Duration::MAX] {
        let (_, pager) = flaky([Some(asking(Code::Unavailable, delay))], request());
        let status = pager.with_retries(5).items().next().await.unwrap().unwrap_err();
        assert!(status.get_details_retry_info().is_some());
    }
    assert_eq!(start.elapsed(), Duration::ZERO);

    let (shop, pager) = flaky([Some(asking(Code::Unavailable, seconds(3600)))], request());
    let patient = pager.with_retries(1).with_backoff(seconds(1), seconds(3600));
    assert_eq!(walk(patient.items()).await, "abcde");
    assert!(pauses(&shop)[0] >= seconds(3600));
}

#[tokio::test(start_paused = true)]
async fn dropping_next_during_a_pause_neither_skips_nor_restarts_it() {
    let (shop, pager) = flaky([Some(asking(Code::Unavailable, seconds(10)))], request());
    let mut books = pager.with_retries(1).items();
    for _ in 0..3 {
        assert!(timeout(seconds(3), books.next()).await.is_err());
    }
    assert_eq!(walk(books).await, "abcde");
    assert!((seconds(10)..seconds(11)).contains(&pauses(&shop)[0]), "{:?}", pauses(&shop));
}
