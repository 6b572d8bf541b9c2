//! The conditions of a write. One that the server would not check is refused.

use http::Method;
use http::header::{IF_MATCH, IF_NONE_MATCH};
use http::request::Parts;

use super::tag::{Tag, Tags};
use crate::api::binding::Binding;
use crate::refusal::Refusal;
use crate::request::framing::Framed;
use crate::wire::buffer::Buffer;
use crate::wire::records::{Records, last_bytes};

fn invalid(description: &str) -> Refusal {
    Refusal::invalid("INVALID_PRECONDITION", description)
}

fn unsupported(description: String) -> Refusal {
    Refusal::invalid("UNSUPPORTED_PRECONDITION", description)
}

/// Puts the etag of `If-Match` into `request`, and returns whether there is one.
pub fn apply(head: &Parts, binding: &Binding, request: &mut Framed) -> Result<bool, Refusal> {
    let (rpc, etags) = (binding.rpc.name(), &binding.etags);
    // A Create never overwrites. Other values come from clients' caches, which add them unasked.
    let wants_absence = matches!(Tags::of_header(&head.headers, &IF_NONE_MATCH), Some(Tags::Any));
    if wants_absence && (head.method != Method::POST || !etags.request.is_empty()) {
        return Err(unsupported(format!("{rpc} cannot check If-None-Match: use a Create method")));
    }
    let Some(tags) = Tags::of_header(&head.headers, &IF_MATCH) else { return Ok(false) };
    let (Some(field), Some(message)) = (etags.request.first(), request.only_message()) else {
        return Err(unsupported(format!("{rpc} takes no etag, so it cannot check If-Match")));
    };
    let mut tags = match tags {
        Tags::List(tags) => tags,
        // Unless it is allowed to be missing, a resource that does not exist is `NOT_FOUND`.
        Tags::Any if etags.allow_missing.as_ref().is_some_and(|it| is_true(message, it)) => {
            return Err(invalid("If-Match: * needs the resource to exist, but it may be missing"));
        }
        Tags::Any => return Ok(false),
        Tags::Malformed => {
            return Err(invalid("If-Match takes the value of an ETag header, with its quotes"));
        }
    };
    tags.retain(|tag| !tag.is_weak());
    if tags.is_empty() {
        let description = "If-Match never matches a weak tag: send it in the field etag instead";
        return Err(Refusal::precondition_failed(description));
    }

    let sent = etags.request.iter().filter_map(|field| last_bytes(message, &field.path));
    let sent: Vec<_> = sent.filter(|etag| !etag.is_empty()).map(Tag::of_etag).collect();
    if sent.iter().any(|etag| !tags.contains(etag)) {
        return Err(invalid("If-Match and the request's field etag disagree: send only one"));
    }
    if sent.is_empty() {
        tags.dedup();
        let Ok([tag]) = <[Tag; 1]>::try_from(tags) else {
            return Err(unsupported(format!("{rpc} checks one etag, but If-Match has several")));
        };
        request.append(&record(&field.path, tag.into_etag(field.is_text)))?;
    }
    Ok(true)
}

/// Sets the field at `path` when it follows a message, because the messages on the way are merged.
fn record(path: &[u32], value: Vec<u8>) -> Vec<u8> {
    path.iter().rfold(value, |inner, &number| {
        let mut buffer = Buffer::new(inner.len() + 16);
        buffer.delimited(number, &inner);
        buffer.into_bytes()
    })
}

fn is_true(message: &[u8], path: &[u32]) -> bool {
    let Some((number, outer)) = path.split_last() else { return false };
    let holder = last_bytes(message, outer).unwrap_or_default();
    Records(holder).of_field(*number).last().is_some_and(|record| record.bits != 0)
}
