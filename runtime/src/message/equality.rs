//! Compares two values of one field.

use super::flag::Flags;
use super::table::{Field, MAX_DEPTH};
use super::value::Value;

/// NaN equals NaN, and unset differs from set to the default.
#[derive(Clone, Copy, Default)]
pub(crate) struct Equality {
    /// Fields that do not count, at any depth.
    pub ignore: Flags,
    /// Fields that do not count where the second value leaves them out.
    pub ignore_if_left_out: Flags,
}

impl Equality {
    /// Values that are too deep to compare count as different.
    #[expect(clippy::float_cmp, reason = "any change of a float is a change")]
    pub fn holds(self, a: Value<'_>, b: Value<'_>, field: &Field, depth: u32) -> bool {
        match (a, b) {
            (Value::Unset, Value::Unset) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Uint(a), Value::Uint(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a == b || (a.is_nan() && b.is_nan()),
            (Value::Str(a), Value::Str(b)) => a == b,
            (Value::Bytes(a), Value::Bytes(b)) => a == b,
            (Value::List(a), Value::List(b)) => {
                a.count() == b.count()
                    && (0..a.count())
                        .all(|index| self.holds(a.element(index), b.element(index), field, depth))
            }
            (Value::Map(a), Value::Map(b)) => {
                a.count() == b.count()
                    && a.all(&mut |key, value| self.holds(value, b.entry(&key), field, depth))
            }
            _ => {
                let Some(table) = field.table().filter(|_| depth < MAX_DEPTH) else { return false };
                let Some((a, b)) = a.open(table).zip(b.open(table)) else { return false };
                table.fields.iter().all(|field| {
                    field.is(self.ignore)
                        || (field.is(self.ignore_if_left_out) && !b.has(field))
                        || self.holds(a.get(field), b.get(field), field, depth + 1)
                })
            }
        }
    }
}
