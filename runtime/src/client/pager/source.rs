//! The ways to fetch a page.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use super::response::PagedResponse;
use crate::error::Error;

/// What a pager's call may give: a paged response, or a `tonic::Response` of one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a paged response, or has no generated AIP code in scope",
    note = "include the `.aip.rs` file of its package in the same module as prost's file",
    note = "a `tonic::Response` needs the feature `tonic` of prost-aip"
)]
pub trait IntoPage {
    /// The response message.
    type Page: PagedResponse;

    #[doc(hidden)]
    fn into_page(self) -> Self::Page;
}

#[diagnostic::do_not_recommend]
impl<R: PagedResponse> IntoPage for R {
    type Page = R;

    fn into_page(self) -> R {
        self
    }
}

#[cfg(feature = "tonic")]
impl<R: PagedResponse> IntoPage for tonic::Response<R> {
    type Page = R;

    fn into_page(self) -> R {
        self.into_inner()
    }
}

/// Fetches the responses `R` to requests `Q` without blocking.
///
/// Use it to name a pager's type, as in `Items<Q, R, impl PageSource<Q, R, Error = Status>>`. Do
/// not implement it by hand.
pub trait PageSource<Q, R> {
    /// What a failed call gives.
    type Error: From<Error>;

    /// Starts a call with `request` unless one is under way.
    #[doc(hidden)]
    fn poll_page(&mut self, request: &Q, cx: &mut Context<'_>) -> Poll<Result<R, Self::Error>>;

    /// Leaves retries to a source around this one, so that their counts do not multiply.
    #[doc(hidden)]
    fn stop_retrying(&mut self) {}
}

/// The source of [`paginate`](super::PagedRequest::paginate).
pub struct Async<F, Fut> {
    call: F,
    /// The pager owns the call under way, so that dropping a `next()` future loses nothing.
    under_way: Pin<Box<Option<Fut>>>,
}

impl<F, Fut> Async<F, Fut> {
    pub(super) fn new(call: F) -> Self {
        Self { call, under_way: Box::pin(None) }
    }
}

impl<Q, F, Fut, P, E> PageSource<Q, P::Page> for Async<F, Fut>
where
    Q: Clone,
    F: FnMut(Q) -> Fut,
    Fut: Future<Output = Result<P, E>>,
    P: IntoPage,
    E: From<Error>,
{
    type Error = E;

    fn poll_page(&mut self, request: &Q, cx: &mut Context<'_>) -> Poll<Result<P::Page, E>> {
        loop {
            if let Some(call) = self.under_way.as_mut().as_pin_mut() {
                let outcome = ready!(call.poll(cx));
                self.under_way.set(None);
                return Poll::Ready(outcome.map(P::into_page));
            }
            self.under_way.set(Some((self.call)(request.clone())));
        }
    }
}

impl<F, Fut> fmt::Debug for Async<F, Fut> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Async").finish_non_exhaustive()
    }
}

/// The source of [`paginate_blocking`](super::PagedRequest::paginate_blocking).
pub struct Blocking<F>(pub(super) F);

impl<F> Blocking<F> {
    pub(super) fn fetch<Q: Clone, P: IntoPage, E>(
        &mut self,
        request: &Q,
    ) -> Poll<Result<P::Page, E>>
    where
        F: FnMut(Q) -> Result<P, E>,
    {
        Poll::Ready((self.0)(request.clone()).map(P::into_page))
    }
}

impl<F> fmt::Debug for Blocking<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Blocking").finish_non_exhaustive()
    }
}
