//! Reads and writes the fields of an encoded message without decoding them.

use crate::message::encoding::{WireType, encode_key, encode_varint};
use crate::message::record::Record;

pub(super) const KEY: u32 = 1;
pub(super) const VALUE: u32 = 2;

/// Each field, and all its bytes.
pub(super) fn records(mut encoded: &[u8]) -> impl Iterator<Item = (Record<'_>, &[u8])> {
    std::iter::from_fn(move || {
        let start = encoded;
        let record = Record::take(&mut encoded)?;
        Some((record, &start[..start.len() - encoded.len()]))
    })
}

/// The key or the value of a map entry. It is empty if it is the default.
pub(super) fn part(entry: &[u8], number: u32) -> &[u8] {
    let found = records(entry).filter(|(record, _)| record.number == number).last();
    found.map(|(record, _)| record.payload).unwrap_or_default()
}

/// Other encoders write a key that is zero, and prost does not.
pub(super) fn key_of(entry: &[u8]) -> &[u8] {
    let is_text = |(record, _): (Record<'_>, _)| {
        record.number == KEY && record.wire_type == WireType::LengthDelimited
    };
    let key = part(entry, KEY);
    if records(entry).any(is_text) || key.iter().any(|&byte| byte != 0) { key } else { &[] }
}

/// Writes a message, a group or bytes.
pub(super) fn write(number: u32, wire_type: WireType, payload: &[u8], out: &mut Vec<u8>) {
    encode_key(number, wire_type, out);
    if wire_type == WireType::StartGroup {
        out.extend(payload);
        encode_key(number, WireType::EndGroup, out);
    } else {
        encode_varint(payload.len() as u64, out);
        out.extend(payload);
    }
}
