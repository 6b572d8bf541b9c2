//! From the wire format to JSON.
//!
//! `gather` sorts a message's records by field, and `writer` walks them. It leaves numbers and
//! strings to `scalar`, and asks `selection` which fields the client wants. `fault` says what
//! stopped it.

pub mod fault;
mod gather;
pub mod scalar;
pub mod selection;
pub mod writer;
