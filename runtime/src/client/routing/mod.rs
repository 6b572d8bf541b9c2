//! The routing header, `x-goog-request-params` (AIP-4222).
//!
//! `macros` makes each RPC's routing function, which takes a `value` from the request, cuts it by a
//! `template` and adds it to the `header`.

pub(crate) mod header;
#[cfg(feature = "tonic")]
mod macros;
#[cfg(feature = "tonic")]
mod template;
#[cfg(feature = "tonic")]
pub(crate) mod value;
