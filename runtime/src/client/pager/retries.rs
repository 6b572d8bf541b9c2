//! Asking again for a page that was `UNAVAILABLE`.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::time::{Sleep, sleep};
use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::request::{PagedRequest, Pager};
use super::response::PagedResponse;
use super::source::PageSource;
use crate::client::backoff::{Backoff, Pauses};

/// A `RetryInfo` may ask for years, which would hang the caller.
const LONGEST_ASKED_PAUSE: Duration = Duration::from_secs(600);

/// The source of a pager from [`with_retries`](Pager::with_retries). It asks again for a page that is
/// `UNAVAILABLE`.
///
/// ```
/// # use doc_api::{ListBooksRequest, list_books};
/// # use prost_aip::prelude::*;
/// # use std::time::Duration;
/// # use tonic::Status;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Status> {
/// let mut calls = 0;
/// let fails_twice = |request| {
///     calls += 1;
///     let reply = match calls {
///         1 | 2 => Err(Status::unavailable("the server is restarting")),
///         _ => list_books(request).map_err(Status::from),
///     };
///     async { reply }
/// };
///
/// let mut books = ListBooksRequest::default()
///     .paginate(fails_twice)
///     .with_retries(5)
///     .with_backoff(Duration::from_millis(1), Duration::from_secs(10))
///     .items();
/// assert_eq!(books.next().await.unwrap()?.title, "Dune");
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct Retrying<S> {
    source: S,
    retries: u32,
    backoff: Backoff,
    /// From a page's first failure to its outcome.
    outage: Option<Outage>,
    /// The pager owns the pause, so that dropping a `next()` future neither skips nor restarts it.
    pause: Option<Pin<Box<Sleep>>>,
}

#[derive(Debug)]
struct Outage {
    retries_left: u32,
    pauses: Pauses,
}

impl<Q: PagedRequest, R: PagedResponse, S: PageSource<Q, R, Error = Status>> Pager<Q, R, S> {
    /// Asks again for a page that is `UNAVAILABLE`, up to `retries` times for each page. Calling this a
    /// second time replaces the first count and its backoff. The pauses need Tokio's timer.
    ///
    /// A pause is at least as long as the status's `RetryInfo` asks. If it asks for more than ten minutes,
    /// and also for more than the [longest pause](Pager::with_backoff), the pager does not wait and yields
    /// that status as its error.
    pub fn with_retries(self, retries: u32) -> Pager<Q, R, Retrying<S>> {
        self.map_source(|mut source| {
            source.stop_retrying();
            Retrying { source, retries, backoff: Backoff::DEFAULT, outage: None, pause: None }
        })
    }
}

impl<Q, R, S> Pager<Q, R, Retrying<S>> {
    /// Sets the bounds of the first and the longest pause between tries: 200 ms and 30 s by default.
    ///
    /// The bound starts at `first`, and grows by half with each try for a page until it reaches `longest`.
    /// Each pause lasts a random 50 to 100% of the bound.
    pub fn with_backoff(mut self, first: Duration, longest: Duration) -> Self {
        self.source.backoff = Backoff { first, longest };
        self
    }
}

impl<S> Retrying<S> {
    /// `None` if there is to be no further try.
    fn pause_after(&mut self, status: &Status) -> Option<Duration> {
        if status.code() != Code::Unavailable {
            return None;
        }
        let outage = self.outage.get_or_insert_with(|| Outage {
            retries_left: self.retries,
            pauses: self.backoff.pauses(),
        });
        outage.retries_left = outage.retries_left.checked_sub(1)?;
        let asked =
            status.get_details_retry_info().and_then(|info| info.retry_delay).unwrap_or_default();
        (asked <= LONGEST_ASKED_PAUSE.max(self.backoff.longest))
            .then(|| asked.max(outage.pauses.draw()))
    }
}

impl<Q, R, S: PageSource<Q, R, Error = Status>> PageSource<Q, R> for Retrying<S> {
    type Error = Status;

    fn poll_page(&mut self, request: &Q, cx: &mut Context<'_>) -> Poll<Result<R, Status>> {
        loop {
            if let Some(pause) = &mut self.pause {
                ready!(pause.as_mut().poll(cx));
                self.pause = None;
            }
            let outcome = ready!(self.source.poll_page(request, cx));
            let Some(pause) = outcome.as_ref().err().and_then(|status| self.pause_after(status))
            else {
                self.outage = None;
                return Poll::Ready(outcome);
            };
            self.pause = Some(Box::pin(sleep(pause)));
        }
    }

    fn stop_retrying(&mut self) {
        self.retries = 0;
    }
}
