//! A build script for tests that read what it prints: `test-build-script INCLUDE PROTO...`.
//! The variable `TONIC` chooses tonic's settings.

use prost_aip_build::Builder;

fn main() -> Result<(), prost_aip_build::Error> {
    let mut arguments = std::env::args_os().skip(1);
    let includes = Vec::from_iter(arguments.next());
    let protos: Vec<_> = arguments.collect();
    let builder = match std::env::var("TONIC").as_deref() {
        Ok("default") => Builder::new().tonic(true),
        Ok("no_transport") => Builder::new().configure_tonic(|tonic| tonic.build_transport(false)),
        Ok("no_client") => Builder::new().tonic(true).no_client(true),
        _ => Builder::new(),
    };
    builder.include_file("mod.rs").compile_protos(&protos, &includes)
}
