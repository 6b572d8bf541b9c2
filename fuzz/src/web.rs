//! What the targets of the HTTP layer share.

use std::sync::LazyLock;

use http::Request;
use http_body_util::Full;
use http_tests::{Answer, Call, DESCRIPTORS, run};
use prost_aip_http::HttpLayer;
use tonic::body::Body;

/// The layer of the test API.
pub static LAYER: LazyLock<HttpLayer> = LazyLock::new(|| HttpLayer::new(DESCRIPTORS).unwrap());

/// The call that a request becomes. `None` if it is refused, or if `target` is no URI.
///
/// # Panics
///
/// If a refusal is not a client error with the body of AIP-193.
#[must_use]
pub fn send(layer: &HttpLayer, method: &str, target: &str, body: &str) -> Option<Call> {
    let request = Request::builder().method(method).uri(target);
    let body = Body::new(Full::from(body.to_owned()));
    let request = request.header("content-type", "application/json").body(body).ok()?;
    let exchange = run(layer, request, Answer::default());
    if exchange.call.is_none() {
        assert!(exchange.status.is_client_error());
        assert_eq!(exchange.json()["error"]["code"], exchange.status.as_u16());
    }
    exchange.call
}
