//! A paged request, and the pager that it starts.

use std::marker::PhantomData;

use super::response::PagedResponse;
use super::source::{Async, Blocking, IntoPage};
use crate::error::{Error, OWN_DOMAIN};

/// A request with a page token, from which a pager can walk the whole list.
///
/// The generator implements it. Do not implement it by hand.
///
/// ```
/// # use doc_api::{Book, ListBooksRequest, list_books};
/// use prost_aip::prelude::*;
///
/// // `list_books` takes a `ListBooksRequest` and returns one page, by any means.
/// let request = ListBooksRequest { page_size: 2, ..Default::default() };
/// let books: Vec<Book> = request.paginate_blocking(list_books).items().collect::<Result<_, _>>()?;
/// assert_eq!(books.len(), 3);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a paged request, or has no generated AIP code in scope",
    note = "it needs a `page_token`, or another token that the option `page_tokens` names",
    note = "include the `.aip.rs` file of its package in the same module as prost's file"
)]
pub trait PagedRequest: Clone {
    #[doc(hidden)]
    const DOMAIN: &'static str = OWN_DOMAIN;

    #[doc(hidden)]
    fn token(request: &Self) -> &[u8];

    /// Sets the token and clears `skip`. `None` if the field cannot hold the token.
    #[doc(hidden)]
    fn continue_at(request: &mut Self, token: &[u8]) -> Option<()>;

    /// A pager that fetches each page by awaiting `call`. The first call gets this request as it is.
    ///
    /// `call` gives the response, or a `tonic::Response` of it. To use a tonic client, clone it inside
    /// `call`.
    ///
    /// ```
    /// # use doc_api::{ListBooksRequest, library_client::LibraryClient};
    /// # use prost_aip::prelude::*;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), tonic::Status> {
    /// # let client = LibraryClient::new(doc_api::services());
    /// let request = ListBooksRequest { page_size: 2, ..Default::default() };
    /// let pager = request.paginate(|request| {
    ///     let mut client = client.clone();
    ///     async move { client.list_books(request).await }
    /// });
    /// assert_eq!(pager.items().next().await.unwrap()?.title, "Dune");
    /// # Ok(())
    /// # }
    /// ```
    fn paginate<F, Fut, P, E>(self, call: F) -> Pager<Self, P::Page, Async<F, Fut>>
    where
        F: FnMut(Self) -> Fut,
        Fut: Future<Output = Result<P, E>>,
        P: IntoPage,
        E: From<Error>,
    {
        Pager::new(self, Async::new(call))
    }

    /// Like [`paginate`](Self::paginate), but for a `call` that blocks. The pager's items and pages are
    /// then iterators.
    fn paginate_blocking<F, P, E>(self, call: F) -> Pager<Self, P::Page, Blocking<F>>
    where
        F: FnMut(Self) -> Result<P, E>,
        P: IntoPage,
        E: From<Error>,
    {
        Pager::new(self, Blocking(call))
    }
}

/// A pager that has fetched nothing yet. Set its options, and then choose whether to walk its
/// [`items`](Self::items) or its [`pages`](Self::pages).
///
/// ```
/// # use doc_api::{ListBooksRequest, list_books};
/// # use prost_aip::prelude::*;
/// let request = ListBooksRequest { page_size: 2, ..Default::default() };
/// let pager = || request.clone().paginate_blocking(list_books);
///
/// assert_eq!(pager().items().count(), 3);
/// assert_eq!(pager().pages().count(), 2);
/// ```
#[must_use = "a pager fetches nothing until it is asked for items or pages"]
#[derive(Debug)]
pub struct Pager<Q, R, S> {
    pub(super) request: Q,
    pub(super) allow_repeated_token: bool,
    pub(super) source: S,
    response: PhantomData<fn() -> R>,
}

impl<Q: PagedRequest, R: PagedResponse, S> Pager<Q, R, S> {
    fn new(request: Q, source: S) -> Self {
        Self { request, allow_repeated_token: false, source, response: PhantomData }
    }

    #[cfg(feature = "tonic")]
    pub(super) fn map_source<T>(self, wrap: impl FnOnce(S) -> T) -> Pager<Q, R, T> {
        let Self { request, allow_repeated_token, source, response } = self;
        Pager { request, allow_repeated_token, source: wrap(source), response }
    }

    /// Goes on when the server returns the token that it was sent, as one that tails a log may.
    ///
    /// Without this, such a token ends the pager with an `INTERNAL` error.
    pub fn allow_repeated_token(mut self) -> Self {
        self.allow_repeated_token = true;
        self
    }
}
