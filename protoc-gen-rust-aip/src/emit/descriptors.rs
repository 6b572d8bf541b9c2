//! A package's descriptor set.

use super::code::Code;

/// Editors and diffs cope badly with one long line.
const BYTES_IN_A_LINE: usize = 64;

pub(super) fn descriptors(set: &[u8], code: &mut Code) {
    code.line(
        0,
        format_args!("/// The encoded `FileDescriptorSet` of this package and its imports, for"),
    );
    code.line(0, format_args!("/// `HttpLayer::new` and gRPC reflection."));
    constant("DESCRIPTORS", set, code);
}

/// What protoc-gen-prost's option of this name adds to prost's file.
pub(crate) fn file_descriptor_set(set: &[u8]) -> String {
    let mut code = Code::default();
    code.line(0, format_args!("/// The encoded `FileDescriptorSet` of this package's own files."));
    constant("FILE_DESCRIPTOR_SET", set, &mut code);
    code.into_text()
}

fn constant(name: &str, set: &[u8], code: &mut Code) {
    code.line(0, format_args!("#[allow(dead_code, clippy::all, clippy::pedantic)]"));
    code.line(0, format_args!("pub const {name}: &[::core::primitive::u8] = b\"\\"));
    for line in set.chunks(BYTES_IN_A_LINE) {
        // Rust drops the spaces that start a continued line.
        let text = line.escape_ascii().to_string().replace(' ', "\\x20");
        code.line(1, format_args!("{text}\\"));
    }
    code.line(0, format_args!("\";"));
}
