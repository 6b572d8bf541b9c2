//! How a type is written in JSON, and what its annotations say.

use prost_reflect::{
    DynamicMessage, FieldDescriptor, Kind, MessageDescriptor, ReflectMessage, Value,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// An object with a key for each field.
    Fields,
    /// The JSON of its field `value`.
    Wrapper,
    Timestamp,
    Duration,
    Mask,
    Any,
    Struct,
    Value,
    ListValue,
}

impl Form {
    /// Whether it is written as a string, a number or a bool, and so fits in a URL.
    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Wrapper | Self::Timestamp | Self::Duration | Self::Mask)
    }

    /// Whether it holds JSON of no set shape.
    pub fn is_free(self) -> bool {
        matches!(self, Self::Struct | Self::Value | Self::ListValue)
    }
}

pub fn form(message: &MessageDescriptor) -> Form {
    match message.full_name().strip_prefix("google.protobuf.") {
        Some("Timestamp") => Form::Timestamp,
        Some("Duration") => Form::Duration,
        Some("FieldMask") => Form::Mask,
        Some("Any") => Form::Any,
        Some("Struct") => Form::Struct,
        Some("Value") => Form::Value,
        Some("ListValue") => Form::ListValue,
        Some(
            "BoolValue" | "BytesValue" | "DoubleValue" | "FloatValue" | "Int32Value" | "Int64Value"
            | "StringValue" | "UInt32Value" | "UInt64Value",
        ) => Form::Wrapper,
        _ => Form::Fields,
    }
}

/// The kind inside a wrapper, or else `kind`.
pub fn unwrapped(kind: Kind) -> Kind {
    let wrapper = kind.as_message().filter(|message| form(message) == Form::Wrapper);
    wrapper.and_then(|wrapper| wrapper.get_field(1)).map_or(kind, |value| value.kind())
}

pub fn is_single(field: &FieldDescriptor) -> bool {
    !field.is_list() && !field.is_map()
}

/// The type of a field that holds one message, which is written as an object of its fields.
pub fn nested(field: &FieldDescriptor) -> Option<MessageDescriptor> {
    match field.kind() {
        Kind::Message(message) if is_single(field) && form(&message) == Form::Fields => {
            Some(message)
        }
        _ => None,
    }
}

/// Whether it is one `FieldMask` or one string, which may be wrapped.
pub fn is_mask(field: &FieldDescriptor) -> bool {
    let kind = unwrapped(field.kind());
    is_single(field) && (kind == Kind::String || kind.as_message().map(form) == Some(Form::Mask))
}

/// Whether a piece of a URL can hold a value of `kind`.
pub fn fits_in_url(kind: &Kind) -> bool {
    kind.as_message().is_none_or(|it| form(it).is_scalar())
}

pub fn is_http_body(message: &MessageDescriptor) -> bool {
    message.full_name() == "google.api.HttpBody"
}

/// The text of a string field. It is empty if there is no such field.
pub fn text(message: &DynamicMessage, field: &str) -> String {
    let value = message.get_field_by_name(field);
    value.as_deref().and_then(Value::as_str).unwrap_or_default().to_owned()
}

pub fn option(options: &DynamicMessage, name: &str) -> Option<Value> {
    let extension = options.descriptor().parent_pool().get_extension_by_name(name)?;
    options.has_extension(&extension).then(|| options.get_extension(&extension).into_owned())
}

#[derive(Clone, Copy)]
pub enum Behavior {
    InputOnly = 4,
    Identifier = 8,
}

pub fn has_behavior(field: &FieldDescriptor, behavior: Behavior) -> bool {
    let behaviors = option(&field.options(), "google.api.field_behavior");
    let behaviors = behaviors.as_ref().and_then(Value::as_list).unwrap_or_default();
    behaviors.contains(&Value::EnumNumber(behavior as i32))
}
