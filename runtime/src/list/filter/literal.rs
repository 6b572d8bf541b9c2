//! Reads a value as the type of its field.

use std::str::FromStr;

use chrono::DateTime;

use super::route::Type;
use super::scan::{Fault, Word};
use super::tree::Literal;
use crate::error::text::{echo, nearest, shorten};
use crate::message::table::EnumTable;

/// The years 1 to 9999, which is all that a `Timestamp` may hold.
pub(crate) const TIMESTAMP_SECONDS: std::ops::RangeInclusive<i64> =
    -62_135_596_800..=253_402_300_799;
const MAX_DURATION_SECONDS: i64 = 315_576_000_000;

#[derive(Clone, Copy)]
pub(super) enum Function {
    Timestamp,
    Duration,
}

impl Function {
    pub fn named(name: &Word<'_>) -> Result<Self, Fault> {
        match &*name.text {
            "timestamp" => Ok(Self::Timestamp),
            "duration" => Ok(Self::Duration),
            other => {
                let known = "there are only timestamp(\"...\") and duration(\"...\")";
                Err(Fault::new(name.at, format!("unknown function {}; {known}", echo(other))))
            }
        }
    }
}

/// A value whose type is not yet known.
pub(super) struct Argument<'t> {
    pub word: Word<'t>,
    pub function: Option<Function>,
}

impl Argument<'_> {
    pub fn is_bare(&self, text: &str) -> bool {
        self.function.is_none() && self.word.is_bare(text)
    }

    /// An error is what the field takes, to follow its name.
    pub fn to_literal(&self, wanted: Type) -> Result<Literal, String> {
        let text = &*self.word.text;
        let needs = |form: &str| format!("takes {form}, not {}", echo(text));
        match (wanted, self.function) {
            (Type::Timestamp, None | Some(Function::Timestamp)) => timestamp(text)
                .ok_or_else(|| needs("a time in RFC 3339 form such as \"2024-01-15T10:30:00Z\"")),
            (Type::Duration, None | Some(Function::Duration)) => {
                duration(text).ok_or_else(|| needs("a duration in seconds such as 90s or 1.5s"))
            }
            (_, Some(Function::Timestamp)) => Err("is not a timestamp".to_owned()),
            (_, Some(Function::Duration)) => Err("is not a duration".to_owned()),
            (Type::Bool, _) => text.parse().map(Literal::Bool).map_err(|_| needs("true or false")),
            (Type::Int32, _) => integer(text, i32::MIN.into(), i32::MAX.into()).map(Literal::Int),
            (Type::Int64, _) => integer(text, i64::MIN, i64::MAX).map(Literal::Int),
            (Type::Uint32, _) => integer(text, 0, u32::MAX.into()).map(Literal::Uint),
            (Type::Uint64, _) => integer(text, 0, u64::MAX).map(Literal::Uint),
            (Type::Float, _) => {
                float::<f32>(text).ok_or_else(|| needs("a number that fits a float"))
            }
            (Type::Double, _) => {
                float::<f64>(text).ok_or_else(|| needs("a number that fits a double"))
            }
            (Type::Bytes, _) => Ok(Literal::Bytes(text.into())),
            (Type::Enum(table), _) => enum_value(table, text),
            (Type::Dynamic, _) if !self.word.is_quoted && looks_numeric(text) => {
                self.to_literal(Type::Double)
            }
            (Type::Dynamic, _) if self.is_bare("true") || self.is_bare("false") => {
                self.to_literal(Type::Bool)
            }
            _ => Ok(Literal::String(text.to_owned())),
        }
    }
}

impl Literal {
    pub(super) fn has_order(&self) -> bool {
        !matches!(self, Self::Bool(_) | Self::Enum(..))
    }
}

fn integer<N>(text: &str, min: N, max: N) -> Result<N, String>
where
    N: Copy + FromStr + PartialOrd + std::fmt::Display,
{
    let number = text.parse().ok().filter(|number| (min..=max).contains(number));
    number.ok_or_else(|| format!("takes an integer from {min} to {max}, not {}", echo(text)))
}

/// Rust also parses `inf` and `nan`, which have no digit.
pub(super) fn looks_numeric(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit()) && text.parse::<f64>().is_ok()
}

fn float<F: FromStr + Into<f64>>(text: &str) -> Option<Literal> {
    let number: f64 = text.parse::<F>().ok()?.into();
    (number.is_finite() || matches!(text, "NaN" | "Infinity" | "-Infinity"))
        .then_some(Literal::Float(number))
}

fn enum_value(table: &EnumTable, text: &str) -> Result<Literal, String> {
    if let Some((name, number)) = table.values.iter().find(|(name, _)| *name == text) {
        return Ok(Literal::Enum(name, *number));
    }
    let names = || table.values.iter().map(|(name, _)| *name);
    let suffix = format!("_{}", text.to_ascii_uppercase());
    let hint = match nearest(text, names()).or_else(|| names().find(|it| it.ends_with(&suffix))) {
        Some(meant) => format!("did you mean {meant}?"),
        None => format!("it takes {}", shorten(&names().collect::<Vec<_>>().join(", "), 512)),
    };
    Err(format!("has no value {}; {hint}", echo(text)))
}

fn timestamp(text: &str) -> Option<Literal> {
    let time = DateTime::parse_from_rfc3339(text).ok()?;
    let (seconds, nanos) = (time.timestamp(), time.timestamp_subsec_nanos().try_into().ok()?);
    // chrono drops digits after the ninth and takes leap seconds. A Timestamp holds neither.
    let fraction = text.split_once('.').map_or("", |(_, fraction)| fraction);
    let is_exact = fraction.bytes().take_while(u8::is_ascii_digit).count() <= 9;
    (is_exact && nanos < 1_000_000_000 && TIMESTAMP_SECONDS.contains(&seconds))
        .then_some(Literal::Timestamp(prost_types::Timestamp { seconds, nanos }))
}

fn duration(text: &str) -> Option<Literal> {
    let number = text.strip_suffix('s')?;
    let (sign, number) = number.strip_prefix('-').map_or((1, number), |number| (-1, number));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit());
    if !is_digits(whole) || !is_digits(fraction) || fraction.len() > 9 {
        return None;
    }
    let seconds = whole.parse::<i64>().ok().filter(|seconds| *seconds <= MAX_DURATION_SECONDS)?;
    let nanos: i32 = format!("{fraction:0<9}").parse().ok()?;
    let (seconds, nanos) = (i64::from(sign) * seconds, sign * nanos);
    Some(Literal::Duration(prost_types::Duration { seconds, nanos }))
}
