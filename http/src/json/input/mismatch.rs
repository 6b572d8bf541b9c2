//! Says what a value should have been.

use super::token::Token;
use crate::api::kinds::Form;
use crate::api::tables::{Field, Kind, Message, Tables};
use crate::refusal::{Refusal, shorten};

#[cold]
pub fn mismatch(expected: &str, token: &Token<'_>, is_secret: bool) -> Refusal {
    Refusal::invalid_value(match token.shown().filter(|_| !is_secret) {
        Some(shown) => format!("expected {expected}, but got {shown}"),
        None => format!("expected {expected}"),
    })
}

#[cold]
pub fn rival(other: &Field) -> Refusal {
    Refusal::invalid_value(format!("only one of it and {:?} may be set", other.name))
}

#[cold]
pub fn expected(tables: &Tables, kind: Kind) -> String {
    let text = match kind {
        Kind::Double => "a 64-bit floating-point number",
        Kind::Float => "a 32-bit floating-point number",
        Kind::Int32 | Kind::Sint32 => "a 32-bit integer",
        Kind::Int64 | Kind::Sint64 => "a 64-bit integer",
        Kind::Uint32 => "an unsigned 32-bit integer",
        Kind::Uint64 => "an unsigned 64-bit integer",
        Kind::Bool => "true or false",
        Kind::String => "a string",
        Kind::Bytes => "a string in base64",
        Kind::Enum(id) => {
            let values = tables[id].descriptor.values();
            let names: Vec<_> = values.map(|value| value.name().to_owned()).collect();
            return format!("one of {}", shorten(&names.join(", ")));
        }
        Kind::Message(id) => return expected_message(tables, &tables[id]),
    };
    text.to_owned()
}

#[cold]
pub fn expected_message(tables: &Tables, message: &Message) -> String {
    let text = match message.form {
        Form::Wrapper => return expected(tables, message.fields[0].kind),
        Form::Timestamp => "an RFC 3339 time such as \"2030-01-31T12:00:00Z\"",
        Form::Duration => "a number of seconds such as \"1.5s\"",
        Form::Mask => "a string of paths with commas between them",
        Form::ListValue => "an array",
        Form::Fields | Form::Any | Form::Struct | Form::Value => "an object",
    };
    text.to_owned()
}
