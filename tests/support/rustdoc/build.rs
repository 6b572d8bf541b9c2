//! Generates the API, and the descriptors that the HTTP layer reads.

fn main() -> Result<(), prost_aip_build::Error> {
    prost_aip_build::Builder::new()
        .configure_tonic(|tonic| tonic.build_transport(false).generate_default_stubs(true))
        .openapi(true)
        .file_descriptor_set_path("descriptors.bin")
        .compile_protos(&["proto/library/v1/library.proto"], &["proto"])
}
