//! A message as bytes that depend on its contents alone: not on map order, on the order of its
//! fields in the proto, or on fields that are unset.
//!
//! Etags and page tokens digest these bytes, so they never change.

// The format is in docs/internals/formats.md.

use smallvec::SmallVec;

use super::flag::Flags;
use super::table::{Field, MAX_DEPTH, MessageTable};
use super::value::{Fields, Value};

#[derive(Clone, Copy, Default)]
pub(crate) struct Canonical {
    /// Fields to leave out at the top level.
    pub skip_top: Flags,
    /// Fields to leave out at any depth.
    pub skip: Flags,
}

impl Canonical {
    pub fn message(
        self,
        message: &dyn Fields,
        table: &MessageTable,
        depth: u32,
        out: &mut Vec<u8>,
    ) {
        let skip = if depth == 0 { self.skip | self.skip_top } else { self.skip };
        let mut fields = SmallVec::<[&Field; 32]>::new();
        for field in table.fields.iter().filter(|field| !field.is(skip)) {
            fields.push(field);
        }
        // They are nearly in order, which this sort is quick for.
        fields.sort_by_key(|field| field.number);
        for field in &fields {
            let value = &message.get(field);
            if value.fills(field.shape) {
                out.extend(field.number.to_le_bytes());
                self.value(value, field, depth, out);
            }
        }
        out.extend(0_u32.to_le_bytes());
    }

    /// The value of `field`, or one of its elements.
    fn value(self, value: &Value<'_>, field: &Field, depth: u32, out: &mut Vec<u8>) {
        match *value {
            Value::Unset => out.push(b'-'),
            Value::Bool(value) => number(b'i', value.into(), out),
            Value::Int(value) => number(b'i', value.cast_unsigned(), out),
            Value::Uint(value) => number(b'i', value, out),
            Value::Float(value) if value.is_nan() => number(b'f', 0x7ff8 << 48, out),
            // Adding zero turns -0.0 into 0.0, as prost's encoding does.
            Value::Float(value) => number(b'f', (value + 0.0).to_bits(), out),
            Value::Str(_) | Value::Bytes(_) => bytes(b's', value.as_bytes(), out),
            Value::Message(_) | Value::Wire(_) => {
                out.push(b'm');
                if let Some(table) = field.table().filter(|_| depth < MAX_DEPTH)
                    && let Some(message) = value.open(table)
                {
                    self.message(&*message, table, depth + 1, out);
                }
            }
            Value::List(list) => {
                number(b'l', list.count() as u64, out);
                (0..list.count())
                    .for_each(|index| self.value(&list.element(index), field, depth, out));
            }
            Value::Map(map) => {
                number(b'k', map.count() as u64, out);
                for (key, value) in map.sorted_entries() {
                    self.value(&key.value(), field, depth, out);
                    self.value(&value, field, depth, out);
                }
            }
        }
    }
}

#[inline]
fn number(tag: u8, value: u64, out: &mut Vec<u8>) {
    let mut record = [tag; 9];
    record[1..].copy_from_slice(&value.to_le_bytes());
    out.extend_from_slice(&record);
}

fn bytes(tag: u8, value: &[u8], out: &mut Vec<u8>) {
    number(tag, value.len() as u64, out);
    out.extend_from_slice(value);
}
