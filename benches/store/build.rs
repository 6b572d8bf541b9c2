//! Generates the API that both servers implement.

fn main() -> Result<(), prost_aip_build::Error> {
    prost_aip_build::Builder::new().store(true).compile_protos(&["proto/tracker.proto"], &["proto"])
}
