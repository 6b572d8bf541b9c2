//! Serves a List request (AIP-132, AIP-158, AIP-160).
//!
//! `filter` and `order_by` parse their fields of the request, and `tokens` seals page tokens to a
//! `binding`. `query` puts them together, with a `cursor` for the place in the list and `select` to
//! pick a page in memory.

#[cfg(feature = "tokens")]
mod binding;
#[cfg(feature = "list")]
pub(crate) mod cursor;
#[cfg(feature = "filter")]
pub mod filter;
#[cfg(feature = "filter")]
pub(crate) mod order_by;
#[cfg(feature = "list")]
pub(crate) mod query;
#[cfg(feature = "list")]
mod select;
#[cfg(feature = "tokens")]
pub(crate) mod tokens;
