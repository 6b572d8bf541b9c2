//! A scalar reduced to what ordering it needs.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::route::Type;
use crate::message::Value;
use crate::message::well_known::TIMESTAMP;

pub(crate) const NANOS_PER_SECOND: i128 = 1_000_000_000;

#[derive(Clone, Debug)]
pub(crate) enum Datum<'a> {
    Null,
    /// Integers, bools, enums, and times and durations in nanoseconds.
    Int(i128),
    Float(f64),
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
}

impl<'a> Datum<'a> {
    #[inline]
    pub fn of(value: Value<'a>, leads_to: Type) -> Self {
        match value {
            Value::Bool(value) => Self::Int(value.into()),
            Value::Int(value) => Self::Int(value.into()),
            Value::Uint(value) => Self::Int(value.into()),
            Value::Float(value) => Self::Float(value),
            Value::Str(value) => Self::Text(value.into()),
            Value::Bytes(value) => Self::Bytes(value.into()),
            _ if matches!(leads_to, Type::Timestamp | Type::Duration) => {
                nanos_in(value).map_or(Self::Null, Self::Int)
            }
            _ => Self::Null,
        }
    }

    pub fn into_owned(self) -> Datum<'static> {
        match self {
            Self::Null => Datum::Null,
            Self::Int(value) => Datum::Int(value),
            Self::Float(value) => Datum::Float(value),
            Self::Text(value) => Datum::Text(value.into_owned().into()),
            Self::Bytes(value) => Datum::Bytes(value.into_owned().into()),
        }
    }

    /// As much of [`Datum::order`] as fits in a number.
    #[cfg(feature = "list")]
    #[inline]
    pub fn rank(&self) -> i64 {
        let of_start = |bytes: &[u8]| {
            let start = std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0));
            i64::from_be_bytes(start) ^ i64::MIN
        };
        match self {
            Self::Null => i64::MIN,
            Self::Int(value) => {
                i64::try_from(*value).unwrap_or(if *value < 0 { i64::MIN } else { i64::MAX })
            }
            Self::Float(value) if value.is_nan() => i64::MAX,
            Self::Float(value) => {
                let size = value.abs().to_bits().cast_signed();
                if *value < 0.0 { -size } else { size }
            }
            Self::Text(value) => of_start(value.as_bytes()),
            Self::Bytes(value) => of_start(value),
        }
    }

    /// Unset comes first and NaN last. Both are of one type.
    #[inline]
    pub fn order(&self, other: &Datum<'_>) -> Ordering {
        match (self, other) {
            (Self::Int(a), Datum::Int(b)) => a.cmp(b),
            (Self::Float(a), Datum::Float(b)) => {
                a.partial_cmp(b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
            }
            (Self::Text(a), Datum::Text(b)) => a.cmp(b),
            (Self::Bytes(a), Datum::Bytes(b)) => a.cmp(b),
            _ => matches!(other, Datum::Null).cmp(&matches!(self, Self::Null)),
        }
    }
}

#[inline]
pub(crate) fn nanos(seconds: i64, nanos: impl Into<i128>) -> i128 {
    i128::from(seconds) * NANOS_PER_SECOND + nanos.into()
}

/// Reads a `Timestamp` or a `Duration`, which have the same fields.
#[inline]
pub(super) fn nanos_in(value: Value<'_>) -> Option<i128> {
    let time = value.open(&TIMESTAMP)?;
    let (Value::Int(seconds), Value::Int(rest)) = (time.get_field(1), time.get_field(2)) else {
        return None;
    };
    Some(nanos(seconds, rest))
}
