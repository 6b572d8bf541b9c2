//! A build script for tests that read what it prints: `routes-build-script INCLUDE PROTO...`.

fn main() -> Result<(), prost_aip_build::Error> {
    let mut arguments = std::env::args_os().skip(1);
    let includes = Vec::from_iter(arguments.next());
    let protos: Vec<_> = arguments.collect();
    prost_aip_build::Builder::new().include_file("mod.rs").compile_protos(&protos, &includes)
}
