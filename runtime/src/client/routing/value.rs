//! A request's fields as the values of a routing header.

use std::borrow::Cow;

use prost::Message;

use super::header::Header;
use super::template::{Template, capture};
use crate::message::encoding::decode_scalar;
use crate::message::record::Record;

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
        bytes = find(bytes, *number)?.payload;
    }
    let Record { wire_type, body, .. } = find(bytes, *last)?;
    decode_scalar(wire_type, body)
}

fn find(mut bytes: &[u8], number: u32) -> Option<Record<'_>> {
    std::iter::from_fn(|| Record::take(&mut bytes)).find(|record| record.number == number)
}
