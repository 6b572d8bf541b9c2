//! From a gRPC response to an HTTP one.
//!
//! `frames` splits the body into messages and a status. `render` writes one message, `stream` many,
//! in a `format`, and `failure` an error, once `causes` has explained it. `reply` chooses among them.

pub mod causes;
pub mod failure;
pub mod format;
pub mod frames;
pub mod render;
pub mod reply;
mod stream;
