//! The layer and its settings.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use tower_layer::Layer;

use crate::api::binding::Rule;
use crate::api::load::Api;
use crate::error::Error;
use crate::service::HttpService;
use crate::settings::{DEEPEST, Settings};

/// Serves the `google.api.http` bindings of the gRPC services inside it. Clones are cheap.
///
/// ```
/// use prost_aip_http::{Error, HttpLayer};
///
/// fn layer(descriptor_set: &[u8]) -> Result<HttpLayer, Error> {
///     Ok(HttpLayer::new(descriptor_set)?.max_body_size(1 << 20).pass_unmatched(true))
/// }
/// # assert!(layer(&[]).is_err());
/// ```
#[derive(Clone)]
pub struct HttpLayer {
    api: Arc<Api>,
    settings: Settings,
}

impl HttpLayer {
    /// Reads the bindings of every service in an encoded `FileDescriptorSet`.
    ///
    /// The set must hold its imports, and be as the compiler wrote it: a trip through `prost-types`
    /// drops the annotations. `Builder::file_descriptor_set_path` and `buf build -o` write one.
    ///
    /// # Errors
    ///
    /// If the set cannot be read or has no binding, or if a binding is broken or ambiguous.
    pub fn new(descriptor_set: &[u8]) -> Result<Self, Error> {
        Self::for_rpcs(descriptor_set, |_| true)
    }

    /// Like [`new`](Self::new), but reads the bindings only of the RPCs whose full name `keep` likes.
    ///
    /// ```
    /// # use prost_aip_http::{Error, HttpLayer};
    /// # fn layer(descriptor_set: &[u8]) -> Result<HttpLayer, Error> {
    /// HttpLayer::for_rpcs(descriptor_set, |rpc| !rpc.starts_with("library.v1.Admin."))
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn for_rpcs(descriptor_set: &[u8], keep: impl FnMut(&str) -> bool) -> Result<Self, Error> {
        Ok(Self { api: Arc::new(Api::load(descriptor_set, keep)?), settings: Settings::default() })
    }

    /// Adds a binding to an RPC whose proto is not yours to edit. `body` is `""`, `"*"` or a field.
    ///
    /// ```
    /// # use prost_aip_http::{Error, HttpLayer};
    /// # fn bind(layer: HttpLayer) -> Result<HttpLayer, Error> {
    /// let rpc = "google.longrunning.Operations.GetOperation";
    /// layer.add_binding(rpc, "GET", "/v1/{name=shelves/*/operations/*}", "")
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// If the descriptor set has no such RPC, or the binding is broken or ambiguous.
    pub fn add_binding(
        mut self,
        rpc: &str,
        method: &str,
        template: &str,
        body: &str,
    ) -> Result<Self, Error> {
        let (method, template, body) = (method.to_owned(), template.to_owned(), body.to_owned());
        Arc::make_mut(&mut self.api)
            .add(rpc, Rule { method, template, body, ..Rule::default() })?;
        Ok(self)
    }

    /// Whether to drop the JSON fields and query parameters that a request's message does not have.
    /// By default they are refused. An unknown name for an enum's value is always refused.
    #[must_use]
    pub fn ignore_unknown_fields(mut self, ignore: bool) -> Self {
        self.settings.ignore_unknown_fields = ignore;
        self
    }

    /// Whether a PATCH without an update mask gets one from the keys of its body. By default it does.
    #[must_use]
    pub fn infer_update_masks(mut self, infer: bool) -> Self {
        self.settings.infer_update_masks = infer;
        self
    }

    /// Whether a request that matches no binding goes on to the inner service, which may have axum
    /// routes. By default the layer answers it with 404 or 405, as it still does if tonic has no
    /// route for it either.
    #[must_use]
    pub fn pass_unmatched(mut self, pass: bool) -> Self {
        self.settings.pass_unmatched = pass;
        self
    }

    /// The most bytes that a request's body may have: 4 MiB by default. A larger one gets 413.
    ///
    /// So does a request with more than one message for each 32 bytes of this limit, which bounds
    /// its memory. Each JSON object, value in a `Struct` and path of a mask counts, and 10,000
    /// always fit.
    ///
    /// A tonic service has a limit of its own, `max_decoding_message_size`. Raise both together.
    #[must_use]
    pub fn max_body_size(mut self, bytes: usize) -> Self {
        self.settings.max_body_size = bytes;
        self
    }

    /// How many levels a body, or the name of a query parameter, may nest: 100 by default. A deeper
    /// one gets 400. Anything above 128 counts as 128, which keeps the stack safe.
    #[must_use]
    pub fn max_depth(mut self, levels: usize) -> Self {
        self.settings.max_depth = levels.min(DEEPEST);
        self
    }

    /// The longest that an HTTP request may wait for its response to begin, before it gets 504. By
    /// default only the client's `grpc-timeout` header sets a limit.
    ///
    /// If you use tonic's `Server::timeout`, set a shorter one here. tonic's answers in gRPC, which
    /// an HTTP client sees as an empty response with the status 200.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = Some(timeout);
        self
    }
}

impl<S> Layer<S> for HttpLayer {
    type Service = HttpService<S>;

    fn layer(&self, inner: S) -> HttpService<S> {
        HttpService::new(inner, Arc::clone(&self.api), self.settings)
    }
}

impl fmt::Debug for HttpLayer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("HttpLayer")
            .field("bindings", &self.api.router.len())
            .field("settings", &self.settings)
            .finish()
    }
}
