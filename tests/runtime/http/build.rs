//! Generates the test API, and the descriptors that the layer reads.

use std::path::PathBuf;

fn main() -> Result<(), prost_aip_build::Error> {
    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    prost_aip_build::Builder::new()
        .out_dir(out_dir.join("notes"))
        .tonic(true)
        .no_client(true)
        .descriptors(true)
        .openapi(true)
        .role(".notes.v1.PinNoteRequest.version", "etag")
        .compile_protos(&["proto/notes/v1/notes.proto"], &["proto"])?;
    prost_aip_build::Builder::new()
        .configure_tonic(|tonic| tonic.generate_default_stubs(true))
        .file_descriptor_set_path(out_dir.join("descriptors.bin"))
        .include_file("packages.rs")
        .compile_protos(&["proto/web/v1/web.proto"], &["proto"])
}
