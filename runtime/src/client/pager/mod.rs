//! Walking a paged list (AIP-158, AIP-4233), on any transport and executor.
//!
//! Start with [`PagedRequest::paginate`], [`PagedRequest::paginate_blocking`] or a tonic client's
//! `<rpc>_pager` method. The types here take the request `Q`, the response `R` and the source `S`
//! that makes the calls. They are `Unpin`, and `Send` if the call is.

mod cursor;
pub(crate) mod fields;
mod items;
mod macros;
mod next;
mod pages;
mod source;

use std::marker::PhantomData;

pub use items::Items;
pub use next::Next;
pub use pages::Pages;
#[cfg(feature = "tonic")]
pub(crate) use source::client;
pub use source::{Async, Blocking, IntoPage, PageSource};

use crate::Error;
use cursor::Cursor;

/// A request with a `page_token`.
///
/// The generator implements it. Do not implement it by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a paged request, or has no generated AIP code in scope",
    note = "include the `.aip.rs` file of its package in the same module as prost's file"
)]
pub trait PagedRequest: Clone {
    #[doc(hidden)]
    fn token(request: &Self) -> &str;

    /// Sets the token and clears `skip`.
    #[doc(hidden)]
    fn continue_at(request: &mut Self, token: String);

    /// A pager that fetches each page by awaiting `call`, starting with this request as it is.
    ///
    /// `call` gives the response, or a `tonic::Response` of it. Clone a tonic client inside it.
    fn paginate<F, Fut, P, E>(self, call: F) -> Pager<Self, P::Page, Async<F, Fut>>
    where
        F: FnMut(Self) -> Fut,
        Fut: Future<Output = Result<P, E>>,
        P: IntoPage,
        E: From<Error>,
    {
        Pager::new(self, Async::new(call))
    }

    /// As [`paginate`](Self::paginate), for a `call` that blocks. Its items and pages are iterators.
    fn paginate_blocking<F, P, E>(self, call: F) -> Pager<Self, P::Page, Blocking<F>>
    where
        F: FnMut(Self) -> Result<P, E>,
        P: IntoPage,
        E: From<Error>,
    {
        Pager::new(self, Blocking(call))
    }
}

/// A response with a `next_page_token` and a list or map of items.
///
/// The generator implements it. Do not implement it by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a paged response, or has no generated AIP code in scope",
    note = "include the `.aip.rs` file of its package in the same module as prost's file"
)]
pub trait PagedResponse {
    /// An element of the list, or the `(key, value)` of a map.
    type Item;

    #[doc(hidden)]
    fn next_token(response: &Self) -> &str;

    #[doc(hidden)]
    fn into_items(response: Self) -> Vec<Self::Item>;

    #[doc(hidden)]
    fn total(_response: &Self) -> Option<i64> {
        None
    }

    #[doc(hidden)]
    fn each_unreachable(_response: &Self, _visit: &mut dyn FnMut(&str)) {}
}

/// A list that nothing has been fetched of yet. Choose [`items`](Self::items) or
/// [`pages`](Self::pages).
#[must_use = "a pager fetches nothing until it is asked for items or pages"]
#[derive(Debug)]
pub struct Pager<Q, R, S> {
    cursor: Cursor<Q>,
    source: S,
    response: PhantomData<fn() -> R>,
}

impl<Q: PagedRequest, R: PagedResponse, S> Pager<Q, R, S> {
    fn new(request: Q, source: S) -> Self {
        Self { cursor: Cursor::new(request), source, response: PhantomData }
    }

    /// Goes on when the server returns the token that it was sent, as one that tails a log may.
    ///
    /// Without this, such a token ends the pager with an `INTERNAL` error.
    pub fn allow_repeated_token(mut self) -> Self {
        self.cursor.allow_repeated_token();
        self
    }

    /// The items of every page, one by one.
    pub fn items(self) -> Items<Q, R, S> {
        Items::new(self.cursor, self.source)
    }

    /// The whole responses.
    pub fn pages(self) -> Pages<Q, R, S> {
        Pages::new(self.cursor, self.source)
    }
}
