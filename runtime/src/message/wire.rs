//! The protobuf encoding of one level of a [`Dynamic`] message.
#![expect(
    clippy::cast_possible_truncation,
    clippy::cast_possible_wrap,
    clippy::cast_sign_loss,
    reason = "the wire format defines these conversions"
)]

use std::borrow::Cow;

use prost::bytes::{Bytes, BytesMut};

use super::dynamic::{Dynamic, Encoded, Owned};
use super::encoding::{WireType, decode_varint, encode_key, encode_varint};
use super::flag;
use super::record::Record;
use super::table::{Field, Kind, MessageTable, Shape};
use super::value::{Key, Value};

fn wire_type_of(kind: Kind, is_group: bool) -> WireType {
    match kind {
        Kind::Float | Kind::Fixed32 | Kind::Sfixed32 => WireType::ThirtyTwoBit,
        Kind::Double | Kind::Fixed64 | Kind::Sfixed64 => WireType::SixtyFourBit,
        Kind::Message(_) | Kind::Foreign(_) if is_group => WireType::StartGroup,
        Kind::String | Kind::Bytes | Kind::Message(_) | Kind::Foreign(_) => {
            WireType::LengthDelimited
        }
        _ => WireType::Varint,
    }
}

/// `payload` lies in `source`, here and below.
fn read(kind: Kind, mut payload: &[u8], source: &Bytes) -> Option<Owned> {
    let whole = payload;
    let mut varint = || decode_varint(&mut payload).ok();
    let unzigzag = |value: u64| (value >> 1) as i64 ^ -((value & 1) as i64);
    Some(match kind {
        Kind::Bool => Owned::Bool(varint()? != 0),
        Kind::Int32 | Kind::Enum(_) => Owned::Int((varint()? as i32).into()),
        Kind::Int64 => Owned::Int(varint()? as i64),
        Kind::Sint32 => Owned::Int(unzigzag((varint()? as u32).into())),
        Kind::Sint64 => Owned::Int(unzigzag(varint()?)),
        Kind::Uint32 => Owned::Uint((varint()? as u32).into()),
        Kind::Uint64 => Owned::Uint(varint()?),
        Kind::Sfixed32 => Owned::Int(i32::from_le_bytes(whole.try_into().ok()?).into()),
        Kind::Sfixed64 => Owned::Int(i64::from_le_bytes(whole.try_into().ok()?)),
        Kind::Fixed32 => Owned::Uint(u32::from_le_bytes(whole.try_into().ok()?).into()),
        Kind::Fixed64 => Owned::Uint(u64::from_le_bytes(whole.try_into().ok()?)),
        Kind::Float => Owned::Float(f32::from_le_bytes(whole.try_into().ok()?).into()),
        Kind::Double => Owned::Float(f64::from_le_bytes(whole.try_into().ok()?)),
        Kind::String => Owned::Str(str::from_utf8(whole).ok()?.to_owned()),
        Kind::Bytes => Owned::Bytes(whole.to_owned()),
        Kind::Message(_) | Kind::Foreign(_) => Owned::Message(Encoded(source.slice_ref(whole))),
    })
}

fn read_packed(kind: Kind, mut payload: &[u8], source: &Bytes) -> Option<Vec<Owned>> {
    let mut elements = Vec::new();
    while !payload.is_empty() {
        let record = Record::take_body(&mut payload, 1, wire_type_of(kind, false))?;
        elements.push(read(kind, record.payload, source)?);
    }
    Some(elements)
}

fn read_entry(
    key_kind: Kind,
    kind: Kind,
    mut payload: &[u8],
    source: &Bytes,
) -> Option<(Key<'static>, Owned)> {
    let mut key = Owned::zero(key_kind);
    let mut value = match kind {
        // In proto2 an enum's default need not be zero.
        Kind::Enum(table) => Owned::Int(table.values.first().map_or(0, |first| first.1.into())),
        _ => Owned::zero(kind),
    };
    while !payload.is_empty() {
        let record = Record::take(&mut payload)?;
        match record.number {
            1 if record.wire_type == wire_type_of(key_kind, false) => {
                key = read(key_kind, record.payload, source)?;
            }
            2 if record.wire_type == wire_type_of(kind, false) => {
                value = read(kind, record.payload, source)?;
            }
            _ => return None,
        }
    }
    let key = match key {
        Owned::Bool(key) => Key::Bool(key),
        Owned::Int(key) => Key::Int(key),
        Owned::Uint(key) => Key::Uint(key),
        Owned::Str(key) => Key::Str(Cow::Owned(key)),
        _ => return None,
    };
    Some((key, value))
}

