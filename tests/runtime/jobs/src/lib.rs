//! A press whose every write is long-running, for the tests, their worker processes and the benchmark.
#![allow(
    missing_docs,
    clippy::missing_errors_doc,
    clippy::missing_panics_doc,
    clippy::must_use_candidate,
    clippy::wildcard_imports,
    reason = "only tests use it"
)]

pub mod copying;
pub mod database;
pub mod history;
#[cfg(doctest)]
mod wrong_types;

pub use generated::{google, press};

#[allow(clippy::all, clippy::pedantic, reason = "prost's and tonic's")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/packages.rs"));
}
