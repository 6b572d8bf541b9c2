//! The text of a `Timestamp` and of a `Duration`.

use std::ops::RangeInclusive;

use chrono::{DateTime, Datelike, Timelike};

/// The years 1 to 9999.
const TIMES: RangeInclusive<i64> = -62_135_596_800..=253_402_300_799;
/// Ten thousand years.
const LONGEST: u64 = 315_576_000_000;
const BILLION: u32 = 1_000_000_000;

/// Seconds and nanos. chrono alone would also take a leap second, a space or small letters, and
/// would drop the digits after the ninth.
pub fn read_timestamp(text: &str) -> Option<(i64, i32)> {
    let fraction = text.get(19..)?.strip_prefix('.').unwrap_or_default();
    let is_strict = text.is_ascii()
        && text.as_bytes()[10] == b'T'
        && !text.ends_with('z')
        && fraction.bytes().take_while(u8::is_ascii_digit).count() <= 9;
    let time = DateTime::parse_from_rfc3339(text).ok().filter(|_| is_strict)?;
    let (seconds, nanos) = (time.timestamp(), time.timestamp_subsec_nanos());
    (TIMES.contains(&seconds) && nanos < BILLION).then_some((seconds, nanos.cast_signed()))
}

/// Seconds and nanos.
pub fn read_duration(text: &str) -> Option<(i64, i32)> {
    let text = text.strip_suffix('s')?;
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let digits = |text: &str| text.parse::<u64>().ok().filter(|_| !text.starts_with('+'));
    let seconds = digits(whole).filter(|seconds| *seconds <= LONGEST)?.cast_signed();
    let missing = 9_u32.checked_sub(fraction.len().try_into().ok()?)?;
    let nanos = i32::try_from(digits(fraction)? * 10_u64.pow(missing)).ok()?;
    Some((i64::from(sign) * seconds, sign * nanos))
}

/// `None` if it is not a valid `Timestamp`.
pub fn write_timestamp(seconds: i64, nanos: i32, json: &mut Vec<u8>) -> Option<()> {
    let nanos = u32::try_from(nanos).ok().filter(|it| *it < BILLION && TIMES.contains(&seconds))?;
    let time = DateTime::from_timestamp(seconds, 0)?.naive_utc();
    let mut text = *b"\"0000-00-00T00:00:00";
    fill(&mut text[1..5], time.year().cast_unsigned());
    fill(&mut text[6..8], time.month());
    fill(&mut text[9..11], time.day());
    fill(&mut text[12..14], time.hour());
    fill(&mut text[15..17], time.minute());
    fill(&mut text[18..20], time.second());
    json.extend_from_slice(&text);
    write_fraction(nanos, json);
    json.extend_from_slice(b"Z\"");
    Some(())
}

/// `None` if it is not a valid `Duration`.
pub fn write_duration(seconds: i64, nanos: i32, json: &mut Vec<u8>) -> Option<()> {
    let signs_differ = seconds.signum() * i64::from(nanos.signum()) < 0;
    if signs_differ || seconds.unsigned_abs() > LONGEST || nanos.unsigned_abs() >= BILLION {
        return None;
    }
    json.extend_from_slice(if seconds < 0 || nanos < 0 { b"\"-" } else { b"\"" });
    serde_json::to_writer(&mut *json, &seconds.unsigned_abs()).ok()?;
    write_fraction(nanos.unsigned_abs(), json);
    json.extend_from_slice(b"s\"");
    Some(())
}

/// With as few of 0, 3, 6 or 9 digits as it needs.
fn write_fraction(nanos: u32, json: &mut Vec<u8>) {
    if nanos == 0 {
        return;
    }
    let mut text = *b".000000000";
    fill(&mut text[1..], nanos);
    let mut text = &text[..];
    while let Some(shorter) = text.strip_suffix(b"000") {
        text = shorter;
    }
    json.extend_from_slice(text);
}

#[inline]
fn fill(digits: &mut [u8], mut number: u32) {
    for digit in digits.iter_mut().rev() {
        *digit = b'0' + (number % 10) as u8;
        number /= 10;
    }
}
