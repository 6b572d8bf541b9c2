//! When an operation is polled, on Tokio's paused clock.

use std::iter::repeat_n;
use std::time::Duration;

use client_tests::server_only::shop::v1::shop_operations::EXPORT_BOOKS;
use prost_aip::lro::OperationsClient;
use tokio::time::Instant;
use tonic::{Code, Status};

use crate::operations::exported;
use crate::server::{running, FakeShop, OPERATION};

fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

/// The pauses of a wait for an operation that takes 13 polls.
async fn pauses(first: Duration, longest: Duration) -> Vec<Duration> {
    let shop = FakeShop::scripted(repeat_n(Ok(running(0)), 12).chain([Ok(exported())]));
    let (operation, start) =
        (EXPORT_BOOKS.resume(OPERATION).with_backoff(first, longest), Instant::now());
    operation.wait(&mut OperationsClient::new(shop.routes())).await.unwrap();
    let calls = shop.calls();
    assert_eq!(calls[0].time, start, "a resumed operation is polled at once");
    calls.windows(2).map(|pair| pair[1].time - pair[0].time).collect()
}

#[tokio::test(start_paused = true)]
async fn pauses_grow_exponentially_to_the_longest_with_jitter() {
    let found = pauses(seconds(64), seconds(1000)).await;
    let bounds = [64, 96, 144, 216, 324, 486, 729, 1000, 1000, 1000, 1000, 1000].map(seconds);
    assert_eq!(found.len(), bounds.len());
    for (pause, bound) in found.iter().zip(bounds) {
        // Tokio rounds a sleep up to a millisecond.
        assert!((bound / 2..=bound + Duration::from_millis(1)).contains(pause), "{found:?}");
    }
    assert_ne!(found, pauses(seconds(64), seconds(1000)).await);
}

#[tokio::test(start_paused = true)]
async fn a_backoff_of_zero_still_pauses() {
    assert!(!pauses(Duration::ZERO, Duration::ZERO).await.contains(&Duration::ZERO));
}

#[tokio::test(start_paused = true)]
async fn the_deadline_cuts_a_pause_short_and_waiting_again_goes_on() {
    let shop = FakeShop::scripted([Ok(running(40))]);
    let mut operations = OperationsClient::new(shop.routes());
    let operation = EXPORT_BOOKS.resume(OPERATION).with_backoff(Duration::MAX, Duration::MAX);
    let (mut operation, start) = (operation.with_deadline(seconds(90)), Instant::now());
    let status = operation.until_done(&mut operations).await.unwrap_err();
    assert_eq!((status.code(), start.elapsed()), (Code::DeadlineExceeded, seconds(90)));
    assert_eq!(operation.metadata().unwrap().unwrap().percent, 40);

    shop.state().script = [Ok(exported())].into();
    let operation = operation.with_backoff(seconds(1), seconds(1)).with_deadline(Duration::MAX);
    assert_eq!(operation.wait(&mut operations).await.unwrap().uri, "gs://books");
}

#[tokio::test(start_paused = true)]
async fn the_deadline_cuts_a_hanging_poll_short() {
    let shop = FakeShop::default();
    shop.state().hangs = true;
    let operation = EXPORT_BOOKS.resume(OPERATION).with_deadline(seconds(5));
    let status = operation.wait(&mut OperationsClient::new(shop.routes())).await.unwrap_err();
    assert_eq!(status.code(), Code::DeadlineExceeded);
    assert!(status.message().contains(OPERATION), "{status}");
}

#[tokio::test(start_paused = true)]
async fn unavailable_is_retried_ten_times_in_a_row() {
    let down = |times| repeat_n(Err(Status::unavailable("down")), times);
    let outcome = async |shop: FakeShop| {
        let outcome =
            EXPORT_BOOKS.resume(OPERATION).wait(&mut OperationsClient::new(shop.routes())).await;
        (outcome.err().map(|status| status.code()), shop.calls().len())
    };
    let twice_down = down(10).chain([Ok(running(1))]).chain(down(10)).chain([Ok(exported())]);
    assert_eq!(outcome(FakeShop::scripted(twice_down)).await, (None, 22));
    let too_long = down(11).chain([Ok(exported())]);
    assert_eq!(outcome(FakeShop::scripted(too_long)).await, (Some(Code::Unavailable), 11));
}

#[tokio::test(start_paused = true)]
async fn another_failed_poll_comes_once_and_loses_nothing() {
    let shop = FakeShop::scripted([Ok(running(1)), Err(Status::internal("bug")), Ok(exported())]);
    let (operation, mut operations) =
        (EXPORT_BOOKS.resume(OPERATION), OperationsClient::new(shop.routes()));
    assert_eq!(operation.wait(&mut operations).await.unwrap_err().message(), "bug");
    assert_eq!(operation.wait(&mut operations).await.unwrap().uri, "gs://books");
}
