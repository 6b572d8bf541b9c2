//! An API with every kind of binding, and a service that records what the layer sends it.

mod laws;
mod recorder;

pub use generated::google;
pub use generated::web::v1 as api;
pub use laws::{check_json, check_wire};
pub use recorder::{Answer, Call, Exchange, framed, run};

#[allow(missing_docs, clippy::all, clippy::pedantic, reason = "for prost's and tonic's code")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/packages.rs"));
}

/// An API with etags.
#[allow(missing_docs, clippy::all, clippy::pedantic, reason = "for prost's and tonic's code")]
pub mod notes {
    include!(concat!(env!("OUT_DIR"), "/notes/notes.v1.rs"));
}

/// The descriptor set of [`api`].
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
