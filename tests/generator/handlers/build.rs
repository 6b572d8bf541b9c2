//! Generates the fixtures. Those in `front.proto` warn of their names on purpose.

use prost_aip_build::{Builder, Error};

fn main() -> Result<(), Error> {
    Builder::new()
        .store(true)
        .role(".library.ListBooksRequest.query", "none")
        .role(".library.CreateBookRequest.notify", "none")
        .role(".wrapped.CreateNoteResponse.advice", "none")
        .configure_prost(|config| {
            config.boxed(".wrapped.CreateNoteResponse.note");
        })
        .configure_tonic(|tonic| tonic.build_transport(false))
        .compile_protos(&["proto/library.proto", "proto/front.proto"], &["proto"])
}
