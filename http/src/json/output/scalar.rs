//! Writes numbers, strings, bytes and enums.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;

use super::fault::Fault;
use crate::api::tables::{Kind, Tables};
use crate::wire::records::Record;

/// The choices that the JSON mapping leaves to a writer.
#[derive(Clone, Copy, Default)]
pub struct Style {
    pub enums_as_numbers: bool,
    pub prints_defaults: bool,
    pub uses_proto_names: bool,
}

/// The 32 bits that count, of a number that may have been sent with more.
#[expect(clippy::cast_possible_truncation, reason = "protobuf truncates")]
pub fn low(record: &Record<'_>) -> u32 {
    record.bits as u32
}

/// The value of an integer, a bool or an enum. For other kinds, it is 0 only for the default number.
#[inline]
pub fn integer(kind: Kind, record: &Record<'_>) -> i128 {
    let unzigzag = |bits: u64| (bits >> 1).cast_signed() ^ -(bits & 1).cast_signed();
    match kind {
        Kind::Int32 | Kind::Enum(_) => low(record).cast_signed().into(),
        Kind::Uint32 => low(record).into(),
        Kind::Int64 => record.bits.cast_signed().into(),
        Kind::Sint32 => unzigzag(low(record).into()).into(),
        Kind::Sint64 => unzigzag(record.bits).into(),
        Kind::Bool => (record.bits != 0).into(),
        _ => record.bits.into(),
    }
}

#[inline]
pub fn text(bytes: &[u8]) -> Result<&str, Fault> {
    std::str::from_utf8(bytes).map_err(|_| Fault::new("a string is not UTF-8"))
}

#[inline]
pub fn serialize(value: &(impl Serialize + ?Sized), json: &mut Vec<u8>) -> Result<(), Fault> {
    Ok(serde_json::to_writer(json, value)?)
}

/// Most strings are ASCII with nothing to escape, and one look at them is enough.
#[inline]
pub fn string(bytes: &[u8], json: &mut Vec<u8>) -> Result<(), Fault> {
    static IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], b' ');
        while byte.is_ascii() {
            table[byte as usize] = byte != b'"' && byte != b'\\';
            byte += 1;
        }
        table
    };
    if !bytes.iter().fold(true, |is_plain, byte| is_plain & IS_PLAIN[usize::from(*byte)]) {
        return serialize(text(bytes)?, json);
    }
    json.push(b'"');
    json.extend_from_slice(bytes);
    json.push(b'"');
    Ok(())
}

/// Without quotes.
#[inline]
pub fn digits(number: i128, json: &mut Vec<u8>) -> Result<(), Fault> {
    match i64::try_from(number) {
        Ok(small) => serialize(&small, json),
        Err(_) => serialize(&number, json),
    }
}

pub fn base64(bytes: &[u8], json: &mut Vec<u8>) {
    json.push(b'"');
    json.extend_from_slice(STANDARD.encode(bytes).as_bytes());
    json.push(b'"');
}

pub fn write(
    tables: &Tables,
    style: Style,
    kind: Kind,
    record: &Record<'_>,
    json: &mut Vec<u8>,
) -> Result<(), Fault> {
    let word = match kind {
        Kind::String => return string(record.bytes, json),
        Kind::Bytes | Kind::Message(_) => {
            base64(record.bytes, json);
            return Ok(());
        }
        Kind::Int32 | Kind::Uint32 | Kind::Sint32 => return digits(integer(kind, record), json),
        Kind::Int64 | Kind::Uint64 | Kind::Sint64 => {
            json.push(b'"');
            digits(integer(kind, record), json)?;
            "\""
        }
        Kind::Bool if record.bits == 0 => "false",
        Kind::Bool => "true",
        Kind::Float => match f32::from_bits(low(record)) {
            number if number.is_finite() => return serialize(&number, json),
            number => special(number.into()),
        },
        Kind::Double => match f64::from_bits(record.bits) {
            number if number.is_finite() => return double(number, json),
            number => special(number),
        },
        Kind::Enum(id) if tables[id].is_null => "null",
        Kind::Enum(id) => {
            let number = low(record).cast_signed();
            match tables[id].quoted_name(number).filter(|_| !style.enums_as_numbers) {
                Some(name) => name,
                None => return serialize(&number, json),
            }
        }
    };
    json.extend_from_slice(word.as_bytes());
    Ok(())
}

fn special(number: f64) -> &'static str {
    match (number.is_nan(), number < 0.0) {
        (true, _) => "\"NaN\"",
        (_, true) => "\"-Infinity\"",
        (_, false) => "\"Infinity\"",
    }
}

/// A `Struct` has only doubles, but a client that stored `1` may not be able to read `1.0`. Many
/// parsers would take `-0` for the integer 0, so that keeps its point.
fn double(number: f64, json: &mut Vec<u8>) -> Result<(), Fault> {
    #[expect(clippy::cast_possible_truncation, reason = "it is compared with the original")]
    let whole = number as i64;
    #[expect(clippy::cast_precision_loss, reason = "it is compared with the original")]
    let is_whole = (whole as f64).to_bits() == number.to_bits() && number.abs() < 1e16;
    if is_whole { serialize(&whole, json) } else { serialize(&number, json) }
}
