//! The notes API.

/// The package `notes.v1`.
#[allow(missing_docs, clippy::all, clippy::pedantic)]
pub mod v1 {
    tonic::include_proto!("notes.v1");
    include!(concat!(env!("OUT_DIR"), "/notes.v1.serde.rs"));
    include!(concat!(env!("OUT_DIR"), "/notes.v1.aip.rs"));
}

/// For `tonic_reflection::server::Builder::register_encoded_file_descriptor_set`.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.binpb"));
