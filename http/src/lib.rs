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
//! Have the build write the protos' descriptors, with `file_descriptor_set_path` in `build.rs` or
//! with `buf build -o`, and embed that file with `include_bytes!`. Then add the layer:
//!
//! ```
//! use prost_aip_http::HttpLayer;
//! use tonic::{service::Routes, transport::Server};
//!
//! async fn serve(descriptor_set: &[u8], services: Routes) -> Result<(), Box<dyn std::error::Error>> {
//!     Server::builder()
//!         .accept_http1(true)
//!         .layer(HttpLayer::new(descriptor_set)?)
//!         .add_routes(services)
//!         .serve("127.0.0.1:8080".parse()?)
//!         .await?;
//!     Ok(())
//! }
//! ```
//!
//! ```sh
//! curl -X PATCH localhost:8080/v1/shelves/s/books/b --json '{"inPrint": false}'
//! ```
//!
//! The handler gets `UpdateBookRequest { book: { name: "shelves/s/books/b" }, update_mask: "in_print" }`.
//!
//! # What happens to a request
//!
//! A gRPC call passes through untouched. Any other request that matches a binding becomes a gRPC
//! call on the inner service:
//!
//! | HTTP | gRPC |
//! | --- | --- |
//! | The path's variables, the query and the JSON body | The request message. The path always wins |
//! | The keys of a PATCH's body | Its update mask, unless the client sent one |
//! | Headers | Metadata, in both directions |
//! | A JSON array that is sent as it comes | A server stream |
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
//! The inner service can be a `Channel`, which makes [a proxy](HttpService), or hold axum routes,
//! with [`pass_unmatched`](HttpLayer::pass_unmatched). The layer needs a tokio runtime with timers.

mod api;
mod call;
mod error;
mod headers;
mod json;
mod layer;
mod percent;
mod refusal;
mod request;
mod response;
mod service;
mod settings;

pub use error::Error;
pub use layer::HttpLayer;
pub use service::{HttpService, ResponseFuture};
