//! Typed resource names, pagers, field masks, standard methods and List queries for prost messages
//! that follow [Google's AIPs](https://google.aip.dev).
//!
//! This is the runtime for the code that `prost-aip-build` and `protoc-gen-rust-aip` generate. Bring
//! its methods into scope with `use prost_aip::prelude::*;`.
//!
//! The examples in this documentation use the code generated for a library's API, whose resource is:
//!
//! ```proto
//! message Book {
//!   option (google.api.resource) = {
//!     type: "library.example.com/Book"
//!     pattern: "shelves/{shelf}/books/{book}"
//!   };
//!   string name = 1 [(google.api.field_behavior) = IDENTIFIER];
//!   string title = 2 [(google.api.field_behavior) = REQUIRED];
//!   int32 rating = 3;
//!   Person author = 4;
//!   repeated Person editors = 5;
//!   map<string, string> labels = 6;
//!   string access_code = 7 [(google.api.field_behavior) = INPUT_ONLY];
//!   google.protobuf.Timestamp create_time = 8 [(google.api.field_behavior) = OUTPUT_ONLY];
//!   string etag = 9;
//! }
//! ```
//!
//! # In a server
//!
//! A request has the methods that its handler needs. They refuse bad input with an [`Error`], which
//! `?` turns into a `tonic::Status`.
//!
//! ```
//! # use doc_api::{Book, CreateBookRequest, ListBooksRequest, UpdateBookRequest};
//! use prost_aip::{ListQuery, PageTokens, prelude::*};
//!
//! // Create validates the request, and names the book.
//! let book = Book { title: "Dune".into(), ..Default::default() };
//! let request = CreateBookRequest { parent: "shelves/fiction".into(), book_id: "dune".into(), book: Some(book) };
//! let mut stored = request.into_resource(|| "a-new-id".into())?;
//! assert_eq!(stored.name, "shelves/fiction/books/dune");
//!
//! // Update changes only what the request's mask names.
//! let request = UpdateBookRequest {
//!     book: Some(Book { name: stored.name.clone(), rating: 5, ..Default::default() }),
//!     update_mask: Some(mask!(Book: rating).to_field_mask()?),
//! };
//! request.apply_update(&mut stored)?;
//! assert_eq!((stored.title.as_str(), stored.rating), ("Dune", 5));
//!
//! // List filters, sorts and pages.
//! # let secret_key = [7; 32];
//! let request = ListBooksRequest { filter: "rating >= 4".into(), ..Default::default() };
//! let response = ListQuery::new(&request, &PageTokens::new(secret_key))?.respond([&stored])?;
//! assert_eq!(response.books, [stored]);
//! # Ok::<(), tonic::Status>(())
//! ```
//!
//! # In a client
//!
//! Names have types, and a pager fetches pages as you ask for their items.
//!
//! ```
//! # use doc_api::{ListBooksRequest, ShelfName};
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), tonic::Status> {
//! # let client = doc_api::library_client::LibraryClient::new(doc_api::services());
//! let request = ListBooksRequest { parent: ShelfName::new("fiction")?.into(), ..Default::default() };
//!
//! let mut books = client.list_books_pager(request).items();
//! let mut ids = Vec::new();
//! while let Some(book) = books.next().await {
//!     ids.push(book?.parse_name()?.book().to_owned());
//! }
//! assert_eq!(ids, ["dune", "emma", "ulysses"]);
//! # Ok(())
//! # }
//! ```
//!
//! # Where to look
//!
//! | To | See |
//! | --- | --- |
//! | parse and build resource names | [`ResourceName`] |
//! | validate a message | [`Message`] |
//! | work with field masks | [`Mask`] and [`mask!`] |
//! | serve Get, Create and Update | [`ReadRequest`], [`CreateRequest`] and [`UpdateRequest`] |
//! | serve List | [`ListRequest`] |
//! | walk a list | [`pager`] |
//!
//! # Features
//!
//! Names, pagers, masks, validation and the standard methods need no feature.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `tonic` | client pagers and routing headers; turns on `lro` |
//! | `lro` | long-running operations; turns on `status` |
//! | `status` | `Error` into `tonic::Status`, which is all that a server's handlers need |
//! | `request-id` | `with_request_id`, for clients |
//! | `serde` | names as strings |
//! | `etag` | `compute_etag` |
//! | `changes` | the `plan_` methods, `change` and `store`; turns on `etag` |
//! | `tokens` | `PageTokens` |
//! | `filter` | `Filter` and `OrderBy` |
//! | `list` | `ListQuery`; turns on `tokens` and `filter` |
//! | `sql` | List queries as SQL; turns on `list` |
#![forbid(unsafe_code)]
#![cfg_attr(docsrs, feature(doc_cfg))]

// Each folder uses only those before it in docs/internals/architecture.md.
mod client;
mod error;
#[cfg(any(feature = "filter", feature = "tokens"))]
mod list;
#[expect(missing_docs, reason = "partly public only for generated code")]
mod mask;
#[expect(missing_docs, reason = "partly public only for generated code")]
mod message;
mod methods;
#[expect(
    missing_docs,
    clippy::missing_errors_doc,
    reason = "partly public only for generated code"
)]
mod name;
#[cfg(feature = "sql")]
mod sql;
mod update;
#[expect(missing_docs, reason = "partly public only for generated code")]
mod validate;

