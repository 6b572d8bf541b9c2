//! The layer and its settings.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use http::HeaderValue;
use tower_layer::Layer;

use crate::api::binding::Rule;
use crate::api::load::Api;
use crate::documents::Documents;
use crate::error::Error;
use crate::service::HttpService;
use crate::settings::{DEEPEST, Settings};

/// Serves the `google.api.http` bindings of the gRPC services inside it. Clones are cheap.
///
/// Give it to tonic's `Server::layer`, as [the crate's page](crate) shows, or wrap a service with it.
/// In the examples here, `services()` is a tonic service for a library of books, and `send` makes one
/// HTTP request and gives the response's status and body.
///
/// ```
/// # use doc_api::{DESCRIPTOR_SET, send, services};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// use prost_aip_http::HttpLayer;
/// use tower::Layer;
///
/// let service = HttpLayer::new(DESCRIPTOR_SET)?.layer(services());
///
/// let (status, body) = send(&service, "GET /v1/shelves/fiction/books/dune?readMask=title", "").await;
/// assert_eq!((status, body.as_str()), (200, r#"{"title":"Dune"}"#));
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct HttpLayer {
    api: Arc<Api>,
    settings: Settings,
    documents: Arc<Documents>,
}

impl HttpLayer {
    /// Reads the bindings of every service in an encoded `FileDescriptorSet`.
    ///
    /// The generator's `DESCRIPTORS`, `Builder::file_descriptor_set_path` and `buf build -o` give such a
    /// set. The first two also say which fields are masks. A set must hold its imports,
    /// and be as the compiler wrote it, because decoding and encoding it with `prost-types` drops the
    /// annotations.
    ///
    /// # Errors
    ///
    /// If the set cannot be read or has no binding, or if a binding is broken or ambiguous.
    pub fn new(descriptor_set: &[u8]) -> Result<Self, Error> {
        Self::for_rpcs(descriptor_set, |_| true)
    }

    /// Like [`new`](Self::new), but reads the bindings of only some RPCs. `keep` is given the full name of
    /// each RPC, and returns whether to serve it over HTTP.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let read_only = HttpLayer::for_rpcs(DESCRIPTOR_SET, |rpc| rpc == "library.v1.Library.GetBook")?;
    /// let service = read_only.layer(services());
    ///
    /// assert_eq!(send(&service, "GET /v1/shelves/fiction/books/dune", "").await.0, 200);
    /// assert_eq!(send(&service, "PATCH /v1/shelves/fiction/books/dune", "{}").await.0, 405);
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn for_rpcs(descriptor_set: &[u8], keep: impl FnMut(&str) -> bool) -> Result<Self, Error> {
        let api = Arc::new(Api::load(descriptor_set, keep)?);
        Ok(Self { api, settings: Settings::default(), documents: Arc::default() })
    }

    /// Adds a binding to an RPC whose proto is not yours to edit.
    ///
    /// `body` says what the HTTP body holds: `""` for nothing, `"*"` for the whole request, or the name of
    /// one of its fields.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let rpc = "google.longrunning.Operations.GetOperation";
    /// let service = HttpLayer::new(DESCRIPTOR_SET)?
    ///     .add_binding(rpc, "GET", "/v1/{name=shelves/*/operations/*}", "")?
    ///     .layer(services());
    ///
    /// assert_eq!(send(&service, "GET /v1/shelves/fiction/operations/1", "").await.0, 200);
    /// # Ok(())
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

    /// Answers a GET of `path` with an OpenAPI document, such as the generator's `OPENAPI`. Call it again
    /// for another document.
    ///
    /// The request does not reach the inner service, so no authorization in there sees it.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, OPENAPI, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let service = HttpLayer::new(DESCRIPTOR_SET)?.openapi("/openapi.json", OPENAPI)?.layer(services());
    ///
    /// let (status, body) = send(&service, "GET /openapi.json", "").await;
    /// assert!(status == 200 && body.contains("/v1/shelves/{shelf}/books/{book}"));
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// If `path` is no path, or is that of a binding or another document, or if `document` is not JSON.
    pub fn openapi(mut self, path: &str, document: impl Into<String>) -> Result<Self, Error> {
        Arc::make_mut(&mut self.documents).add(path, document.into(), &self.api.router)?;
        Ok(self)
    }

