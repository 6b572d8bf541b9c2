#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![expect(clippy::doc_markdown, reason = "the README names the two databases")]
#![expect(
    clippy::manual_async_fn,
    reason = "a tonic handler compiles only if a future over `Acquire` is declared `Send`"
)]

// `backend` hides the two drivers, and `codes` says what their errors mean. `postgres` and `sqlite` have
// what only one driver needs. A `table` keeps one type of resource, and a `store` serves an API from several.
// `operations` are a store's long-running ones.
mod backend;
mod codes;
mod error;
mod operations;
#[cfg(feature = "postgres")]
mod postgres;
#[cfg(feature = "sqlite")]
mod sqlite;
mod store;
mod table;

pub use backend::{Backend, query};
pub use error::Error;
pub use operations::{Finished, Job, JobType, OperationTable, OperationsService};
#[cfg(feature = "postgres")]
pub use postgres::cancel_on_drop;
pub use store::{Access, Anyone, Call, Caller, Owners, Rules, Store, StoreBuilder, Verb, Work};
pub use table::Table;
pub use table::fault::SchemaFault;
pub use table::list::Listing;
pub use table::requests::RequestLog;
pub use table::transaction::Tx;

/// For generated code only.
#[doc(hidden)]
pub mod __private {
    pub use crate::store::generated::*;
}
