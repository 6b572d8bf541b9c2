//! An element's features: its own, over those of the elements around it.

use prost::Message;
use prost::bytes::Bytes;
use protox::prost_reflect::{DynamicMessage, ReflectMessage, UnknownField};

/// The number of `features` in each kind of options.
#[derive(Clone, Copy)]
pub(super) struct Slot(u32);

impl Slot {
    pub const FILE: Self = Self(50);
    pub const MESSAGE: Self = Self(12);
    pub const EXTENSION_RANGE: Self = Self(50);
    pub const FIELD: Self = Self(21);
    pub const ONEOF: Self = Self(1);
    pub const ENUM: Self = Self(7);
    pub const ENUM_VALUE: Self = Self(2);
    pub const SERVICE: Self = Self(34);
    pub const METHOD: Self = Self(35);
}

/// The part of `google.protobuf.FeatureSet` that the older syntaxes can say. In editions 2023 and
/// 2024 each starts as none of the values that the methods ask about.
#[derive(Clone, Copy, Message)]
pub(super) struct Features {
    #[prost(int32, tag = "1")]
    field_presence: i32,
    #[prost(int32, tag = "2")]
    enum_type: i32,
    #[prost(int32, tag = "3")]
    repeated_field_encoding: i32,
    #[prost(int32, tag = "5")]
    message_encoding: i32,
    #[prost(int32, tag = "6")]
    json_format: i32,
}

impl Features {
    /// The features of an element inside this one. They are taken out of its `options`, since a
    /// descriptor in an older syntax may have none.
    pub fn enter(mut self, options: &mut Vec<Bytes>, slot: Slot) -> Result<Self, String> {
        if options.is_empty() {
            return Ok(self);
        }
        let malformed = |error| format!("its options are malformed: {error}");
        // To `Empty` every field is unknown, and so is kept as it was written.
        let all = DynamicMessage::decode(().descriptor(), &*options.concat()).map_err(malformed)?;
        let mut others = Vec::new();
        for option in all.unknown_fields() {
            if option.number() == slot.0 {
                self.merge_length_delimited(&*without_key(option)).map_err(malformed)?;
            } else {
                option.encode(&mut others);
            }
        }
        *options = if others.is_empty() { Vec::new() } else { vec![others.into()] };
        Ok(self)
    }

    pub fn is_implicit(self) -> bool {
        self.field_presence == 2
    }

    pub fn is_required(self) -> bool {
        self.field_presence == 3
    }

    pub fn is_closed(self) -> bool {
        self.enum_type == 2
    }

    pub fn is_expanded(self) -> bool {
        self.repeated_field_encoding == 2
    }

    pub fn lets_json_names_clash(self) -> bool {
        self.json_format == 2
    }

    pub fn is_delimited(self) -> bool {
        self.message_encoding == 2
    }
}

fn without_key(option: &UnknownField) -> Vec<u8> {
    let mut encoded = Vec::new();
    option.encode(&mut encoded);
    let key_length = prost::length_delimiter_len((option.number() as usize) << 3);
    encoded.split_off(key_length)
}
