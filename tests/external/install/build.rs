fn main() -> Result<(), prost_aip_build::Error> {
    let out_dir = std::env::var("OUT_DIR").unwrap_or_default();
    prost_aip_build::Builder::new()
        .file_descriptor_set_path(format!("{out_dir}/descriptors.bin"))
        .compile_protos(&["proto/notes/v1/notes.proto"], &["proto"])
}
