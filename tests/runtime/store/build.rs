//! Generates the tracker's API.

use prost_aip_build::{Builder, Error};

fn main() -> Result<(), Error> {
    Builder::new()
        .store(true)
        .no_client(true)
        .role(".tracker.CreateCommentRequest.notify", "none")
        .configure_tonic(|tonic| tonic.build_transport(false))
        .compile_protos(&["proto/tracker.proto"], &["proto"])
}
