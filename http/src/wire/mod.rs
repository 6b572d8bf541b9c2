//! Protobuf's wire format, without types: `records` reads it, and `buffer` writes it.

pub mod buffer;
pub mod records;
