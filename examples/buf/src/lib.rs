//! The notes API, as a crate that needs no build script and no compiler for protos.

/// The package `notes.v1`.
#[allow(clippy::pedantic, reason = "prost's and tonic's code is not written for it")]
pub mod v1 {
    // This file has prost's and tonic's code, and includes ours.
    include!("generated/notes/v1/notes.v1.rs");
}
