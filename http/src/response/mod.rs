//! From a gRPC response to an HTTP one.
//!
//! `frames` splits the body into messages and a status. `render` writes one message, `stream` many,
//! and `failure` an error. `reply` chooses among them.

pub mod failure;
mod frames;
pub mod render;
pub mod reply;
mod stream;
