//! The schemas of what JSON does not write as an object of fields: scalars, enums and well-known types.
//!
//! Each allows all that the layer writes. The layer also reads other spellings, which no client needs.

use serde_json::{Value, json};

use super::comments::{comment, described, paragraphs};
use super::shared;
use crate::api::forms::is_wrapper;
use crate::descriptors::{Enum, Format, Kind, Message, Pool, ProtoType};

const SIGNED: &str = "^-?[0-9]+$";
const UNSIGNED: &str = "^[0-9]+$";

pub(super) fn scalar(scalar: ProtoType) -> Value {
    use ProtoType::{
        Bool, Bytes, Double, Fixed32, Fixed64, Float, Int64, Sfixed64, Sint64, String, Uint32,
        Uint64,
    };
    let real = |format| {
        let words = json!({"type": "string", "enum": ["NaN", "Infinity", "-Infinity"]});
        json!({"anyOf": [{"type": "number", "format": format}, words]})
    };
    match scalar {
        Bool => json!({"type": "boolean"}),
        String => json!({"type": "string"}),
        Bytes => json!({"type": "string", "format": "byte", "contentEncoding": "base64"}),
        Float => real("float"),
        Double => real("double"),
        Int64 | Sint64 | Sfixed64 => {
            json!({"type": "string", "format": "int64", "pattern": SIGNED})
        }
        Uint64 | Fixed64 => json!({"type": "string", "format": "uint64", "pattern": UNSIGNED}),
        Uint32 | Fixed32 => {
            json!({"type": "integer", "format": "uint32", "minimum": 0, "maximum": u32::MAX})
        }
        _ => json!({"type": "integer", "format": "int32"}),
    }
}

pub(super) fn formatted(format: Format) -> Value {
    let text = |format| json!({"type": "string", "format": format});
    match format {
        Format::Uuid4 => text("uuid"),
        Format::Ipv4 => text("ipv4"),
        Format::Ipv6 => text("ipv6"),
        Format::Ipv4OrIpv6 => json!({"anyOf": [text("ipv4"), text("ipv6")]}),
    }
}

/// An object whose keys are of the type `key`.
pub(super) fn map(key: ProtoType, values: Value) -> Value {
    use ProtoType::{Bool, Fixed32, Fixed64, String, Uint32, Uint64};
    let mut map = json!({"type": "object"});
    map["additionalProperties"] = values;
    let keys = match key {
        String => return map,
        Bool => json!({"enum": ["false", "true"]}),
        Uint32 | Uint64 | Fixed32 | Fixed64 => json!({"pattern": UNSIGNED}),
        _ => json!({"pattern": SIGNED}),
    };
    map["propertyNames"] = keys;
    map
}

pub(super) fn list(items: Value) -> Value {
    let mut list = json!({"type": "array"});
    list["items"] = items;
    list
}

pub(super) fn is_null(enumeration: &Enum) -> bool {
    enumeration.full_name == "google.protobuf.NullValue"
}

/// The layer writes a value that has no name as its number.
pub(super) fn enumeration(pool: &Pool, enumeration: &Enum) -> Value {
    let values = enumeration.values.iter().enumerate().filter_map(|(index, value)| {
        let text = comment(pool, &enumeration.site.child(2, index)).replace('\n', "\n  ");
        let mark = if value.options.deprecated { " (deprecated)" } else { "" };
        let line = format!("- `{}`{mark}: {text}", value.name);
        (!text.is_empty() || !mark.is_empty()).then(|| line.trim_end_matches([':', ' ']).to_owned())
    });
    let text =
        paragraphs(&comment(pool, &enumeration.site), &values.collect::<Vec<_>>().join("\n"));
    let names: Value = enumeration.values.iter().map(|value| value.name.as_str()).collect();
    let schema = json!({"anyOf": [{"type": "string", "enum": names}, scalar(ProtoType::Int32)]});
    described(schema, text)
}

/// `None` for a message that is written as its fields.
pub(super) fn well_known(message: &Message) -> Option<Value> {
    if is_wrapper(message) {
        let Kind::Scalar(inner) = message.fields.first()?.kind else { return None };
        return Some(scalar(inner));
    }
    Some(match message.full_name.strip_prefix("google.protobuf.")? {
        "Timestamp" => json!({"type": "string", "format": "date-time"}),
        "Duration" => json!({"type": "string", "pattern": r"^-?[0-9]{1,12}(\.[0-9]{1,9})?s$"}),
        "FieldMask" => json!({"type": "string", "format": "field-mask"}),
        "Struct" => json!({"type": "object", "additionalProperties": true}),
        "ListValue" => list(json!({})),
        "Value" => json!({}),
        "Any" => shared::any(),
        _ => return None,
    })
}
