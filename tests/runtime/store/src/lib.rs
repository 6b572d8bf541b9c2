//! An issue tracker on `Store`, for the tests and for the processes that they race.
#![allow(
    missing_docs,
    clippy::missing_errors_doc,
    clippy::missing_panics_doc,
    clippy::must_use_candidate,
    clippy::return_self_not_must_use,
    clippy::wildcard_imports,
    reason = "only tests use it"
)]

pub mod client;
pub mod database;
pub mod layout;
pub mod names;
pub mod server;

#[allow(clippy::pedantic, reason = "prost's and tonic's")]
pub mod tracker {
    prost_aip::include_proto!("tracker");
}
