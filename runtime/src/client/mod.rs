//! The client's side of an API.
//!
//! `pager` walks lists, `routing` makes the routing header, and `lro` follows long-running operations.
//! `macros` adds them to a tonic client, and `without_tonic` names the feature that they need.
//! `domain` is that of their errors, where the generated code gives none. `backoff` paces polls and retries.

#[cfg(feature = "lro")]
mod backoff;
mod domain;
#[cfg(feature = "lro")]
pub mod lro;
#[cfg(feature = "tonic")]
mod macros;
pub mod pager;
#[cfg(feature = "lro")]
pub(crate) mod routing;
#[cfg(not(feature = "tonic"))]
mod without_tonic;
