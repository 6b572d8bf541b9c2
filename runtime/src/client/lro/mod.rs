//! Long-running operations (AIP-151), typed by their RPC's `operation_info`.
//!
//! A tonic client's `<rpc>_operation` method starts an [`Operation`], and an [`OperationsClient`]
//! follows it. Each long-running RPC also has an [`OperationType`], which is a constant in the
//! generated module `<service>_operations`. A client resumes an operation by name with it, and a
//! server builds the operations that it returns.
//!
//! ```
//! # use doc_api::{ExportBooksRequest, library_client::LibraryClient};
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), tonic::Status> {
//! use prost_aip::lro::OperationsClient;
//!
//! # let channel = doc_api::services();
//! let mut library = LibraryClient::new(channel.clone());
//! let request = ExportBooksRequest { parent: "shelves/fiction".into() };
//!
//! let operation = library.export_books_operation(request).await?;
//! let response = operation.wait(&mut OperationsClient::new(channel)).await?;
//! assert_eq!(response.uri, "exports/1.csv");
//! # Ok(())
//! # }
//! ```

// `typed` starts an `operation`, which asks the `client` at the pace of `polling`. `wire` has the
// messages that they exchange.

mod client;
mod operation;
mod polling;
mod typed;
#[expect(missing_docs, reason = "partly public only for our other crate")]
pub(crate) mod wire;

pub use client::{OperationsClient, Transport};
pub use operation::Operation;
pub use typed::OperationType;