    /// Sets whether to drop the JSON fields and query parameters that a request's message does not have.
    /// By default they are refused. An unknown name for an enum's value is always refused.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let strict = HttpLayer::new(DESCRIPTOR_SET)?;
    /// let lenient = strict.clone().ignore_unknown_fields(true);
    ///
    /// let request = "GET /v1/shelves/fiction/books/dune?utm_source=mail";
    /// assert_eq!(send(&strict.layer(services()), request, "").await.0, 400);
    /// assert_eq!(send(&lenient.layer(services()), request, "").await.0, 200);
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn ignore_unknown_fields(mut self, ignore: bool) -> Self {
        self.settings.ignore_unknown_fields = ignore;
        self
    }

    /// Sets whether a PATCH without an update mask gets one from the keys of its body. By default it does,
    /// which lets a client clear a field by sending its zero value.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let inferring = HttpLayer::new(DESCRIPTOR_SET)?;
    /// let plain = inferring.clone().infer_update_masks(false);
    ///
    /// // The stored rating is 5. Without a mask, the handler cannot tell 0 from a field that was left out.
    /// let (request, json) = ("PATCH /v1/shelves/fiction/books/dune", r#"{"rating": 0}"#);
    /// assert!(!send(&inferring.layer(services()), request, json).await.1.contains(r#""rating":5"#));
    /// assert!(send(&plain.layer(services()), request, json).await.1.contains(r#""rating":5"#));
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn infer_update_masks(mut self, infer: bool) -> Self {
        self.settings.infer_update_masks = infer;
        self
    }

    /// Sets whether a response shows the fields that have their default value, such as `0`, `""` and `[]`.
    /// By default it leaves them out. An unset message, `optional` field or oneof member is never shown.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let service = HttpLayer::new(DESCRIPTOR_SET)?.print_default_values(true).layer(services());
    ///
    /// let (_, body) = send(&service, "GET /v1/shelves/fiction/books/dune?readMask=title", "").await;
    /// assert!(body.contains(r#""rating":0"#));
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn print_default_values(mut self, print: bool) -> Self {
        self.settings.print_default_values = print;
        self
    }

    /// Sets whether a response calls its fields by their names in the proto, such as `page_count`. By
    /// default it uses their JSON names, such as `pageCount`. A request may use either, and the details
    /// of an error always have JSON names.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let service = HttpLayer::new(DESCRIPTOR_SET)?.use_proto_names(true).layer(services());
    ///
    /// let json = r#"{"author": {"givenName": "Ann"}}"#;
    /// let (_, body) = send(&service, "PATCH /v1/shelves/fiction/books/dune", json).await;
    /// assert!(body.contains(r#""given_name":"Ann""#));
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn use_proto_names(mut self, use_them: bool) -> Self {
        self.settings.use_proto_names = use_them;
        self
    }

    /// Sets the names of the query parameters to drop, such as an API key that a layer outside has
    /// checked. They are dropped even where the request has a field of that name. By default there are none.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let service = HttpLayer::new(DESCRIPTOR_SET)?.ignore_query_parameters(["key"]).layer(services());
    ///
    /// assert_eq!(send(&service, "GET /v1/shelves/fiction/books/dune?key=k", "").await.0, 200);
    /// assert_eq!(send(&service, "GET /v1/shelves/fiction/books/dune?kye=k", "").await.0, 400);
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn ignore_query_parameters(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.settings.ignored_query_parameters = names.into_iter().map(Into::into).collect();
        self
    }

    /// Sets whether a request that matches no binding goes on to the inner service, which may have axum
    /// routes.
    ///
    /// By default the layer answers such a request itself, with 404 or 405. It also does so for a request
    /// that it has passed on, if tonic has no route for that either.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let router = services().into_axum_router().route("/healthz", axum::routing::get(async || "ok"));
    /// let service = HttpLayer::new(DESCRIPTOR_SET)?.pass_unmatched(true).layer(router);
    ///
    /// assert_eq!(send(&service, "GET /healthz", "").await, (200, "ok".to_owned()));
    /// assert_eq!(send(&service, "GET /nowhere", "").await.0, 404);
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn pass_unmatched(mut self, pass: bool) -> Self {
        self.settings.pass_unmatched = pass;
        self
    }

    /// Sets the most bytes that a request's body may have: 4 MiB by default. A larger one gets 413.
    ///
    /// The limit also bounds a request's memory. A request may hold one message for each 32 bytes of the
    /// limit, or 10,000 messages if that is more, and gets 413 beyond that. Each JSON object, each value
    /// in a `Struct` and each path of a mask counts as a message.
    ///
    /// A tonic service has a limit of its own, `max_decoding_message_size`. Raise both together.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let service = HttpLayer::new(DESCRIPTOR_SET)?.max_body_size(1024).layer(services());
    ///
    /// let json = format!(r#"{{"title": "{}"}}"#, "a".repeat(2000));
    /// assert_eq!(send(&service, "PATCH /v1/shelves/fiction/books/dune", &json).await.0, 413);
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn max_body_size(mut self, bytes: usize) -> Self {
        self.settings.max_body_size = bytes;
        self
    }