#[cfg(feature = "lro")]
pub use client::lro;
pub use client::pager::{self, PagedRequest, PagedResponse};
pub use error::{Code, Error, Violation};
#[cfg(feature = "filter")]
pub use list::filter::{self, Filter, QueryFields};
#[cfg(feature = "filter")]
pub use list::order_by::OrderBy;
#[cfg(feature = "list")]
pub use list::query::ListQuery;
#[cfg(feature = "tokens")]
pub use list::tokens::PageTokens;
pub use mask::Mask;
pub use message::Message;
#[cfg(feature = "request-id")]
pub use methods::WithRequestId;
pub use methods::{
    BatchNamesRequest, BatchRequest, CreateRequest, DeleteRequest, EditRequest, EtagRequest,
    ListRequest, ParentRequest, ReadRequest, TargetRequest, UndeleteRequest, UpdateRequest,
};
#[cfg(feature = "changes")]
pub use methods::{change, store};
pub use name::{AnyName, ResourceName, validate_resource_id};
#[cfg(feature = "sql")]
pub use sql::{Dialect, Sql, SqlTable, SqlValue, Statement};
pub use update::EmptyMask;

/// Brings the methods of this crate's traits into scope, and [`mask!`].
///
/// It imports no names of types or traits, because real APIs have messages called `Filter` and `Error`.
pub mod prelude {
    #[cfg(feature = "request-id")]
    pub use crate::WithRequestId as _;
    pub use crate::{
        BatchNamesRequest as _, BatchRequest as _, CreateRequest as _, DeleteRequest as _,
        EditRequest as _, EtagRequest as _, Message as _, PagedRequest as _, ParentRequest as _,
        ReadRequest as _, TargetRequest as _, UndeleteRequest as _, UpdateRequest as _, mask,
    };
}

/// Includes a package that `prost_aip_build::Builder` generated: prost's code and ours.
///
/// Generated code finds other packages by relative paths, so nest the modules as the packages nest.
/// This example compiles only in a crate whose build script has generated `library.v1`.
///
/// ```ignore
/// pub mod library {
///     pub mod v1 {
///         prost_aip::include_proto!("library.v1");
///     }
/// }
///
/// assert_eq!(library::v1::BookName::parse("shelves/fiction/books/dune")?.book(), "dune");
/// ```
#[macro_export]
macro_rules! include_proto {
    ($package:literal) => {
        ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/", $package, ".rs"));
    };
}

/// Every generated file starts with this, naming the format that it is written in.
#[doc(hidden)]
#[macro_export]
macro_rules! __require_format {
    (1) => {};
    (2) => {};
    (3) => {};
    ($newer:tt) => {
        ::core::compile_error!(::core::concat!(
            "this file was generated by a newer protoc-gen-rust-aip (format ",
            $newer,
            ") than this version of prost-aip reads; upgrade prost-aip"
        ));
    };
}

/// For generated code and our other crates only.
#[doc(hidden)]
pub mod __private {
    pub use prost::Message as ProstMessage;
    pub use prost::bytes::Bytes;
    #[cfg(feature = "serde")]
    pub use serde;
    #[cfg(feature = "tonic")]
    pub use tonic;

    #[cfg(feature = "lro")]
    pub use crate::client::lro::wire::{Outcome, RawOperation, from_status};
    pub use crate::client::pager::fields::{ItemsField, TokenField, total};
    #[cfg(feature = "tonic")]
    pub use crate::client::pager::grpc::client_pager;
    #[cfg(feature = "tonic")]
    pub use crate::client::routing::{header::Header, value::encoded_field};
    pub use crate::error::text::{nearest, shorten_input};
    pub use crate::mask::{Segment, first_fault, literal_mask};
    pub use crate::message::flag;
    pub use crate::message::holder::Member;
    pub use crate::message::shortcuts::{edit, get};
    pub use crate::message::table::{
        BLANK_TABLE, EnumTable, Field, Kind, MessageTable, Shape, WellKnown,
    };
    pub use crate::message::{Edit, Fields, Oneof, Place, Value, well_known};
    pub use crate::methods::{Identity, Shared};
    pub use crate::name::{
        End, NameSpec, Pattern, RawName, Reference, SameName, Text, Variable, ancestor,
        parse as parse_name, parse_full as parse_full_name,
    };
    #[cfg(feature = "sql")]
    pub use crate::sql::{Bindings, Computed, Texts};
    pub use crate::validate::rule;
}
