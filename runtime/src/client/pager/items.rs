//! A pager's items, one by one.

use std::collections::BTreeSet;
use std::iter::FusedIterator;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, vec};

use futures_core::{FusedStream, Stream};

use super::cursor::Cursor;
use super::next::Next;
use super::request::{PagedRequest, Pager};
use super::response::PagedResponse;
use super::source::{Blocking, IntoPage, PageSource};
use crate::error::Error;

/// The items of a list: a `Stream`, or an `Iterator` if the pager blocks.
///
/// It holds one page, and fetches the next only when asked for an item past it. If a call fails, it
/// yields that error once and then ends.
///
/// ```
/// # use doc_api::ListBooksRequest;
/// # use prost_aip::prelude::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), prost_aip::Error> {
/// # let list_books = |request| async { doc_api::list_books(request) };
/// let request = ListBooksRequest { page_size: 2, ..Default::default() };
/// let mut books = request.paginate(list_books).items();
///
/// assert_eq!(books.next().await.unwrap()?.title, "Dune");
/// assert_eq!(books.total_size(), Some(3));
/// # Ok(())
/// # }
/// ```
#[must_use = "a pager fetches nothing until it is asked for an item"]
pub struct Items<Q, R: PagedResponse, S> {
    page: vec::IntoIter<R::Item>,
    cursor: Cursor<Q>,
    source: S,
    summary: Summary,
}

/// What the pages so far have said about the whole list.
#[derive(Debug, Default)]
struct Summary {
    total_size: Option<i64>,
    unreachable: Vec<String>,
    seen_unreachable: BTreeSet<String>,
}

impl Summary {
    fn add<R: PagedResponse>(&mut self, response: &R) {
        // Some servers count only for the first page, and leave 0 in the others.
        let total = R::total(response);
        self.total_size = total.filter(|&total| total != 0).or(self.total_size).or(total);
        R::each_unreachable(response, &mut |name| {
            if self.seen_unreachable.insert(name.to_owned()) {
                self.unreachable.push(name.to_owned());
            }
        });
    }
}

impl<Q: PagedRequest, R: PagedResponse, S> Pager<Q, R, S> {
    /// The items of every page, one by one.
    pub fn items(self) -> Items<Q, R, S> {
        Items::new(Cursor::new(self.request, self.allow_repeated_token), self.source)
    }
}

impl<Q, R: PagedResponse, S> Unpin for Items<Q, R, S> {}

impl<Q: PagedRequest, R: PagedResponse, S> Items<Q, R, S> {
    fn new(cursor: Cursor<Q>, source: S) -> Self {
        Self { page: vec::IntoIter::default(), cursor, source, summary: Summary::default() }
    }

    /// The request from which a new pager can go on, or `None` once the list is done.
    ///
    /// It asks for the first page whose items have not all been handed out. So if you stop in the middle
    /// of a page, the new pager repeats that page's earlier items.
    pub fn resume_request(&self) -> Option<Q> {
        if self.page.len() == 0 {
            self.cursor.next_request()
        } else {
            Some(self.cursor.last_request())
        }
    }

    /// The latest `total_size` that a page gave. It is `None` until the first page has arrived, and
    /// always if the response has no such field.
    pub fn total_size(&self) -> Option<i64> {
        self.summary.total_size
    }

    /// The names that the pages so far have listed as unreachable (AIP-217). Each appears once, in the
    /// order in which they were first seen.
    pub fn unreachable(&self) -> &[String] {
        &self.summary.unreachable
    }

    /// Fetches until a page has items or the list ends. It never holds an item, so that the path of
    /// each one is a length check and a single move.
    #[inline(never)]
    fn poll_refill<E: From<Error>>(
        &mut self,
        mut fetch: impl FnMut(&mut S, &Q) -> Poll<Result<R, E>>,
    ) -> Poll<Result<(), E>> {
        while self.page.len() == 0 {
            // Frees the last page before the next one arrives.
            self.page = vec::IntoIter::default();
            let next = ready!(self.cursor.poll_page(|request| fetch(&mut self.source, request)));
            let Some(response) = next.transpose()? else { break };
            self.summary.add(&response);
            self.page = R::into_items(response).into_iter();
        }
        Poll::Ready(Ok(()))
    }
}

impl<Q: PagedRequest, R: PagedResponse, S: PageSource<Q, R>> Items<Q, R, S> {
    /// The next item. Dropping the future loses nothing.
    #[inline]
    #[expect(clippy::should_implement_trait, reason = "`StreamExt::next` without the import")]
    pub fn next(&mut self) -> Next<'_, Self> {
        Next(self)
    }
}

impl<Q: PagedRequest, R: PagedResponse, S: PageSource<Q, R>> Stream for Items<Q, R, S> {
    type Item = Result<R::Item, S::Error>;

    #[inline]
    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let this = self.get_mut();
        if this.page.len() == 0 {
            ready!(this.poll_refill(|source, request| source.poll_page(request, cx)))?;
        }
        Poll::Ready(this.page.next().map(Ok))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.page.len(), self.cursor.has_ended().then_some(self.page.len()))
    }
}

impl<Q: PagedRequest, R: PagedResponse, S: PageSource<Q, R>> FusedStream for Items<Q, R, S> {
    fn is_terminated(&self) -> bool {
        self.page.len() == 0 && self.cursor.has_ended()
    }
}

impl<Q, R, F, P, E> Iterator for Items<Q, R, Blocking<F>>
where
    Q: PagedRequest,
    R: PagedResponse,
    F: FnMut(Q) -> Result<P, E>,
    P: IntoPage<Page = R>,
    E: From<Error>,
{
    type Item = Result<R::Item, E>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.page.len() == 0
            && let Poll::Ready(Err(error)) = self.poll_refill(Blocking::fetch)
        {
            return Some(Err(error));
        }
        self.page.next().map(Ok)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.page.len(), self.cursor.has_ended().then_some(self.page.len()))
    }
}

impl<Q, R: PagedResponse, F> FusedIterator for Items<Q, R, Blocking<F>> where Self: Iterator {}

impl<Q: fmt::Debug, R: PagedResponse, S> fmt::Debug for Items<Q, R, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Items")
            .field("cursor", &self.cursor)
            .field("left_in_page", &self.page.len())
            .finish_non_exhaustive()
    }
}
