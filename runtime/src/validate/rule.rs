//! The quick checks that generated code strings together in `is_plainly_valid`.
//!
//! They only ever spare the full walk: when one is false, the walk decides.

use crate::message::flag::{self, Flags};
use crate::message::table::MAX_DEPTH;
use crate::message::{Value, format};

/// A `REQUIRED` field without presence.
#[inline]
#[must_use]
pub fn filled(value: &Value<'_>, _depth: u32) -> bool {
    !value.is_zero()
}

/// A `REQUIRED` field with presence.
#[inline]
#[must_use]
pub fn present(value: &Value<'_>, _depth: u32) -> bool {
    !value.is_unset()
}

/// A field whose messages have checks of their own.
#[inline]
#[must_use]
pub fn within(value: &Value<'_>, depth: u32) -> bool {
    let is_valid = |value| match value {
        Value::Message(message) => depth < MAX_DEPTH && message.is_plainly_valid(depth + 1),
        other => other.is_unset(),
    };
    every(*value, is_valid)
}

#[inline]
#[must_use]
pub fn uuid4(value: &Value<'_>, _depth: u32) -> bool {
    has_format(*value, flag::UUID4)
}

#[inline]
#[must_use]
pub fn ipv4(value: &Value<'_>, _depth: u32) -> bool {
    has_format(*value, flag::IPV4)
}

#[inline]
#[must_use]
pub fn ipv6(value: &Value<'_>, _depth: u32) -> bool {
    has_format(*value, flag::IPV6)
}

#[inline]
#[must_use]
pub fn ip(value: &Value<'_>, _depth: u32) -> bool {
    has_format(*value, flag::IPV4 | flag::IPV6)
}

/// A field that only the full walk can judge, such as a patch.
#[inline]
#[must_use]
pub fn never(_value: &Value<'_>, _depth: u32) -> bool {
    false
}

#[inline]
fn has_format(value: Value<'_>, flags: Flags) -> bool {
    every(value, |value| format::allows(value.as_str(), flags))
}

#[inline]
fn every<'a>(value: Value<'a>, test: impl Fn(Value<'a>) -> bool) -> bool {
    match value {
        Value::List(list) => (0..list.count()).all(|index| test(list.element(index))),
        Value::Map(map) => map.all(&mut |_, value| test(value)),
        single => test(single),
    }
}
