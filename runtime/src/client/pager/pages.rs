//! A pager's whole responses.

use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_core::{FusedStream, Stream};

use super::cursor::Cursor;
use super::next::Next;
use super::request::{PagedRequest, Pager};
use super::response::PagedResponse;
use super::source::{Blocking, IntoPage, PageSource};
use crate::error::Error;

/// The responses of a list: a `Stream`, or an `Iterator` if the pager blocks.
///
/// If a call fails, it yields that error once and then ends.
///
/// ```
/// # use doc_api::ListBooksRequest;
/// # use prost_aip::prelude::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), prost_aip::Error> {
/// # let list_books = |request| async { doc_api::list_books(request) };
/// let request = ListBooksRequest { page_size: 2, ..Default::default() };
/// let mut pages = request.paginate(list_books).pages();
/// assert_eq!(pages.next().await.unwrap()?.books.len(), 2);
///
/// // Keep this request, and go on later or in another process.
/// let rest = pages.resume_request().unwrap();
/// assert_eq!(list_books(rest).await?.books[0].title, "Ulysses");
/// # Ok(())
/// # }
/// ```
#[must_use = "a pager fetches nothing until it is asked for a page"]
#[derive(Debug)]
pub struct Pages<Q, R, S> {
    cursor: Cursor<Q>,
    source: S,
    response: PhantomData<fn() -> R>,
}

impl<Q: PagedRequest, R: PagedResponse, S> Pager<Q, R, S> {
    /// The whole responses, one for each page.
    pub fn pages(self) -> Pages<Q, R, S> {
        Pages::new(Cursor::new(self.request, self.allow_repeated_token), self.source)
    }
}

impl<Q, R, S> Unpin for Pages<Q, R, S> {}

impl<Q: PagedRequest, R, S> Pages<Q, R, S> {
    fn new(cursor: Cursor<Q>, source: S) -> Self {
        Self { cursor, source, response: PhantomData }
    }

    /// The request for the first page not yet handed out, or `None` once the list is done.
    pub fn resume_request(&self) -> Option<Q> {
        self.cursor.next_request()
    }
}

impl<Q: PagedRequest, R: PagedResponse, S: PageSource<Q, R>> Pages<Q, R, S> {
    /// The next response. Dropping the future loses nothing.
    #[expect(clippy::should_implement_trait, reason = "`StreamExt::next` without the import")]
    pub fn next(&mut self) -> Next<'_, Self> {
        Next(self)
    }
}

impl<Q: PagedRequest, R: PagedResponse, S: PageSource<Q, R>> Stream for Pages<Q, R, S> {
    type Item = Result<R, S::Error>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Self { cursor, source, .. } = self.get_mut();
        cursor.poll_page(|request| source.poll_page(request, cx))
    }
}

impl<Q: PagedRequest, R: PagedResponse, S: PageSource<Q, R>> FusedStream for Pages<Q, R, S> {
    fn is_terminated(&self) -> bool {
        self.cursor.has_ended()
    }
}

impl<Q, R, F, P, E> Iterator for Pages<Q, R, Blocking<F>>
where
    Q: PagedRequest,
    R: PagedResponse,
    F: FnMut(Q) -> Result<P, E>,
    P: IntoPage<Page = R>,
    E: From<Error>,
{
    type Item = Result<R, E>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.cursor.poll_page(|request| self.source.fetch(request)) {
            Poll::Ready(next) => next,
            // A blocking source is always ready.
            Poll::Pending => None,
        }
    }
}

impl<Q, R, F> FusedIterator for Pages<Q, R, Blocking<F>> where Self: Iterator {}
