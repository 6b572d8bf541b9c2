//! The ways to fetch a page.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use super::response::PagedResponse;
use crate::error::Error;

/// What a pager's call may return: a paged response, or a `tonic::Response` of one.
///
/// ```
/// # use doc_api::{ListBooksRequest, list_books};
/// # use prost_aip::prelude::*;
/// let wrapped = |request| list_books(request).map(tonic::Response::new);
///
/// assert_eq!(ListBooksRequest::default().paginate_blocking(list_books).items().count(), 3);
/// assert_eq!(ListBooksRequest::default().paginate_blocking(wrapped).items().count(), 3);
/// ```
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
/// Use it to name a pager's type. Do not implement it by hand.
///
/// ```
/// # use doc_api::{ListBooksRequest, ListBooksResponse, library_client::LibraryClient};
/// # use tonic::service::Routes as Channel;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), tonic::Status> {
/// use prost_aip::pager::{Items, PageSource};
///
/// fn good_books(
///     client: LibraryClient<Channel>,
/// ) -> Items<
///     ListBooksRequest,
///     ListBooksResponse,
///     impl PageSource<ListBooksRequest, ListBooksResponse, Error = tonic::Status>,
/// > {
///     let request = ListBooksRequest { filter: "rating > 4".into(), ..Default::default() };
///     client.list_books_pager(request).items()
/// }
///
/// # let client = LibraryClient::new(doc_api::services());
/// assert_eq!(good_books(client).next().await.unwrap()?.title, "Dune");
/// # Ok(())
/// # }
/// ```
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

/// The source of a pager from [`paginate`](super::PagedRequest::paginate). It awaits a call for each
/// page.
///
/// ```
/// # use doc_api::ListBooksRequest;
/// # use prost_aip::prelude::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), prost_aip::Error> {
/// use prost_aip::pager::{Async, Items};
///
/// # let list_books = |request| async { doc_api::list_books(request) };
/// let mut books: Items<_, _, Async<_, _>> = ListBooksRequest::default().paginate(list_books).items();
/// assert_eq!(books.next().await.unwrap()?.title, "Dune");
/// # Ok(())
/// # }
/// ```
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

/// The source of a pager from [`paginate_blocking`](super::PagedRequest::paginate_blocking). It makes
/// the pager's items and pages iterators.
///
/// ```
/// # use doc_api::{ListBooksRequest, list_books};
/// # use prost_aip::prelude::*;
/// use prost_aip::pager::{Blocking, Items};
///
/// let books: Items<_, _, Blocking<_>> = ListBooksRequest::default().paginate_blocking(list_books).items();
/// let ratings: Vec<i32> = books.map(|book| book.map(|book| book.rating)).collect::<Result<_, _>>()?;
/// assert_eq!(ratings, [5, 4, 3]);
/// # Ok::<(), prost_aip::Error>(())
/// ```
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
