//! Proto files as editors save them, made into the plain UTF-8 that protox needs.

use std::fmt::Write;

/// protoc and buf count a tab up to the next multiple of this; protox counts it as one column.
const TAB_STOP: usize = 8;

/// The text of a proto file. The error names the cause and the fix.
pub(super) fn decode(bytes: &[u8]) -> Result<String, String> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err("the file is UTF-32 or not text; save it as UTF-8".to_owned());
        }
        [0xFF, 0xFE, ..] | [_, 0, ..] => from_utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, _, ..] => from_utf16(bytes, u16::from_be_bytes)?,
        _ => return Ok(normalize(bytes)),
    };
    Ok(normalize(text.as_bytes()))
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| "the file starts as UTF-16 but is not valid; save it as UTF-8".to_owned())
}

/// Drops byte-order marks at the start, and settles line ends, tabs and bytes that are not UTF-8.
fn normalize(mut bytes: &[u8]) -> String {
    while let Some(rest) = bytes.strip_prefix("\u{FEFF}".as_bytes()) {
        bytes = rest;
    }
    let mut text = String::with_capacity(bytes.len());
    let mut context = Context::Code;
    let mut line_start = 0;
    for chunk in bytes.utf8_chunks() {
        let mut chars = chunk.valid().chars().peekable();
        while let Some(mut c) = chars.next() {
            if c == '\r' && !context.is_string() {
                while chars.next_if_eq(&'\r').is_some() && chars.peek() != Some(&'\n') {
                    text.push('\n');
                }
                chars.next_if_eq(&'\n');
                c = '\n';
            }
            context = context.after(c);
            if c == '\t' && context == Context::Code {
                let width = TAB_STOP - (text.len() - line_start) % TAB_STOP;
                text.extend(std::iter::repeat_n(' ', width));
            } else {
                text.push(c);
            }
            if c == '\n' {
                line_start = text.len();
            }
        }
        for &byte in chunk.invalid() {
            // A string keeps its bytes, as with protoc. Only in a comment is Latin-1 a harmless guess.
            if context.is_string() {
                let _ = write!(text, "\\x{byte:02x}");
            } else {
                text.push(char::from(byte));
            }
            context = context.after(char::from(byte));
        }
    }
    text
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Code,
    Slash,
    LineComment,
    BlockComment,
    BlockCommentStar,
    /// With the quote that ends it.
    String(char),
    Escape(char),
}

impl Context {
    fn after(self, c: char) -> Self {
        match (self, c) {
            (Self::Slash, '/') => Self::LineComment,
            (Self::BlockCommentStar, '/') | (Self::LineComment | Self::String(_), '\n') => {
                Self::Code
            }
            (Self::BlockComment | Self::BlockCommentStar, '*') => Self::BlockCommentStar,
            (Self::Slash, '*') | (Self::BlockComment | Self::BlockCommentStar, _) => {
                Self::BlockComment
            }
            (Self::Code, '/') => Self::Slash,
            (Self::Code | Self::Slash, '"' | '\'') => Self::String(c),
            (Self::String(quote), '\\') => Self::Escape(quote),
            (Self::String(quote), _) if c == quote => Self::Code,
            (Self::Escape(quote), _) => Self::String(quote),
            (Self::Code | Self::Slash, _) => Self::Code,
            (Self::LineComment | Self::String(_), _) => self,
        }
    }

    fn is_string(self) -> bool {
        matches!(self, Self::String(_) | Self::Escape(_))
    }
}
