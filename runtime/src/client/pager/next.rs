//! The future of a pager's `next()`.

use std::pin::Pin;
use std::task::{Context, Poll};

use futures_core::Stream;

/// The next item or page. Dropping it loses nothing.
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
