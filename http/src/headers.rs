//! Which headers are metadata, and the one `grpc-` header that a client may send.

use std::time::Duration;

use http::header::CONNECTION;
use http::{HeaderMap, HeaderName};

use crate::refusal::Refusal;

pub const GRPC_TIMEOUT: HeaderName = HeaderName::from_static("grpc-timeout");

/// Whether a header is about one connection or one encoding of the message.
fn is_framing(name: &str) -> bool {
    name.starts_with("content-")
        || name.starts_with("grpc-")
        || matches!(
            name,
            "connection"
                | "expect"
                | "host"
                | "http2-settings"
                | "keep-alive"
                | "proxy-authenticate"
                | "proxy-authorization"
                | "proxy-connection"
                | "te"
                | "trailer"
                | "transfer-encoding"
                | "upgrade"
        )
}

/// Removes the headers that must not cross from one protocol to the other.
pub fn keep_metadata(headers: &mut HeaderMap) {
    let listed = headers.get_all(CONNECTION).iter().flat_map(|value| {
        let names = value.as_bytes().split(|&byte| byte == b',');
        names.filter_map(|name| HeaderName::from_bytes(name.trim_ascii()).ok())
    });
    let framing = headers.keys().filter(|name| is_framing(name.as_str())).cloned();
    for name in framing.chain(listed).collect::<Vec<_>>() {
        headers.remove(name);
    }
}

pub fn timeout(headers: &HeaderMap) -> Result<Option<Duration>, Refusal> {
    let Some(value) = headers.get(GRPC_TIMEOUT) else { return Ok(None) };
    let advice = "the header grpc-timeout takes up to 8 digits and a unit, such as 5S or 250m";
    let timeout = value.to_str().ok().and_then(parse_timeout);
    timeout.map(Some).ok_or_else(|| Refusal::invalid("INVALID_TIMEOUT", advice))
}

fn parse_timeout(text: &str) -> Option<Duration> {
    let (digits, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    (digits.len() <= 8).then_some(unit * digits.parse().ok()?)
}
