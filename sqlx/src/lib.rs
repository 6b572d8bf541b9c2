#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![expect(clippy::doc_markdown, reason = "the README names the two databases")]
#![expect(
    clippy::manual_async_fn,
    reason = "a tonic handler compiles only if a future over `Acquire` is declared `Send`"
)]

// `backend` hides the two drivers, and `codes` says what their errors mean.
// A server's `description` of a `table` of resources gives its `definition`, by the rules of the `layout`.
// Its methods are in `read`, `write`, `list`, `children` and `fill`.
// A `survey` reads a database's `catalog` and the `record` that `fill` keeps, and `check` finds each `fault`.
// `requests` is the table of request ids, which lends a `transaction` to handlers.
// `bounded` reads within the table's `limits`. `postgres` and `sqlite` have what only one driver needs.
mod backend;
mod bounded;
mod catalog;
mod check;
mod children;
mod codes;
mod definition;
mod description;
mod error;
mod fault;
mod fill;
mod layout;
mod limits;
mod list;
#[cfg(feature = "postgres")]
mod postgres;
mod read;
mod record;
mod requests;
#[cfg(feature = "sqlite")]
mod sqlite;
mod survey;
mod table;
mod transaction;
mod write;

pub use backend::{Backend, query};
pub use error::Error;
pub use fault::SchemaFault;
pub use list::Listing;
#[cfg(feature = "postgres")]
pub use postgres::cancel_on_drop;
pub use requests::RequestLog;
pub use table::Table;
pub use transaction::Tx;
