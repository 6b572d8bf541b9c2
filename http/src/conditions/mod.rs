//! Conditional requests (RFC 9110, section 13), by way of the etags of AIP-154.
//!
//! `tag` turns etags into entity tags and back. `write` puts a write's `If-Match` into its request,
//! so that the server checks it in the write. `read` compares a read's conditions with its response.

pub mod read;
mod tag;
pub mod write;
