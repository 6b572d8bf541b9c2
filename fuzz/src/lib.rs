//! What the targets share.

pub mod web;

use plugin_request::Request;

/// A length-delimited field, for putting descriptors together.
#[must_use]
pub fn field(number: u32, payload: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoded = Vec::new();
    // A key is a varint, as a length is. A vector always has room.
    for varint in [(number as usize) << 3 | 2, payload.as_ref().len()] {
        _ = prost::encode_length_delimiter(varint, &mut encoded);
    }
    encoded.extend(payload.as_ref());
    encoded
}

/// A `CodeGeneratorRequest` for one file that defines resources, each a type and its patterns.
#[must_use]
pub fn request(parameter: &str, resources: &[(&str, Vec<&str>)]) -> Vec<u8> {
    let definitions = resources.iter().flat_map(|(type_name, patterns)| {
        let patterns = patterns.iter().flat_map(|pattern| field(2, pattern));
        field(1053, field(1, type_name).into_iter().chain(patterns).collect::<Vec<_>>())
    });
    let file =
        [field(1, "a.proto"), field(2, "a"), field(8, definitions.collect::<Vec<_>>())].concat();
    Request::new(&field(1, file), &["a.proto"]).with_parameter(parameter)
}

/// Runs the plugin, which must give either an error about its input or files.
///
/// # Panics
///
/// If it gives both, or emits what is not Rust.
pub fn run_plugin(request: Vec<u8>) {
    let Ok(reply) = prost_aip_build::plugin::execute(request) else { return };
    if let Some(error) = reply.response.error {
        assert!(reply.response.file.is_empty() && !error.starts_with("the code for"), "{error}");
    }
    assert!(reply.warnings.iter().all(|warning| !warning.contains('\n')));
}
