//! A response's `ETag`, and the conditions of a read.

use http::header::{ETAG, IF_MATCH, IF_NONE_MATCH, VARY};
use http::request::Parts;
use http::{HeaderMap, HeaderValue, StatusCode};

use super::tag::{Tag, Tags};
use crate::api::binding::Binding;
use crate::refusal::Refusal;
use crate::request::framing::Framed;
use crate::request::query::FIELD_MASK;
use crate::wire::records::last_bytes;

/// The default is for a write, whose conditions the server has checked.
#[derive(Default)]
pub struct Conditions {
    if_match: Option<Tags>,
    if_none_match: Option<Tags>,
    /// A part of a resource must not pass for all of it in a client's cache.
    is_partial: bool,
    is_read: bool,
}

impl Conditions {
    pub fn of_read(head: &Parts, binding: &Binding, request: &Framed, has_selection: bool) -> Self {
        let mask = binding.etags.read_mask.zip(request.only_message());
        let mask = mask.and_then(|(number, message)| last_bytes(message, &[number]));
        Self {
            if_match: Tags::of_header(&head.headers, &IF_MATCH),
            if_none_match: Tags::of_header(&head.headers, &IF_NONE_MATCH),
            is_partial: has_selection || mask.is_some_and(|mask| !mask.is_empty()),
            is_read: true,
        }
    }

    /// A stream has no tag. `headers` are its response's.
    pub fn judge_stream(&self, headers: &mut HeaderMap) -> Result<(), Refusal> {
        self.check_if_match(None, headers)
    }

    fn check_if_match(&self, tag: Option<&Tag>, headers: &mut HeaderMap) -> Result<(), Refusal> {
        // A cache must not answer for the whole with a part, or for a part with a 304.
        if self.is_partial || (self.is_read && tag.is_some()) {
            headers.append(VARY, HeaderValue::from_static(FIELD_MASK));
        }
        let cause = match (&self.if_match, tag) {
            (None | Some(Tags::Any), _) => return Ok(()),
            (Some(Tags::List(tags)), Some(tag)) if !tag.is_weak() && tags.contains(tag) => {
                return Ok(());
            }
            (_, Some(_)) => "the resource's ETag is not in If-Match",
            (_, None) => "the response has no ETag to compare with If-Match",
        };
        Err(Refusal::precondition_failed(cause))
    }

    /// Sets `ETag` in `headers`, where the server's own wins, and gives the response's status.
    pub fn judge(
        &self,
        binding: &Binding,
        response: &[u8],
        headers: &mut HeaderMap,
    ) -> Result<StatusCode, Refusal> {
        let own = headers.remove(ETAG);
        let etag = own.as_ref().map(HeaderValue::as_bytes);
        let etag = etag.or_else(|| last_bytes(response, &binding.etags.response.as_ref()?.path));
        let tag = etag.filter(|etag| !etag.is_empty()).map(Tag::of_etag);
        self.check_if_match(tag.as_ref(), headers)?;
        let Some(tag) = tag else { return Ok(StatusCode::OK) };
        if own.is_some() || !self.is_partial {
            headers.extend(tag.header().map(|tag| (ETAG, tag)));
        }
        if self.is_partial {
            return Ok(StatusCode::OK);
        }
        let is_known = match &self.if_none_match {
            None | Some(Tags::Malformed) => false,
            Some(Tags::Any) => true,
            Some(Tags::List(tags)) => tags.iter().any(|it| it.opaque() == tag.opaque()),
        };
        Ok(if is_known { StatusCode::NOT_MODIFIED } else { StatusCode::OK })
    }
}
