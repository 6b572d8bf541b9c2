//! Serves a tonic service over HTTP and JSON too, on the same port, with one [layer](HttpLayer).
//!
//! # Start
//!
//! Give each RPC a binding, as [AIP-127](https://google.aip.dev/127) asks:
//!
//! ```proto
//! rpc UpdateBook(UpdateBookRequest) returns (Book) {
//!   option (google.api.http) = { patch: "/v1/{book.name=shelves/*/books/*}" body: "book" };
//! }
//! ```
//!
//! Have the generator write the protos' descriptors, with its option `descriptors`. Then add the layer:
//!
//! ```
//! # use doc_api::{DESCRIPTOR_SET, send_to, services};
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! use prost_aip_http::HttpLayer;
//! use tonic::transport::{Server, server::TcpIncoming};
//!
//! let incoming = TcpIncoming::bind("127.0.0.1:0".parse()?)?; // or a port of your choice
//! let address = incoming.local_addr()?;
//! let server = Server::builder()
//!     .accept_http1(true)
//!     .layer(HttpLayer::new(DESCRIPTOR_SET)?)
//!     .add_routes(services()) // or `add_service(LibraryServer::new(…))`
//!     .serve_with_incoming(incoming);
//! tokio::spawn(server);
//!
//! // As `curl -X PATCH $address/v1/shelves/fiction/books/dune --json '{"rating": 4}'` would.
//! let body = send_to(address, "PATCH /v1/shelves/fiction/books/dune", r#"{"rating": 4}"#).await?;
//! assert_eq!(body, r#"{"name":"shelves/fiction/books/dune","title":"Dune","rating":4}"#);
//! # Ok(())
//! # }
//! ```
//!
//! The handler got an `UpdateBookRequest` whose `book` has the name from the path and the rating from
//! the body, and whose `update_mask` is `rating`.
//!
//! # What happens to a request
//!
//! A gRPC call passes through untouched. Any other request that matches a binding becomes a gRPC
//! call on the inner service:
//!
//! | HTTP | gRPC |
//! | --- | --- |
//! | The path's variables, the query and the JSON body | The request message. A value in the path overrides any other |
//! | The keys of a PATCH's body | Its update mask, unless the client sent one |
//! | Headers | Metadata, in both directions |
//! | `If-Match` and `ETag` | The field `etag` of the request or its patch, and of the response |
//! | A JSON array, NDJSON or server-sent events, sent as they come | A server stream |
//! | A body of any content type | A `google.api.HttpBody` |
//! | An HTTP status and `{"error": {"code", "message", "status", "details"}}` | A `Status`, as in [AIP-193](https://google.aip.dev/193) |
//! | The client goes away | The call is dropped |
//!
//! # Where other layers go
//!
//! **Put authorization inside this layer**, which means after it on tonic's `Server`. There, every
//! call has its RPC's gRPC path, whichever protocol it came by. Outside, a rule for
//! `/library.v1.Library/DeleteBook` would not see `DELETE /v1/shelves/s/books/b`.
//!
//! Put CORS and compression outside, where requests and responses are still HTTP.
//!
//! The inner service can be a `Channel`, which makes [a proxy](HttpService). It can also hold axum
//! routes, if you turn on [`pass_unmatched`](HttpLayer::pass_unmatched). The layer needs a tokio
//! runtime with timers.

mod api;
mod call;
mod conditions;
mod deadline;
mod documents;
mod error;
mod headers;
mod json;
mod layer;
mod offload;
mod percent;
mod refusal;
mod request;
mod response;
mod service;
mod settings;
mod wire;

pub use error::Error;
pub use layer::HttpLayer;
pub use service::{HttpService, ResponseFuture};
