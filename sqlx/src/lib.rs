#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![expect(clippy::doc_markdown, reason = "the README names the two databases")]
#![expect(
    clippy::manual_async_fn,
    reason = "a tonic handler compiles only if a future over `Acquire` is declared `Send`"
)]

// `backend` hides the two drivers, and `definition` is a table as DDL and as a check of the database.
// `layout` is what a `table` of resources holds, and `read`, `write`, `list`, `children` and `fill` are
// its methods. `requests` is the table of request ids, which lends a `transaction` to handlers.
// `bounded` reads within the table's `limits`. `postgres` and `sqlite` have what only one driver needs.
mod backend;
mod bounded;
mod children;
mod definition;
mod error;
mod fill;
mod layout;
mod limits;
mod list;
#[cfg(feature = "postgres")]
mod postgres;
mod read;
mod requests;
#[cfg(feature = "sqlite")]
mod sqlite;
mod table;
mod transaction;
mod write;

pub use backend::{Backend, query};
pub use error::Error;
pub use list::Listing;
#[cfg(feature = "postgres")]
pub use postgres::cancel_on_drop;
pub use requests::RequestLog;
pub use table::Table;
pub use transaction::Tx;
