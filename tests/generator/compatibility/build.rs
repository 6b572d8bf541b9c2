//! Generates prost's and tonic's code. Ours is never generated again: each format's file is committed.

fn main() -> Result<(), prost_aip_build::Error> {
    let builder = prost_aip_build::Builder::new().tonic(true).no_server(true).include(false);
    builder.create_id(".second.CreateJarRequest.jar.id").compile_protos(
        &["format1/frozen.proto", "format2/second.proto", "format3/third.proto"],
        &["format1", "format2", "format3"],
    )
}
