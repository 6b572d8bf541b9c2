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
    /// A `Timestamp` or a `Duration`.
    Time,
    Mask,
    Any,
    /// A `Struct`, a `Value` or a `ListValue`.
    Free,
}

pub fn form(message: &MessageDescriptor) -> Form {
    match message.full_name().strip_prefix("google.protobuf.") {
        Some("Timestamp" | "Duration") => Form::Time,
        Some("FieldMask") => Form::Mask,
        Some("Any") => Form::Any,
        Some("Struct" | "Value" | "ListValue") => Form::Free,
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

/// The kind of a field's value, of its elements, or of its map's values.
pub fn element_kind(field: &FieldDescriptor) -> Kind {
    match field.kind() {
        Kind::Message(entry) if entry.is_map_entry() => entry.map_entry_value_field().kind(),
        kind => kind,
    }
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
    kind.as_message().is_none_or(|it| matches!(form(it), Form::Wrapper | Form::Time | Form::Mask))
}

pub fn is_http_body(message: &MessageDescriptor) -> bool {
    message.full_name() == "google.api.HttpBody"
}

/// In the order in which prost-reflect looks.
pub fn field_by_either_name(message: &MessageDescriptor, name: &str) -> Option<FieldDescriptor> {
    message.get_field_by_json_name(name).or_else(|| message.get_field_by_name(name))
}

/// The type that the URL in an `Any` names.
pub fn payload_type(any: &MessageDescriptor, type_url: &str) -> Option<MessageDescriptor> {
    any.parent_pool().get_message_by_name(type_url.rsplit_once('/')?.1)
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
