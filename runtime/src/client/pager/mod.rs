//! Walking a paged list (AIP-158, AIP-4233), on any transport and executor.
//!
//! Start with [`PagedRequest::paginate`], [`PagedRequest::paginate_blocking`] or a tonic client's
//! `<rpc>_pager` method. The types here take the request `Q`, the response `R` and the source `S`
//! that makes the calls. They are `Unpin`, and `Send` if the call is.
//!
//! ```
//! # use doc_api::{ListBooksRequest, library_client::LibraryClient};
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), tonic::Status> {
//! # let channel = doc_api::services();
//! let client = LibraryClient::new(channel);
//! let request = ListBooksRequest { parent: "shelves/fiction".into(), page_size: 2, ..Default::default() };
//!
//! let mut books = client.list_books_pager(request).items();
//! let mut titles = Vec::new();
//! while let Some(book) = books.next().await {
//!     titles.push(book?.title);
//! }
//! assert_eq!(titles, ["Dune", "Emma", "Ulysses"]); // from two pages
//! # Ok(())
//! # }
//! ```

// A `request` starts a pager on a `source` of each `response`, which for a tonic client is `grpc`.
// `items` and `pages` walk it with one `cursor`, and `next` is their future. `macros` and `fields`
// implement the traits for generated code. `retries` wraps a source.

mod cursor;
pub(crate) mod fields;
#[cfg(feature = "tonic")]
pub(crate) mod grpc;
mod items;
mod macros;
mod next;
mod pages;
mod request;
mod response;
#[cfg(feature = "tonic")]
mod retries;
mod source;

pub use items::Items;
pub use next::Next;
pub use pages::Pages;
pub use request::{PagedRequest, Pager};
pub use response::PagedResponse;
#[cfg(feature = "tonic")]
pub use retries::Retrying;
pub use source::{Async, Blocking, IntoPage, PageSource};
