//! The `field_info` formats (AIP-202), in either letter case and with leading zeros.

use std::net::{Ipv4Addr, Ipv6Addr};

use super::flag::{self, Flags};

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Parsed {
    Uuid(u128),
    V4(Ipv4Addr),
    V6(Ipv6Addr),
}

/// `text` by value, if it has one of the formats among `flags`.
pub(super) fn parse(text: &str, flags: Flags) -> Option<Parsed> {
    let when = |format: Flags| (flags & format != 0).then_some(text);
    (when(flag::UUID4).and_then(uuid4).map(Parsed::Uuid))
        .or_else(|| when(flag::IPV4).and_then(ipv4).map(Parsed::V4))
        .or_else(|| when(flag::IPV6)?.parse().ok().map(Parsed::V6))
}

/// Whether two texts spell one UUID or address.
pub(super) fn are_equal(a: &str, b: &str, flags: Flags) -> bool {
    parse(a, flags).is_some_and(|a| parse(b, flags) == Some(a))
}

/// Whether `text` is empty or has the format among `flags`, if there is one.
#[inline]
pub(crate) fn allows(text: &str, flags: Flags) -> bool {
    flags & flag::FORMAT == 0 || text.is_empty() || parse(text, flags).is_some()
}

pub(crate) fn describe(flags: Flags) -> &'static str {
    match flags & flag::FORMAT {
        flag::UUID4 => "it must be a version 4 UUID, such as f47ac10b-58cc-4372-a567-0e02b2c3d479",
        flag::IPV4 => "it must be an IPv4 address",
        flag::IPV6 => "it must be an IPv6 address",
        _ => "it must be an IPv4 or IPv6 address",
    }
}

/// The digits that give a UUID's version are not checked: AIP-202's own example of the format,
/// `F47AC10B-58CC-0372-8567-0E02B2C3D479`, has another version than 4.
fn uuid4(text: &str) -> Option<u128> {
    let text: &[u8; 36] = text.as_bytes().try_into().ok()?;
    text.iter().enumerate().try_fold(0, |value: u128, (index, &byte)| match index {
        8 | 13 | 18 | 23 => (byte == b'-').then_some(value),
        _ => Some(value << 4 | u128::from(char::from(byte).to_digit(16)?)),
    })
}

/// The standard library refuses leading zeros, which AIP-202 allows.
fn ipv4(text: &str) -> Option<Ipv4Addr> {
    let mut parts = text.split('.');
    let mut octet =
        || parts.next().filter(|part| part.len() <= 3 && !part.starts_with('+'))?.parse().ok();
    let address = Ipv4Addr::new(octet()?, octet()?, octet()?, octet()?);
    parts.next().is_none().then_some(address)
}
