//! Transcodes between JSON and the wire format, with no message in between.
//!
//! `input` reads a request and `output` writes a response. Both leave times to `time`, and the paths of
//! masks to `spelling`.

pub mod input;
pub mod output;
mod spelling;
mod time;
