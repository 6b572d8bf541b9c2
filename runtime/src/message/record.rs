//! Cuts an encoded message into its fields.

use super::encoding::{WireType, decode_key, decode_varint, key_len, skip_value};

/// One field as the wire has it.
pub(crate) struct Record<'a> {
    pub number: u32,
    pub wire_type: WireType,
    /// All that follows the key.
    #[cfg_attr(not(feature = "tonic"), expect(dead_code, reason = "only routing reads it"))]
    pub body: &'a [u8],
    /// The body without a length or the end of a group.
    pub payload: &'a [u8],
}

impl<'a> Record<'a> {
    /// Takes the first field off `input`. `None` if there is none, or it is malformed.
    pub fn take(input: &mut &'a [u8]) -> Option<Self> {
        let (number, wire_type) = decode_key(input).ok()?;
        Self::take_body(input, number, wire_type)
    }

    /// The same, for a value without a key, as in a packed list.
    pub fn take_body(input: &mut &'a [u8], number: u32, wire_type: WireType) -> Option<Self> {
        let start = *input;
        skip_value(number, wire_type, input)?;
        let body = &start[..start.len() - input.len()];
        let mut payload = body;
        match wire_type {
            WireType::LengthDelimited => drop(decode_varint(&mut payload).ok()?),
            WireType::StartGroup => payload = &body[..body.len().checked_sub(key_len(number))?],
            _ => {}
        }
        Some(Self { number, wire_type, body, payload })
    }
}
