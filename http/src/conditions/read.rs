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

    /// Adds `ETag` to `headers`, unless the server has, and gives the response's status.
    pub fn judge(
        &self,
        binding: &Binding,
        response: &[u8],
        headers: &mut HeaderMap,
    ) -> Result<StatusCode, Refusal> {
        let own = headers.get(ETAG).map(|it| Tag::parse(it.as_bytes()));
        let is_own = own.is_some();
        let tag = own.unwrap_or_else(|| {
            let etag = last_bytes(response, &binding.etags.response.as_ref()?.path)?;
            (!etag.is_empty()).then(|| Tag::of_etag(etag))
        });
        let Some(tag) = tag else { return Ok(StatusCode::OK) };
        let is_wanted = match &self.if_match {
            None | Some(Tags::Any) => true,
            Some(Tags::List(tags)) => !tag.is_weak() && tags.contains(&tag),
            Some(Tags::Malformed) => false,
        };
        if !is_wanted {
            return Err(Refusal::precondition_failed("the resource's ETag is not in If-Match"));
        }
        if self.is_read {
            headers.append(VARY, HeaderValue::from_static(FIELD_MASK));
        }
        if self.is_partial {
            return Ok(StatusCode::OK);
        }
        headers.extend(tag.header().filter(|_| !is_own).map(|tag| (ETAG, tag)));
        let is_known = match &self.if_none_match {
            None | Some(Tags::Malformed) => false,
            Some(Tags::Any) => true,
            Some(Tags::List(tags)) => tags.iter().any(|it| it.opaque() == tag.opaque()),
        };
        Ok(if is_known { StatusCode::NOT_MODIFIED } else { StatusCode::OK })
    }
}
