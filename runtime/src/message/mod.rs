//! Reads and writes a message's fields by number, whatever Rust types prost gave them.
//!
//! - `table` and `flag` are a message's static description, and `value` has the traits that walks use.
//! - `macros` turns generated rows into both. Its accessors call `shortcuts`, which lead through
//!   `holder` and `collections` to `element`, `foreign` and the `well_known` types.
//! - A message without accessors is cut up by `record` and `wire` into a `dynamic` one, and `open`
//!   makes the two sorts look alike. `encoding` has the pieces of prost that they are built on.
//! - `lookup` finds a field by its name, and `role` by what it is for, with `legacy` for older formats.
//! - `typed` is the public `Message` trait. `unroll` visits all the fields of such a message.
//! - `equality`, `digest`, `canonical`, `scrub` and `format` work on any message.

#[cfg(any(feature = "etag", feature = "tokens"))]
pub(crate) mod canonical;
mod collections;
pub(crate) mod digest;
pub(crate) mod dynamic;
mod element;
pub(crate) mod encoding;
pub(crate) mod equality;
pub mod flag;
mod foreign;
pub(crate) mod format;
pub mod holder;
pub(crate) mod legacy;
mod lookup;
mod macros;
pub(crate) mod open;
pub(crate) mod record;
pub(crate) mod role;
mod scrub;
pub mod shortcuts;
pub mod table;
mod typed;
pub(crate) mod unroll;
mod value;
pub mod well_known;
mod wire;

pub use typed::Message;
pub(crate) use value::clear;
pub use value::{Edit, Fields, Key, Map, Oneof, Place, Value, Wire};
