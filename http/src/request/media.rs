//! Content types, and writes that another site's page may have forged.

use http::header::{ACCEPT, ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_TYPE, HOST, ORIGIN};
use http::request::Parts;
use http::{HeaderMap, HeaderValue, StatusCode};
use tonic::Code;

use crate::refusal::Refusal;

const ADVICE: &str = "send the header \"Content-Type: application/json\"";

fn unsupported(description: String) -> Refusal {
    let status = StatusCode::UNSUPPORTED_MEDIA_TYPE;
    Refusal::new(status, Code::InvalidArgument, "UNSUPPORTED_MEDIA_TYPE", description)
}

fn needs_json(why: &str) -> Refusal {
    unsupported(format!("{why}: {ADVICE}"))
        .with_header(ACCEPT, HeaderValue::from_static("application/json"))
}

/// The type, then each parameter.
fn content_type(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    let value = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    value.unwrap_or_default().split(';').map(str::trim)
}

fn is_json(headers: &HeaderMap) -> bool {
    let is_any_of = |text: &str, all: &[&str]| all.iter().any(|it| it.eq_ignore_ascii_case(text));
    let mut parts = content_type(headers);
    parts.next().is_some_and(|essence| essence.eq_ignore_ascii_case("application/json"))
        && parts
            .filter_map(|parameter| parameter.split_once('='))
            .filter(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))
            .all(|(_, value)| {
                is_any_of(value.trim().trim_matches('"'), &["utf-8", "utf8", "us-ascii"])
            })
}

/// For a body that is not empty.
pub fn check_body(headers: &HeaderMap, is_raw: bool) -> Result<(), Refusal> {
    let mut encodings = headers.get_all(CONTENT_ENCODING).iter();
    if encodings.any(|it| !it.is_empty() && !it.as_bytes().eq_ignore_ascii_case(b"identity")) {
        return Err(unsupported("send the body uncompressed, without Content-Encoding".into())
            .with_header(ACCEPT_ENCODING, HeaderValue::from_static("identity")));
    }
    if is_raw || is_json(headers) {
        Ok(())
    } else {
        Err(needs_json("the body must be JSON in UTF-8"))
    }
}

/// A browser lets any page send a form's content types, or none, with the user's cookies. For
/// other types it asks the server first.
pub fn check_origin(request: &Parts, is_raw: bool) -> Result<(), Refusal> {
    if request.method.is_safe() || is_json(&request.headers) || !is_from_another_site(request) {
        return Ok(());
    }
    if is_raw && !could_be_form(&request.headers) {
        return Ok(());
    }
    Err(needs_json("a write from another site's page must not look like a form"))
}

/// Browsers read a list of types in their own way, so one counts as a form's too.
fn could_be_form(headers: &HeaderMap) -> bool {
    const FORMS: [&str; 3] =
        ["application/x-www-form-urlencoded", "multipart/form-data", "text/plain"];
    let essence = content_type(headers).next().unwrap_or_default();
    !essence.contains('/')
        || content_type(headers).any(|part| part.contains(','))
        || FORMS.iter().any(|form| form.eq_ignore_ascii_case(essence))
}

fn is_from_another_site(request: &Parts) -> bool {
    if let Some(site) = request.headers.get("sec-fetch-site") {
        return site != "same-origin" && site != "none";
    }
    let Some(origin) = request.headers.get(ORIGIN) else { return false };
    let origin = origin.to_str().ok().and_then(|origin| Some(origin.split_once("://")?.1));
    let host = request.uri.authority().map(http::uri::Authority::as_str);
    let host = host.or_else(|| request.headers.get(HOST)?.to_str().ok());
    origin.zip(host).is_none_or(|(origin, host)| !origin.eq_ignore_ascii_case(host))
}
