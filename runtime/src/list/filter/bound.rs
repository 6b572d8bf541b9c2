//! A value for a `?`: which fields it suits, and the word that it is to them.

use std::borrow::Cow;

use chrono::{DateTime, Datelike, Timelike};

use super::datum::NANOS_PER_SECOND;
use super::literal::TIMESTAMP_SECONDS;
use super::route::Type;
use super::scan::Word;

pub enum Bound<'v> {
    One(Sort, Scalar<'v>),
    List(Sort, Vec<Scalar<'v>>),
}

/// What a value's Rust type says, so that an empty list is checked as a full one is.
#[derive(Clone, Copy)]
pub enum Sort {
    Text,
    Bool,
    Integer,
    Float,
    Enum,
    Time,
    Duration,
}

#[derive(Clone, Copy)]
pub enum Scalar<'v> {
    Text(&'v str),
    Bool(bool),
    /// Or the number of an enum's value.
    Integer(i128),
    Float(f64),
    /// In nanoseconds since 1970.
    Time(i128),
    /// In nanoseconds.
    Duration(i128),
}

impl Sort {
    /// An error is what the field takes, to follow its name.
    pub(super) fn check(self, wanted: Type) -> Result<(), String> {
        let (suits, takes) = match wanted {
            Type::Bool => (matches!(self, Self::Bool), "a bool"),
            Type::Int32 | Type::Int64 | Type::Uint32 | Type::Uint64 => {
                (matches!(self, Self::Integer), "an integer")
            }
            Type::Float | Type::Double => (matches!(self, Self::Integer | Self::Float), "a number"),
            Type::String | Type::Bytes => (matches!(self, Self::Text), "a string"),
            Type::Enum(_) => (
                matches!(self, Self::Enum | Self::Text | Self::Integer),
                "an enum, its name or its number",
            ),
            Type::Timestamp => (matches!(self, Self::Time), "a time"),
            Type::Duration => (matches!(self, Self::Duration), "a duration"),
            Type::Dynamic => (
                matches!(self, Self::Text | Self::Bool | Self::Integer | Self::Float),
                "a string, a number or a bool",
            ),
            Type::Message(_) | Type::List(_) | Type::Map(..) => {
                return Err("is a message, and a bound value cannot name its field".to_owned());
            }
        };
        if suits { Ok(()) } else { Err(format!("takes {takes}, not {}", self.noun())) }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Text => "a string",
            Self::Bool => "a bool",
            Self::Integer => "an integer",
            Self::Float => "a float",
            Self::Enum => "an enum",
            Self::Time => "a time",
            Self::Duration => "a duration",
        }
    }
}

impl<'v> Scalar<'v> {
    /// Text is a quoted word with no wildcards, which the parser never takes for anything but a value.
    /// An error follows the field's name.
    pub(super) fn to_word(self, wanted: Type, at: usize) -> Result<Word<'v>, String> {
        let (text, is_quoted): (Cow<'v, str>, _) = match (self, wanted) {
            (Self::Text(text), _) => (text.into(), true),
            (Self::Bool(bit), _) => (bit.to_string().into(), false),
            (Self::Integer(number), Type::Enum(table)) => {
                let value = table.values.iter().find(|(_, it)| i128::from(*it) == number);
                let (name, _) = value.ok_or_else(|| format!("has no value numbered {number}"))?;
                ((*name).into(), true)
            }
            (Self::Integer(number), _) => (number.to_string().into(), false),
            (Self::Float(number), _) if number.is_finite() => (format!("{number:?}").into(), false),
            // There, the word would be a string.
            (Self::Float(number), Type::Dynamic) => {
                return Err(format!("takes only finite numbers, not {number}"));
            }
            (Self::Float(f64::INFINITY), _) => ("Infinity".into(), false),
            (Self::Float(f64::NEG_INFINITY), _) => ("-Infinity".into(), false),
            (Self::Float(_), _) => ("NaN".into(), false),
            (Self::Time(nanos), _) => {
                (time(nanos).ok_or("takes a time in the years 1 to 9999")?.into(), true)
            }
            (Self::Duration(nanos), _) => (duration(nanos).into(), false),
        };
        Ok(Word { at, text, is_quoted, stars: Vec::new() })
    }
}

fn time(nanos: i128) -> Option<String> {
    let seconds = i64::try_from(nanos.div_euclid(NANOS_PER_SECOND)).ok();
    let time = DateTime::from_timestamp(seconds.filter(|it| TIMESTAMP_SECONDS.contains(it))?, 0)?;
    let (year, month, day) = (time.year(), time.month(), time.day());
    let (hour, minute, second) = (time.hour(), time.minute(), time.second());
    let fraction = fraction(nanos.rem_euclid(NANOS_PER_SECOND));
    Some(format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}{fraction}Z"))
}

fn duration(nanos: i128) -> String {
    let (sign, size) = (if nanos < 0 { "-" } else { "" }, nanos.abs());
    format!("{sign}{}{}s", size / NANOS_PER_SECOND, fraction(size % NANOS_PER_SECOND))
}

fn fraction(nanos: i128) -> String {
    format!(".{nanos:09}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
