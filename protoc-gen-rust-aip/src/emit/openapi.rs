//! The constant that holds a package's OpenAPI document.

use super::code::Code;

/// `file` is beside the generated one.
pub(super) fn constant(file: &str, code: &mut Code) {
    code.line(
        0,
        format_args!("/// This package's OpenAPI document in JSON, for `HttpLayer::openapi`."),
    );
    code.line(0, format_args!("#[allow(dead_code, clippy::all, clippy::pedantic)]"));
    code.line(
        0,
        format_args!(
            "pub const OPENAPI: &::core::primitive::str = ::core::include_str!({file:?});"
        ),
    );
}
