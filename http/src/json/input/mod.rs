//! From JSON and the URL to the wire format.
//!
//! `reader` walks a body as `serde_json` reads it, with its `state`. `url` walks the path and the
//! query. Both hand each `token` to a `sink`, which encodes it, with `number` for the digits.
//! `leaves` notes the fields that a patch has. `syntax` checks and explains the text itself, and
//! `mismatch` says what a value should have been.

pub mod leaves;
mod mismatch;
mod number;
pub mod reader;
pub mod sink;
mod state;
pub mod syntax;
mod token;
pub mod url;
