//! Customers and their orders. `service` has the handlers, `store` the tables, and `server` starts them.

mod server;
mod service;
mod store;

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