    /// Sets how many levels a body, or the name of a query parameter, may nest: 100 by default. A deeper
    /// one gets 400. A setting above 128 counts as 128, so that no request can use up the stack.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send, services};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let service = HttpLayer::new(DESCRIPTOR_SET)?.max_depth(2).layer(services());
    ///
    /// let request = "PATCH /v1/shelves/fiction/books/dune";
    /// assert_eq!(send(&service, request, r#"{"author": {"givenName": "Ann"}}"#).await.0, 200);
    /// assert_eq!(send(&service, request, r#"{"editors": [{"givenName": "Ann"}]}"#).await.0, 400);
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn max_depth(mut self, levels: usize) -> Self {
        self.settings.max_depth = levels.min(DEEPEST);
        self
    }

    /// Sets how long an HTTP request may wait for its response to begin, before it gets 504. By default
    /// only the client's `grpc-timeout` header sets a limit. The inner service gets the shorter of the two
    /// as its `grpc-timeout`, except that a server stream gets only the client's.
    ///
    /// If you use tonic's `Server::timeout`, set a shorter one here. When tonic's timeout passes, tonic
    /// answers in gRPC, which an HTTP client sees as an empty response with the status 200.
    ///
    /// ```
    /// # use doc_api::{DESCRIPTOR_SET, send};
    /// # use prost_aip_http::HttpLayer;
    /// # use tower::Layer;
    /// # use std::time::Duration;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # type Reply = Result<http::Response<tonic::body::Body>, tonic::Status>;
    /// let never_answers = tower::service_fn(|_| std::future::pending::<Reply>());
    /// let service = HttpLayer::new(DESCRIPTOR_SET)?.timeout(Duration::from_millis(10)).layer(never_answers);
    ///
    /// assert_eq!(send(&service, "GET /v1/shelves/fiction/books/dune", "").await.0, 504);
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = Some(timeout);
        self
    }

    /// Sets how long a request's whole body may take to arrive, before it gets 408: 60 seconds by default.
    /// Until then, a client that stalls holds the memory of what it has sent.
    ///
    /// ```
    /// # use doc_api::DESCRIPTOR_SET;
    /// # use prost_aip_http::HttpLayer;
    /// # use std::time::Duration;
    /// let for_uploads = HttpLayer::new(DESCRIPTOR_SET)?.max_body_size(64 << 20).body_timeout(Duration::from_secs(600));
    /// # Ok::<(), prost_aip_http::Error>(())
    /// ```
    #[must_use]
    pub fn body_timeout(mut self, timeout: Duration) -> Self {
        self.settings.body_timeout = timeout;
        self
    }

    /// Sets whether the header `X-HTTP-Method-Override` changes the method of a POST. By default it does
    /// not. Google's Java clients send each PATCH that way.
    ///
    /// Another site's page gets 400 if it tries, so that it cannot get around the methods that CORS
    /// allows. A proxy in front of the layer, and a layer outside it, still see a POST.
    ///
    /// ```
    /// # use doc_api::DESCRIPTOR_SET;
    /// # use prost_aip_http::HttpLayer;
    /// let for_java = HttpLayer::new(DESCRIPTOR_SET)?.method_override(true);
    /// # Ok::<(), prost_aip_http::Error>(())
    /// ```
    #[must_use]
    pub fn method_override(mut self, allow: bool) -> Self {
        self.settings.method_override = allow;
        self
    }

    /// Sets the header `WWW-Authenticate` of a 401 for which the service sends none: `Bearer` by default.
    ///
    /// ```
    /// # use doc_api::DESCRIPTOR_SET;
    /// # use prost_aip_http::HttpLayer;
    /// let layer = HttpLayer::new(DESCRIPTOR_SET)?.www_authenticate(r#"Basic realm="library""#.parse()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn www_authenticate(mut self, challenge: HeaderValue) -> Self {
        self.settings.www_authenticate = challenge;
        self
    }
}

impl<S> Layer<S> for HttpLayer {
    type Service = HttpService<S>;

    fn layer(&self, inner: S) -> HttpService<S> {
        let Self { api, settings, documents } = self.clone();
        HttpService::new(inner, api, Arc::new(settings), documents)
    }
}

impl fmt::Debug for HttpLayer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("HttpLayer")
            .field("bindings", &self.api.router.len())
            .field("settings", &self.settings)
            .field("documents", &self.documents)
            .finish()
    }
}
