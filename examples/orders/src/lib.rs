//! Customers and their orders. `keys` says who calls, `store` has the tables and `rules` their rules,
//! `service` has the custom methods, `export` has the job of one, and `server` starts them.

mod export;
mod keys;
mod rules;
mod server;
mod service;
mod store;

pub use generated::google;
pub use generated::orders::v1;
pub use keys::Keys;
pub use server::serve;

// Generated code finds other packages by relative paths, so the modules nest as the packages do.
#[allow(missing_docs, clippy::pedantic, reason = "prost's and tonic's output")]
mod generated {
    pub mod orders {
        pub mod v1 {
            prost_aip::include_proto!("orders.v1");
        }
    }
    pub mod google {
        pub mod longrunning {
            prost_aip::include_proto!("google.longrunning");
        }
        pub mod rpc {
            prost_aip::include_proto!("google.rpc");
        }
    }
}

/// The protos and all that they import, as an encoded `FileDescriptorSet`.
pub const FILE_DESCRIPTOR_SET: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// Any error at start-up.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;
