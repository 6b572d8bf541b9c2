//! From an HTTP request to a gRPC one.
//!
//! `media` checks the content type, and `body` reads within the limits. `query` makes JSON of the
//! parameters. `message` joins the two with the path's variables and encodes the result, after
//! `infer` has given a PATCH its mask.

pub mod body;
mod infer;
mod media;
pub mod message;
pub mod query;
