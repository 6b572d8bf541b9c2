//! A request's fields as the values of a routing header.

use std::borrow::Cow;

use prost::Message;
use prost::encoding::{WireType, decode_key, decode_varint};

use super::Header;
use super::template::{Template, capture};

/// A field that can be routed on.
pub trait Routable {
    /// Empty for the default value, which the wire does not tell from an unset one.
    fn text(&self) -> Cow<'_, str>;
}

impl Routable for String {
    fn text(&self) -> Cow<'_, str> {
        Cow::Borrowed(self)
    }
}

macro_rules! routable_by_display {
    ($($scalar:ty)*) => {$(
        impl Routable for $scalar {
            fn text(&self) -> Cow<'_, str> {
                if *self == Self::default() { Cow::Borrowed("") } else { Cow::Owned(self.to_string()) }
            }
        }
    )*};
}

routable_by_display!(bool i32 i64 u32 u64);

impl Header {
    /// Adds the part of `field` that `template` captures, or all of it without a template.
    pub fn add(&mut self, key: &'static str, field: &dyn Routable, template: Option<&Template>) {
        let text = field.text();
        if let Some(value) = template.map_or(Some(&*text), |template| capture(template, &text)) {
            self.set(key, value);
        }
    }
}

/// The field at the path `numbers` in a message under `extern_path`, whose Rust fields are unknown.
///
/// `T` is a string, a bool or an integer with the plain varint encoding.
pub fn encoded_field<T: Message + Default>(message: &impl Message, numbers: &[u32]) -> Option<T> {
    let encoded = message.encode_to_vec();
    let (last, outer) = numbers.split_last()?;
    let mut bytes = encoded.as_slice();
    for number in outer {
        (_, bytes) = find(bytes, *number)?;
        decode_varint(&mut bytes).ok()?;
    }
    let (wire_type, mut bytes) = find(bytes, *last)?;
    // prost reads a scalar as its wrapper message, in which it is field 1.
    let mut value = T::default();
    value.merge_field(1, wire_type, &mut bytes, prost::encoding::DecodeContext::default()).ok()?;
    Some(value)
}

/// What follows the key of the field `number`, up to its end.
fn find(mut bytes: &[u8], number: u32) -> Option<(WireType, &[u8])> {
    loop {
        let (found, wire_type) = decode_key(&mut bytes).ok()?;
        let start = bytes;
        let context = prost::encoding::DecodeContext::default();
        prost::encoding::skip_field(wire_type, found, &mut bytes, context).ok()?;
        if found == number {
            return Some((wire_type, &start[..start.len() - bytes.len()]));
        }
    }
}
