//! From an HTTP request to a gRPC one.
//!
//! `method` reads an override of the method,
//! `media` checks the content type, and `body` reads within the limits. `query` finds the field of
//! each parameter. `message` encodes the two with the path's variables, has `infer` give a PATCH its
//! mask, and leaves gRPC's `framing` of the result to that module.

pub mod body;
pub mod framing;
mod infer;
mod media;
pub mod message;
pub mod method;
pub mod query;
