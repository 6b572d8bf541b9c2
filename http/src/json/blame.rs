//! Says which field prost-reflect could not read, and what it should have been.

use prost_reflect::{FieldDescriptor, Kind, MessageDescriptor};
use serde_json::Value as Json;
use serde_path_to_error::{Path, Segment};

use crate::api::kinds::{
    Behavior, Form, element_kind, form, has_behavior, is_single, payload_type, unwrapped,
};
use crate::refusal::{Refusal, quote, shorten};

/// What the descriptors expect at a place in the JSON.
enum Place {
    Value(Kind),
    Collection(FieldDescriptor),
}

pub fn blame(
    request: &MessageDescriptor,
    mut json: &Json,
    path: &Path,
    cause: &serde_json::Error,
) -> Refusal {
    let mut place = Place::Value(Kind::Message(request.clone()));
    let (mut steps, mut is_secret) = (Vec::new(), false);
    for segment in path {
        let (step, next, inner) = match (&place, segment) {
            (Place::Collection(field), Segment::Seq { index }) => {
                (format!("[{index}]"), Place::Value(element_kind(field)), &json[index])
            }
            (Place::Collection(field), Segment::Map { key }) => {
                (format!("[{}]", quote(key)), Place::Value(element_kind(field)), &json[key])
            }
            (Place::Value(Kind::Message(message)), Segment::Map { key }) => {
                let Some(field) = field_at(message, json, key) else { break };
                is_secret |= has_behavior(&field, Behavior::InputOnly);
                let name = field.name().to_owned();
                let next = if is_single(&field) {
                    Place::Value(field.kind())
                } else {
                    Place::Collection(field)
                };
                (name, next, &json[key])
            }
            _ => break,
        };
        steps.push(step);
        (place, json) = (next, inner);
    }

    let expected = match &place {
        Place::Collection(field) if field.is_list() => Some("an array".to_owned()),
        Place::Collection(_) if !json.is_object() => Some("an object".to_owned()),
        Place::Collection(field) => {
            let key = field.kind().as_message().map(|entry| entry.map_entry_key_field().kind());
            let key = key.as_ref().and_then(expected).unwrap_or_default();
            Some(format!("an object in which each key is {key}"))
        }
        Place::Value(Kind::Message(message))
            if json.is_object()
                && matches!(form(message), Form::Fields | Form::Any | Form::Free) =>
        {
            None
        }
        Place::Value(kind) => expected(kind),
    };
    let description = match (expected, is_secret) {
        (Some(expected), false) if !json.is_object() => {
            format!("expected {expected}, but got {}", shown(json))
        }
        (Some(expected), _) => format!("expected {expected}"),
        (None, false) => shorten(&cause.to_string()).into_owned(),
        (None, true) => "the value is not valid, and is not shown because it is input only".into(),
    };
    let cause = cause.to_string();
    let refusal = if cause.starts_with("error decoding") && cause.contains("recursion limit") {
        Refusal::too_deep_for_prost()
    } else {
        Refusal::invalid_value(description)
    };
    steps.iter().rfold(refusal, |refusal, step| refusal.inside(step))
}

/// An object in an array or in a string is not repeated, because it may hold a secret.
fn shown(json: &Json) -> String {
    match json.to_string() {
        text if !text.contains('{') => shorten(&text).into_owned(),
        _ if json.is_array() => "an array".to_owned(),
        _ => "a string".to_owned(),
    }
}

fn field_at(message: &MessageDescriptor, json: &Json, key: &str) -> Option<FieldDescriptor> {
    let holder = match form(message) {
        Form::Any => payload_type(message, json["@type"].as_str()?)?,
        _ => message.clone(),
    };
    holder.get_field_by_json_name(key).filter(|_| form(&holder) == Form::Fields)
}

pub fn expected(kind: &Kind) -> Option<String> {
    let text = match unwrapped(kind.clone()) {
        Kind::Double => "a 64-bit floating-point number",
        Kind::Float => "a 32-bit floating-point number",
        Kind::Int32 | Kind::Sint32 | Kind::Sfixed32 => "a 32-bit integer",
        Kind::Int64 | Kind::Sint64 | Kind::Sfixed64 => "a 64-bit integer in plain digits",
        Kind::Uint32 | Kind::Fixed32 => "an unsigned 32-bit integer",
        Kind::Uint64 | Kind::Fixed64 => "an unsigned 64-bit integer in plain digits",
        Kind::Bool => "true or false",
        Kind::String => "a string",
        Kind::Bytes => "a string in base64",
        Kind::Enum(values) => {
            let names: Vec<_> = values.values().map(|value| value.name().to_owned()).collect();
            return Some(format!("one of {}", shorten(&names.join(", "))));
        }
        Kind::Message(message) => match message.full_name() {
            "google.protobuf.Timestamp" => "an RFC 3339 time such as \"2030-01-31T12:00:00Z\"",
            "google.protobuf.Duration" => "a number of seconds such as \"1.5s\"",
            "google.protobuf.ListValue" | "google.protobuf.Value" => return None,
            _ => "an object",
        },
    };
    Some(text.to_owned())
}
