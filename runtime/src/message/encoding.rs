//! All that we use of `prost::encoding`. prost hides that module from its manual, so a release of
//! prost may change it, and then only this file has to follow.

use prost::encoding::DecodeContext;
pub(crate) use prost::encoding::{
    WireType, decode_key, decode_varint, encode_key, encode_varint, key_len,
};

/// Moves `input` past the value of a field whose key has been read.
pub(crate) fn skip_value(number: u32, wire_type: WireType, input: &mut &[u8]) -> Option<()> {
    prost::encoding::skip_field(wire_type, number, input, DecodeContext::default()).ok()
}

/// Reads a scalar from all that follows its key.
#[cfg(feature = "tonic")]
pub(crate) fn decode_scalar<T>(wire_type: WireType, mut body: &[u8]) -> Option<T>
where
    T: prost::Message + Default,
{
    // prost reads a scalar as its wrapper message, in which it is field 1.
    let mut value = T::default();
    value.merge_field(1, wire_type, &mut body, DecodeContext::default()).ok()?;
    Some(value)
}
