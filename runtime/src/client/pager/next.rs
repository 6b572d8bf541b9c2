//! The future of a pager's `next()`.

use std::pin::Pin;
use std::task::{Context, Poll};

use futures_core::Stream;

/// The future of a pager's next item or page.
///
/// Dropping it loses nothing, because the pager keeps the call that is under way. So it is safe in
/// `select!` and under a timeout.
///
/// ```
/// # use doc_api::ListBooksRequest;
/// # use prost_aip::prelude::*;
/// # use std::time::Duration;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), prost_aip::Error> {
/// # let slow_list_books = |request| async {
/// #     tokio::time::sleep(Duration::from_millis(20)).await;
/// #     doc_api::list_books(request)
/// # };
/// let mut books = ListBooksRequest::default().paginate(slow_list_books).items();
///
/// let first = loop {
///     match tokio::time::timeout(Duration::from_millis(5), books.next()).await {
///         Ok(book) => break book,
///         Err(_) => println!("still waiting"),
///     }
/// };
/// assert_eq!(first.unwrap()?.title, "Dune");
/// # Ok(())
/// # }
/// ```
// Not `impl Future`: its bounds would keep rustc from proving a task `Send` when the call borrows.
#[must_use = "a future does nothing until it is awaited"]
#[derive(Debug)]
pub struct Next<'a, S>(pub(super) &'a mut S);

impl<S: Stream + Unpin> Future for Next<'_, S> {
    type Output = Option<S::Item>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        Pin::new(&mut *self.0).poll_next(cx)
    }
}
