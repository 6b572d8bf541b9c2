//! Where a pager is in its list: the rules that items and pages, async and blocking, share.

use std::task::{Poll, ready};

use super::request::PagedRequest;
use super::response::PagedResponse;
use crate::error::text::echo;
use crate::error::{Code, Error};

#[derive(Debug)]
pub(super) struct Cursor<Q> {
    /// The request for the page that is being fetched, or else for the last one that arrived.
    request: Q,
    step: Step,
    allow_repeated_token: bool,
}

#[derive(Debug)]
enum Step {
    Fetch,
    /// A page arrived with this token.
    Advance(Vec<u8>),
    Failed,
    Done,
}

impl<Q: PagedRequest> Cursor<Q> {
    pub fn new(request: Q, allow_repeated_token: bool) -> Self {
        Self { request, step: Step::Fetch, allow_repeated_token }
    }

    /// Asks `fetch` for the next page. While it is pending, it is asked again for the same one.
    pub fn poll_page<R: PagedResponse, E: From<Error>>(
        &mut self,
        fetch: impl FnOnce(&Q) -> Poll<Result<R, E>>,
    ) -> Poll<Option<Result<R, E>>> {
        if let Step::Advance(token) = &self.step {
            let is_repeated = token == Q::token(&self.request);
            let error = match Q::continue_at(&mut self.request, token) {
                None => Some(unsendable_token()),
                Some(()) if is_repeated && !self.allow_repeated_token => {
                    Some(repeated_token(token))
                }
                Some(()) => None,
            };
            if let Some(error) = error {
                self.step = Step::Failed;
                return Poll::Ready(Some(Err(error.in_domain(Q::DOMAIN).into())));
            }
            self.step = Step::Fetch;
        }
        if self.has_ended() {
            return Poll::Ready(None);
        }
        let outcome = ready!(fetch(&self.request));
        self.step = match outcome.as_ref().map(R::next_token) {
            Ok([]) => Step::Done,
            Ok(token) => Step::Advance(token.to_owned()),
            Err(_) => Step::Failed,
        };
        Poll::Ready(Some(outcome))
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.step, Step::Failed | Step::Done)
    }

    /// The request that gave the last page. Valid until the next one is asked for.
    pub fn last_request(&self) -> Q {
        self.request.clone()
    }

    /// The request for the first page that has not arrived.
    pub fn next_request(&self) -> Option<Q> {
        match &self.step {
            Step::Fetch | Step::Failed => Some(self.request.clone()),
            Step::Advance(token) => {
                let mut request = self.request.clone();
                // A token that cannot be sent leaves the last request, as the error that follows does.
                Q::continue_at(&mut request, token);
                Some(request)
            }
            Step::Done => None,
        }
    }
}

#[cold]
fn unsendable_token() -> Error {
    let message = "the response's page token is not UTF-8, but the request's is a string";
    Error::new(Code::Internal, "MALFORMED_PAGE_TOKEN", message)
}

#[cold]
fn repeated_token(token: &[u8]) -> Error {
    let message = format!(
        "the server returned the page token that it was sent, {}, so the list would never end; \
         call `allow_repeated_token()` on the pager if this API means to",
        echo(&String::from_utf8_lossy(token))
    );
    Error::new(Code::Internal, "REPEATED_PAGE_TOKEN", message)
}