/// A message that comes twice is the two encodings in a row.
fn join(earlier: Bytes, more: Bytes) -> Bytes {
    if earlier.is_empty() {
        return more;
    }
    let mut joined = BytesMut::from(earlier);
    joined.extend_from_slice(&more);
    joined.freeze()
}

fn write(number: u32, kind: Kind, is_group: bool, value: Value<'_>, out: &mut Vec<u8>) {
    encode_key(number, wire_type_of(kind, is_group), out);
    match (value, kind) {
        (Value::Bool(value), _) => out.push(value.into()),
        (Value::Int(value), Kind::Sint32 | Kind::Sint64) => {
            encode_varint((value << 1 ^ value >> 63) as u64, out);
        }
        (Value::Int(value), Kind::Sfixed32) => out.extend((value as i32).to_le_bytes()),
        (Value::Int(value), Kind::Sfixed64) => out.extend(value.to_le_bytes()),
        (Value::Int(value), _) => encode_varint(value as u64, out),
        (Value::Uint(value), Kind::Fixed32) => out.extend((value as u32).to_le_bytes()),
        (Value::Uint(value), Kind::Fixed64) => out.extend(value.to_le_bytes()),
        (Value::Uint(value), _) => encode_varint(value, out),
        (Value::Float(value), Kind::Float) => out.extend((value as f32).to_le_bytes()),
        (Value::Float(value), _) => out.extend(value.to_le_bytes()),
        (Value::Wire(message), _) if is_group => {
            out.extend_from_slice(&message.to_wire());
            encode_key(number, WireType::EndGroup, out);
        }
        (Value::Wire(message), _) => write_delimited(&message.to_wire(), out),
        (text, _) => write_delimited(text.as_bytes(), out),
    }
}

fn write_delimited(payload: &[u8], out: &mut Vec<u8>) {
    encode_varint(payload.len() as u64, out);
    out.extend(payload);
}

impl Dynamic {
    /// What does not fit the table is kept as it is, and written back by [`Dynamic::encode`].
    pub(crate) fn decode(table: &'static MessageTable, source: &Bytes) -> Self {
        let mut encoded = &source[..];
        let always_there =
            table.fields.iter().filter(|field| !matches!(field.shape, Shape::Optional));
        let values = always_there.map(|field| (field.number, Owned::empty(field))).collect();
        let mut message = Self { table, values, unknown: Vec::new() };
        while !encoded.is_empty() {
            let start = encoded;
            let Some(record) = Record::take(&mut encoded) else {
                message.unknown.extend(start);
                break;
            };
            if table
                .numbered(record.number)
                .and_then(|field| message.merge(field, &record, source))
                .is_none()
            {
                message.unknown.extend(&start[..start.len() - encoded.len()]);
            }
        }
        message
    }

    fn merge(&mut self, field: &Field, record: &Record<'_>, source: &Bytes) -> Option<()> {
        let is_delimited = record.wire_type == WireType::LengthDelimited;
        let expected = wire_type_of(field.kind, field.is(flag::GROUP));
        match field.shape {
            Shape::Map(key_kind) => {
                let (key, value) = read_entry(key_kind, field.kind, record.payload, source)
                    .filter(|_| is_delimited)?;
                if let Owned::Map(entries) = self.slot(field) {
                    entries.0.insert(key, value);
                }
            }
            _ if record.wire_type == expected => {
                let value = read(field.kind, record.payload, source)?;
                match (self.slot(field), value) {
                    (Owned::List(elements), value) => elements.0.push(value),
                    (Owned::Message(earlier), Owned::Message(more)) => {
                        earlier.0 = join(std::mem::take(&mut earlier.0), more.0);
                    }
                    (slot, value) => *slot = value,
                }
            }
            Shape::List if is_delimited && expected != WireType::StartGroup => {
                let more = read_packed(field.kind, record.payload, source)?;
                if let Owned::List(elements) = self.slot(field) {
                    elements.0.extend(more);
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// Zeros are written too, so that proto2 defaults do not replace them.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        for field in self.table.fields {
            let mut write_value = |value: &Owned| {
                write(field.number, field.kind, field.is(flag::GROUP), value.value(), &mut out);
            };
            match (self.values.get(&field.number), field.shape) {
                (None, _) => {}
                (Some(Owned::Map(entries)), Shape::Map(key_kind)) => {
                    for (key, value) in &entries.0 {
                        let mut entry = Vec::new();
                        write(1, key_kind, false, key.value(), &mut entry);
                        write(2, field.kind, false, value.value(), &mut entry);
                        write(field.number, Kind::Bytes, false, Value::Bytes(&entry), &mut out);
                    }
                }
                (Some(Owned::List(elements)), _) => elements.0.iter().for_each(write_value),
                (Some(value), _) => write_value(value),
            }
        }
        out.extend(&self.unknown);
        out
    }
}
