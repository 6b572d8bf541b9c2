//! The code generated for the fixtures in `proto/`, and for protobuf's own test messages.
#![cfg_attr(
    has_tools,
    allow(missing_docs, deprecated, clippy::all, clippy::pedantic, reason = "prost's and tonic's")
)]

#[cfg(has_tools)]
include!(concat!(env!("OUT_DIR"), "/ours/mod.rs"));
#[cfg(has_tools)]
include!(concat!(env!("OUT_DIR"), "/editions/mod.rs"));
