//! The API that the examples in rustdoc use, with a server for it that needs no network.

mod requests;
mod server;

#[allow(missing_docs, clippy::all, clippy::pedantic, reason = "prost's and tonic's output")]
mod generated {
    pub mod library {
        pub mod v1 {
            prost_aip::include_proto!("library.v1");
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

pub use generated::google;
pub use generated::library::v1::*;
pub use requests::{send, send_to};
pub use server::{books, list_books, services};

/// The API's descriptors.
pub const DESCRIPTOR_SET: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
