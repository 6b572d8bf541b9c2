//! The header `X-HTTP-Method-Override`, for clients that cannot send a PATCH.

use http::request::Parts;
use http::{HeaderName, Method};

use super::media::is_from_another_site;
use crate::refusal::Refusal;

pub const OVERRIDE: HeaderName = HeaderName::from_static("x-http-method-override");

const METHODS: [Method; 5] =
    [Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE];

/// The method that the client means.
pub fn overridden(request: &Parts) -> Result<Method, Refusal> {
    let mut values = request.headers.get_all(OVERRIDE).iter();
    let Some(value) = values.next() else { return Ok(request.method.clone()) };
    let meant = METHODS
        .into_iter()
        .find(|it| value.as_bytes().eq_ignore_ascii_case(it.as_str().as_bytes()));
    let fault = match meant.filter(|_| values.next().is_none()) {
        None => "takes one of GET, POST, PUT, PATCH and DELETE",
        Some(meant) if meant == request.method => return Ok(meant),
        Some(_) if request.method != Method::POST => "changes only a POST",
        // CORS has allowed the POST, and knows nothing of the other method.
        Some(_) if is_from_another_site(request) => {
            "is not for another site's page, which can send the method itself"
        }
        Some(meant) => return Ok(meant),
    };
    Err(Refusal::invalid("INVALID_HEADER", format!("the header X-HTTP-Method-Override {fault}")))
}
