fn main() -> Result<(), prost_aip_build::Error> {
    prost_aip_build::Builder::new().compile_protos(&["proto/notes/v1/notes.proto"], &["proto"])
}
