//! Customers and their orders. `keys` says who calls, `store` has the tables and `rules` their rules,
//! `service` has the custom methods, and `server` starts them.

mod keys;
mod rules;
mod server;
mod service;
mod store;

pub use keys::Keys;
pub use server::serve;

/// The generated code.
#[allow(missing_docs, clippy::pedantic, reason = "prost's and tonic's output")]
pub mod v1 {
    prost_aip::include_proto!("orders.v1");
}

/// The protos and all that they import, as an encoded `FileDescriptorSet`.
pub const FILE_DESCRIPTOR_SET: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// Any error at start-up.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;
