//! Compares two values of one field.

use super::digest::Digest;
use super::flag::{self, Flags};
use super::format;
use super::table::{Field, MAX_DEPTH};
use super::value::Value;

/// NaN equals NaN, and unset differs from set to the default.
#[derive(Clone, Copy)]
pub(crate) struct Equality {
    /// Fields that do not count, at any depth.
    pub ignore: Flags,
    /// Whether UUIDs and IP addresses count by value, whatever their spelling.
    pub by_value: bool,
}

impl Equality {
    /// The order of an `UNORDERED_LIST` does not count. Values that are too deep to compare differ.
    #[inline]
    pub fn holds(self, a: &Value<'_>, b: &Value<'_>, field: &Field, depth: u32) -> bool {
        match (a, b) {
            _ if a.is_same_scalar(b) => true,
            (Value::Str(a), Value::Str(b)) => self.by_value && format::are_equal(a, b, field.flags),
            (Value::Message(_) | Value::Wire(_) | Value::List(_) | Value::Map(_), _) => {
                !b.is_unset() && self.holds_inside(*a, *b, field, depth)
            }
            _ => false,
        }
    }

    fn holds_inside(self, a: Value<'_>, b: Value<'_>, field: &Field, depth: u32) -> bool {
        match (a, b) {
            _ if a.count() != b.count() => false,
            (Value::List(_), _) if field.is(flag::UNORDERED_LIST) => {
                let digest = Digest::default().with(self.ignore, self.by_value);
                digest.of(a, field, depth) == digest.of(b, field, depth)
            }
            (Value::List(a), _) => (0..a.count())
                .all(|index| self.holds(&a.element(index), &b.element(index), field, depth)),
            (Value::Map(a), _) => {
                a.all(&mut |key, value| self.holds(&value, &b.entry(&key), field, depth))
            }
            _ => {
                let Some(table) = field.table().filter(|_| depth < MAX_DEPTH) else { return false };
                let Some((a, b)) = a.open(table).zip(b.open(table)) else { return false };
                a.unknown() == b.unknown()
                    && table.fields.iter().all(|field| {
                        field.is(self.ignore)
                            || self.holds(&a.get(field), &b.get(field), field, depth + 1)
                    })
            }
        }
    }
}
