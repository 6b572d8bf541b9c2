//! Reads numbers from their text, so that none is rounded on the way.

use std::str::FromStr;

/// Also takes a fraction and an exponent, if the value is whole. `None` beyond 64 bits or so.
#[inline]
pub fn integer(text: &str) -> Option<i128> {
    text.parse::<i64>().ok().map(i128::from).or_else(|| scientific(text))
}

fn scientific(text: &str) -> Option<i128> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let (sign, text) = split_sign(text);
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    if !(is_digits(whole) && is_digits(fraction) && is_digits(split_sign(exponent).1)) {
        return None;
    }
    let digits = || whole.bytes().chain(fraction.bytes());
    let zeros = digits().rev().take_while(|digit| *digit == b'0').count();
    let mut significant = digits().take(whole.len() + fraction.len() - zeros);
    let value = significant.try_fold(0_u64, |value, digit| {
        value.checked_mul(10)?.checked_add((digit - b'0').into())
    })?;
    if value == 0 {
        return Some(0);
    }
    let power = i128::from(exponent.parse::<i64>().ok()?) + zeros as i128 - fraction.len() as i128;
    Some(sign * i128::from(value.checked_mul(10_u64.checked_pow(power.try_into().ok()?)?)?))
}

fn split_sign(text: &str) -> (i128, &str) {
    text.strip_prefix('-').map_or((1, text.strip_prefix('+').unwrap_or(text)), |rest| (-1, rest))
}

/// `None` for digits that are too large for the type, though not for the word `Infinity`.
pub fn float<F: FromStr + Into<f64> + Copy>(text: &str) -> Option<F> {
    let number: F = text.parse().ok()?;
    let overflows = number.into().is_infinite() && text.bytes().any(|it| it.is_ascii_digit());
    (!overflows).then_some(number)
}
