//! Which headers are metadata.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use http::header::CONNECTION;
use http::{HeaderMap, HeaderName, HeaderValue};

use crate::refusal::{Refusal, quote};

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

/// Whether a header says something of an `HttpBody` that holds in either protocol.
fn describes_content(name: &str) -> bool {
    matches!(
        name,
        "content-disposition"
            | "content-language"
            | "content-location"
            | "content-security-policy"
            | "content-security-policy-report-only"
    )
}

/// The elements of a header that is a list, in which no element has a comma.
pub fn elements(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &[u8]> {
    let values = headers.get_all(name).into_iter();
    values.flat_map(|it| it.as_bytes().split(|&byte| byte == b',')).map(<[u8]>::trim_ascii)
}

/// Removes the headers that must not cross from one protocol to the other. `is_raw` says that they
/// go with an `HttpBody`.
pub fn keep_metadata(headers: &mut HeaderMap, is_raw: bool) {
    let listed = elements(headers, CONNECTION).filter_map(|name| HeaderName::from_bytes(name).ok());
    let must_go = |name: &str| is_framing(name) && !(is_raw && describes_content(name));
    let framing = headers.keys().filter(|name| must_go(name.as_str())).cloned();
    for name in framing.chain(listed).collect::<Vec<_>>() {
        headers.remove(name);
    }
}

/// Leaves only what gRPC's grammar allows. Anything else can make a server that is built on gRPC's
/// C core close the connection, which other clients' calls share.
pub fn make_legal(headers: &mut HeaderMap) -> Result<(), Refusal> {
    let is_legal = |name: &HeaderName| {
        let is_allowed = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'-' | b'.');
        // The C core parses `lb-cost-bin`, which only a server sends.
        name.as_str().bytes().all(is_allowed) && name != "lb-cost-bin"
    };
    let suspects = headers.keys().filter(|name| !is_legal(name) || name.as_str().ends_with("-bin"));
    for name in suspects.cloned().collect::<Vec<_>>() {
        let values = if is_legal(&name) { binary_values(headers, &name)? } else { Vec::new() };
        headers.remove(&name);
        for value in values {
            headers.append(&name, value);
        }
    }
    Ok(())
}

/// Each by itself and without padding, as every server reads them. A proxy may have joined them.
fn binary_values(headers: &HeaderMap, name: &HeaderName) -> Result<Vec<HeaderValue>, Refusal> {
    let values = elements(headers, name.clone()).map(|text| {
        let text = text.strip_suffix(b"==").or(text.strip_suffix(b"=")).unwrap_or(text);
        STANDARD_NO_PAD.decode(text).ok()?;
        HeaderValue::from_bytes(text).ok()
    });
    values.collect::<Option<_>>().ok_or_else(|| {
        let name = quote(name.as_str());
        let description = format!("the header {name} ends in -bin, so its value must be base64");
        Refusal::invalid("INVALID_HEADER", description)
    })
}
