//! Content types, and writes that another site's page may have forged.

use http::header::{ACCEPT, ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_TYPE, HOST, ORIGIN};
use http::request::Parts;
use http::{HeaderMap, HeaderValue, Method, StatusCode};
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

fn is_json(request: &Parts) -> bool {
    let is_any_of = |text: &str, all: &[&str]| all.iter().any(|it| it.eq_ignore_ascii_case(text));
    let types: &[_] = match request.method {
        Method::PATCH => &["application/json", "application/merge-patch+json"],
        _ => &["application/json"],
    };
    let mut parts = content_type(&request.headers);
    parts.next().is_some_and(|essence| is_any_of(essence, types))
        && parts
            .filter_map(|parameter| parameter.split_once('='))
            .filter(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))
            .all(|(_, value)| {
                is_any_of(value.trim().trim_matches('"'), &["utf-8", "utf8", "us-ascii"])
            })
}

/// For a body that is not empty.
pub fn check_body(request: &Parts, is_raw: bool) -> Result<(), Refusal> {
    let mut encodings = request.headers.get_all(CONTENT_ENCODING).iter();
    if encodings.any(|it| !it.is_empty() && !it.as_bytes().eq_ignore_ascii_case(b"identity")) {
        return Err(unsupported("send the body uncompressed, without Content-Encoding".into())
            .with_header(ACCEPT_ENCODING, HeaderValue::from_static("identity")));
    }
    if is_raw || is_json(request) {
        Ok(())
    } else {
        Err(needs_json("the body must be JSON in UTF-8"))
    }
}

/// A browser lets any page POST a form's content types, or none, with the user's cookies. For
/// other types and other writes it asks the server first.
pub fn check_origin(request: &Parts, is_raw: bool) -> Result<(), Refusal> {
    if request.method != Method::POST || is_json(request) || !is_from_another_site(request) {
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

pub fn is_from_another_site(request: &Parts) -> bool {
    if let Some(site) = request.headers.get("sec-fetch-site") {
        return site != "same-origin" && site != "none";
    }
    let Some(origin) = request.headers.get(ORIGIN) else { return false };
    let origin = origin.to_str().ok().and_then(|origin| Some(origin.split_once("://")?.1));
    let host = request.uri.authority().map(http::uri::Authority::as_str);
    let host = host.or_else(|| request.headers.get(HOST)?.to_str().ok());
    origin.zip(host).is_none_or(|(origin, host)| !origin.eq_ignore_ascii_case(host))
}
