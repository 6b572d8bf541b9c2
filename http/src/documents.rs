//! The OpenAPI documents that the layer answers by itself.

use std::fmt;

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::request::Parts;
use http::uri::PathAndQuery;
use http::{Method, Response};
use http_body_util::Full;
use tonic::body::Body;

use crate::api::router::{Route, Router};
use crate::api::template::Segment;
use crate::error::Error;
use crate::response::failure::JSON;

/// Each with its path.
#[derive(Clone, Default)]
pub struct Documents(Vec<(String, Bytes)>);

impl Documents {
    /// Like any literal, `path` may take a request from a wildcard of `router`.
    pub fn add(&mut self, path: &str, document: String, router: &Router) -> Result<(), Error> {
        let refuse = |why: &str| Err(Error::new(format!("the document's path {path:?} {why}")));
        let is_path = path.parse::<PathAndQuery>().is_ok_and(|it| it.path() == path);
        if !is_path || !path.starts_with('/') || !path.is_ascii() {
            return refuse("must start with \"/\", be percent-encoded, and have no query");
        }
        if self.has(path) {
            return refuse("has a document already");
        }
        if let Route::Found(binding, _) = router.find(&Method::GET, path)
            && binding.template.segments.iter().all(|it| matches!(it, Segment::Literal(_)))
        {
            return refuse(&format!("is that of {}", binding.rpc.full_name()));
        }
        if let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(&document) {
            return Err(Error::new(format!("the document for {path:?} is not JSON: {error}")));
        }
        self.0.push((path.to_owned(), document.into()));
        Ok(())
    }

    pub fn has(&self, path: &str) -> bool {
        self.0.iter().any(|(own, _)| own == path)
    }

    /// For a GET or a HEAD of a document, the response with its body.
    pub fn answer(&self, request: &Parts) -> Option<Response<Body>> {
        let (_, document) = self.0.iter().find(|(path, _)| path == request.uri.path())?;
        matches!(request.method, Method::GET | Method::HEAD).then(|| {
            let mut response = Response::new(Body::new(Full::new(document.clone())));
            response.headers_mut().insert(CONTENT_TYPE, JSON);
            response
        })
    }
}

impl fmt::Debug for Documents {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.0.iter().map(|(path, _)| path)).finish()
    }
}
