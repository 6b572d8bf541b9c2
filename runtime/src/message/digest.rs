//! A value as one number, for finding equal values among many.

use std::hash::{BuildHasher, Hash, RandomState};

use super::flag::{self, Flags};
use super::format;
use super::table::{Field, MAX_DEPTH};
use super::value::Value;

/// The order of a map or an `UNORDERED_LIST` does not count. The hash is seeded at random, so nobody
/// can choose two values that share a digest.
#[derive(Clone, Default)]
pub(crate) struct Digest {
    seed: RandomState,
    /// Fields that do not count, at any depth. If the `OUTPUT_ONLY` ones are among them, nor does a
    /// message that may be there only to hold them. Else it is a digest of what a client reads.
    ignore: Flags,
    /// Whether UUIDs and IP addresses count by value, whatever their spelling.
    by_value: bool,
}

impl Digest {
    pub fn with(&self, ignore: Flags, by_value: bool) -> Self {
        Self { seed: self.seed.clone(), ignore, by_value }
    }

    pub fn mix(&self, parts: impl Hash) -> u64 {
        self.seed.hash_one(parts)
    }

    /// The value of `field`, or one of its elements. Zero if nothing in it counts.
    pub fn of(&self, value: Value<'_>, field: &Field, depth: u32) -> u64 {
        match value {
            Value::Unset => 0,
            Value::Bool(value) => self.mix(value),
            Value::Int(value) => self.mix(value),
            Value::Uint(value) => self.mix(value),
            Value::Float(value) => self.mix((!value.is_nan()).then(|| (value + 0.0).to_bits())),
            Value::Str(text) => match format::parse(text, field.flags).filter(|_| self.by_value) {
                Some(parsed) => self.mix(parsed),
                None => self.mix(text),
            },
            Value::Bytes(bytes) => self.mix(bytes),
            Value::List(list) => (0..list.count()).fold(0, |sum: u64, index| {
                let place = if field.is(flag::UNORDERED_LIST) { 0 } else { index };
                sum.wrapping_add(self.mix((place, self.of(list.element(index), field, depth))))
            }),
            Value::Map(map) => {
                let mut sum = 0_u64;
                map.all(&mut |key, value| {
                    sum = sum.wrapping_add(self.mix((key, self.of(value, field, depth))));
                    true
                });
                sum
            }
            Value::Message(_) | Value::Wire(_) => self.of_message(value, field, depth),
        }
    }

    fn of_message(&self, value: Value<'_>, field: &Field, depth: u32) -> u64 {
        let Some(table) = field.table().filter(|_| depth < MAX_DEPTH) else {
            // What is too deep to read equals nothing.
            return RandomState::new().hash_one(());
        };
        let message = value.open_or_absent(table);
        let mut sum = if message.unknown().is_empty() { 0 } else { self.mix(message.unknown()) };
        for inner in table.fields.iter().filter(|it| !it.is(self.ignore) && message.has(it)) {
            match self.of(message.get(inner), inner, depth + 1) {
                0 => {}
                digest => sum = sum.wrapping_add(self.mix((inner.number, digest))),
            }
        }
        let may_be_left_over =
            self.ignore & flag::OUTPUT_ONLY != 0 && table.holds(self.ignore) && !field.in_oneof();
        if sum == 0 && may_be_left_over { 0 } else { self.mix(sum) }
    }
}
