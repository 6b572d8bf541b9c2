//! Proto files as editors save them, made into the plain UTF-8 that protox needs.

use crate::api::words::is_invisible;

/// protoc counts a tab up to the next multiple of this; protox counts it as one column.
const TAB_STOP: usize = 8;

/// protox reads the values of options by recursion, with no limit of its own.
const MAX_NESTING: usize = 64;

/// The text of the proto file `name`. The error is a diagnostic.
pub(super) fn decode(name: &str, bytes: &[u8]) -> Result<String, String> {
    let refuse = |cause: &str| format!("{name}: error: {cause}; save it as UTF-8");
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(refuse("the file is UTF-32 or not text"));
        }
        [0xFF, 0xFE, ..] | [_, 0, ..] => from_utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => from_utf16(bytes, u16::from_be_bytes),
        _ => return normalize(name, bytes),
    };
    let text = text.ok_or_else(|| refuse("the file starts as UTF-16 but is not valid"))?;
    normalize(name, text.as_bytes())
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

/// Drops byte-order marks at the start, settles line ends, tabs and bytes that are not UTF-8, and
/// bounds the nesting.
fn normalize(name: &str, mut bytes: &[u8]) -> Result<String, String> {
    while let Some(rest) = bytes.strip_prefix("\u{FEFF}".as_bytes()) {
        bytes = rest;
    }
    let mut text = String::with_capacity(bytes.len());
    let mut context = Context::Code;
    let (mut line_start, mut nesting) = (0, 0_usize);
    let refuse_last = |text: &str, line_start: usize, fault: &str| {
        format!("{name}:{}:{}: error: {fault}", text.lines().count(), text.len() - line_start)
    };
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
            if context == Context::Code && !(c.is_ascii_graphic() || " \t\n\x0B\x0C".contains(c)) {
                text.push('?');
                return Err(refuse_last(&text, line_start, &stray_character(c)));
            }
            if c == '\t' && context == Context::Code {
                let width = TAB_STOP - (text.len() - line_start) % TAB_STOP;
                text.extend(std::iter::repeat_n(' ', width));
            } else {
                text.push(c);
            }
            match (c, context) {
                ('\n', _) => line_start = text.len(),
                ('{' | '<', Context::Code) => nesting += 1,
                ('}' | '>', Context::Code) => nesting = nesting.saturating_sub(1),
                _ => {}
            }
            if nesting > MAX_NESTING {
                let fault = format!("this is nested over {MAX_NESTING} deep; move it further out");
                return Err(refuse_last(&text, line_start, &fault));
            }
        }
        for &byte in chunk.invalid() {
            // Only in a comment is Latin-1 a harmless guess.
            if context.is_string() {
                text.push('?');
                let fault = format!(
                    "this string is not UTF-8; save the file as UTF-8, or write \\x{byte:02x}"
                );
                return Err(refuse_last(&text, line_start, &fault));
            }
            if matches!(context, Context::Code | Context::Slash) {
                text.push('?');
                let fault = format!(
                    "the byte 0x{byte:02X} is not UTF-8; retype it, and save the file as UTF-8"
                );
                return Err(refuse_last(&text, line_start, &fault));
            }
            text.push(char::from(byte));
            context = context.after(char::from(byte));
        }
    }
    Ok(text)
}

/// Such characters come with text that is pasted from a page, and look like others or like nothing.
fn stray_character(c: char) -> String {
    let (name, fix) = match c {
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ("a no-break space".to_owned(), "type a plain space"),
        '“' | '”' | '„' | '‘' | '’' => {
            (format!("the curly quote {c}"), "type a straight one, `\"`")
        }
        '‐'..='—' | '−' => (format!("the dash {c}"), "type a hyphen, `-`"),
        _ if c.is_whitespace() => ("an unusual space".to_owned(), "type a plain space"),
        _ if is_invisible(c) => ("an invisible character".to_owned(), "remove it"),
        _ => (format!("the character {c}"), "outside strings and comments, write only ASCII"),
    };
    format!("this is {name} (U+{:04X}); {fix}", u32::from(c))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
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
    pub fn after(self, c: char) -> Self {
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

    pub fn is_string(self) -> bool {
        matches!(self, Self::String(_) | Self::Escape(_))
    }
}
