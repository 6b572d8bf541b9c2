//! The client's side of an API.
//!
//! `pager` walks lists, `routing` makes the routing header, and `lro` follows long-running operations.
//! `macros` adds them to a tonic client, and `without_tonic` names the feature that they need.
//! `backoff` paces polls and retries.

#[cfg(feature = "lro")]
mod backoff;
#[cfg(feature = "lro")]
pub mod lro;
#[cfg(feature = "tonic")]
mod macros;
pub mod pager;
#[cfg(feature = "lro")]
pub(crate) mod routing;
#[cfg(not(feature = "tonic"))]
mod without_tonic;
