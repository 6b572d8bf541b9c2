//! How each type is held in a database, and what becomes of a value that it cannot hold.

use std::fmt::Write;

use chrono::{DateTime, SecondsFormat};

use super::dialect::Dialect;
use super::values::SqlValue;
use crate::list::filter::datum::{Datum, NANOS_PER_SECOND};
use crate::list::filter::literal::TIMESTAMP_SECONDS;
use crate::list::filter::route::Type;

const NANOS_PER_MICRO: i128 = 1000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Storage {
    Bool,
    /// An integer that counts steps of this size: 1, or a time's unit in nanoseconds.
    Count(i128),
    Float,
    Text,
    Bytes,
    /// Bytes as lower-case hexadecimal text, which sorts as they do.
    Hex,
    /// RFC 3339 in UTC with nine decimals, which sorts as time does.
    TimeText,
    Timestamptz,
    Interval,
}

/// Where a value lies among those that can be stored.
pub(super) enum Fit {
    Exactly(SqlValue),
    /// Between this and the next.
    JustAbove(SqlValue),
    AboveAll,
    BelowAll,
}

impl Storage {
    /// For a scalar in a column of its own.
    pub fn of_column(scalar: Type, unit: Option<i128>, dialect: Dialect) -> Self {
        match (scalar, unit, dialect) {
            (_, Some(unit), _) => Self::Count(unit),
            (Type::Bytes, ..) => Self::Bytes,
            (Type::Timestamp, _, Dialect::Postgres) => Self::Timestamptz,
            (Type::Duration, _, Dialect::Postgres) => Self::Interval,
            _ => Self::in_json(scalar),
        }
    }

    pub fn in_json(scalar: Type) -> Self {
        match scalar {
            Type::Bool => Self::Bool,
            Type::Float | Type::Double => Self::Float,
            Type::String => Self::Text,
            Type::Bytes => Self::Hex,
            Type::Timestamp => Self::TimeText,
            _ => Self::Count(1),
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Hex | Self::TimeText)
    }

    /// The type of a column that holds it.
    pub fn column_type(self, dialect: Dialect) -> &'static str {
        let (in_sqlite, in_postgres) = match self {
            Self::Bool => ("INTEGER", "boolean"),
            Self::Count(_) => ("INTEGER", "bigint"),
            Self::Float => ("REAL", "double precision"),
            Self::Text | Self::Hex | Self::TimeText => ("TEXT", "text"),
            Self::Bytes => ("BLOB", "bytea"),
            Self::Timestamptz => ("TEXT", "timestamp with time zone"),
            Self::Interval => ("TEXT", "interval"),
        };
        match dialect {
            Dialect::Sqlite => in_sqlite,
            Dialect::Postgres => in_postgres,
        }
    }

    /// What follows a placeholder to make its value comparable.
    pub fn cast(self) -> &'static str {
        match self {
            Self::Timestamptz => "::timestamptz",
            Self::Interval => "::interval",
            _ => "",
        }
    }

    /// The value of a plain field that is not set.
    pub fn zero(self) -> Datum<'static> {
        match self {
            Self::Float => Datum::Float(0.0),
            Self::Text => Datum::Text("".into()),
            Self::Bytes | Self::Hex => Datum::Bytes(Vec::new().into()),
            _ => Datum::Int(0),
        }
    }

    /// Like [`Self::fit`], but a time is rounded down as it is when its row is written.
    pub fn fit_stored(self, datum: &Datum<'_>, dialect: Dialect) -> Fit {
        match (self.fit(datum, dialect), datum) {
            (Fit::JustAbove(rounded), Datum::Int(_)) => Fit::Exactly(rounded),
            (fit, _) => fit,
        }
    }

    pub fn fit(self, datum: &Datum<'_>, dialect: Dialect) -> Fit {
        match datum {
            Datum::Null => Fit::Exactly(self.null()),
            Datum::Int(value) => self.fit_integer(*value),
            Datum::Float(value) if value.is_nan() && dialect == Dialect::Sqlite => Fit::AboveAll,
            Datum::Float(value) => Fit::Exactly((*value).into()),
            Datum::Text(text) => match text.split_once('\0') {
                Some((before, _)) if dialect == Dialect::Postgres => Fit::JustAbove(before.into()),
                _ => Fit::Exactly((**text).into()),
            },
            Datum::Bytes(bytes) if self == Self::Hex => Fit::Exactly(hex(bytes).into()),
            Datum::Bytes(bytes) => Fit::Exactly((**bytes).into()),
        }
    }

    fn null(self) -> SqlValue {
        match self {
            Self::Bool => SqlValue::Bool(None),
            Self::Count(_) => SqlValue::Int(None),
            Self::Float => SqlValue::Float(None),
            Self::Bytes => SqlValue::Bytes(None),
            _ => SqlValue::Text(None),
        }
    }

    /// The distance between two integers, or times in nanoseconds, that it can hold.
    pub fn step(self) -> i128 {
        match self {
            Self::Count(step) => step,
            Self::Timestamptz | Self::Interval => NANOS_PER_MICRO,
            _ => 1,
        }
    }

    fn fit_integer(self, value: i128) -> Fit {
        let step = self.step();
        let count = i64::try_from(value.div_euclid(step)).ok();
        let stored = match self {
            Self::Bool => Some((value != 0).into()),
            Self::TimeText => time_text(value, SecondsFormat::Nanos),
            Self::Timestamptz => time_text(value, SecondsFormat::Micros),
            Self::Interval => count.map(|count| format!("{count} microseconds").into()),
            _ => count.map(SqlValue::from),
        };
        match stored {
            Some(stored) if value % step == 0 => Fit::Exactly(stored),
            Some(stored) => Fit::JustAbove(stored),
            None if value < 0 => Fit::BelowAll,
            None => Fit::AboveAll,
        }
    }
}

fn time_text(nanos: i128, digits: SecondsFormat) -> Option<SqlValue> {
    let seconds = nanos.div_euclid(NANOS_PER_SECOND).try_into().ok();
    let seconds = seconds.filter(|seconds| TIMESTAMP_SECONDS.contains(seconds))?;
    let time =
        DateTime::from_timestamp(seconds, nanos.rem_euclid(NANOS_PER_SECOND).try_into().ok()?)?;
    Some(time.to_rfc3339_opts(digits, true).into())
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}
