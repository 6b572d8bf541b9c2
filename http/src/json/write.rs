//! Writes a response as JSON.

use std::io;

use prost_reflect::{DynamicMessage, FieldDescriptor, ReflectMessage, SerializeOptions, Value};
use serde_json::Serializer;
use serde_json::ser::{CompactFormatter, Formatter};

use super::masks::{Speller, Spelling, each_child, paths};
use crate::api::binding::Binding;
use crate::api::kinds::{Form, form, is_single, text};
use crate::api::schema::Schema;
use crate::settings::DEEPEST;

/// Appends `message`, or its `response_body` field, to `json`.
pub fn write(
    schema: &Schema,
    binding: &Binding,
    mut message: DynamicMessage,
    enums_as_numbers: bool,
    json: &mut Vec<u8>,
) -> serde_json::Result<()> {
    let options = SerializeOptions::new().use_enum_numbers(enums_as_numbers);
    let Some(field) = &binding.response_body else {
        mend(schema, binding, None, &mut message);
        return serialize(&message, &options, json);
    };

    // prost-reflect writes only whole messages, so write one that has just this field.
    let mut alone = DynamicMessage::new(message.descriptor());
    alone.set_field(field, message.get_field(field).into_owned());
    if !alone.has_field(field) {
        let options = options.skip_default_fields(false);
        let defaults = alone.serialize_with_options(serde_json::value::Serializer, &options)?;
        return serde_json::to_writer(json, &defaults[field.json_name()]);
    }
    if is_single(field) && !message.has_field(field) && is_null_when_unset(field) {
        return serde_json::to_writer(json, &());
    }
    mend(schema, binding, None, &mut alone);
    let mut object = Vec::new();
    serialize(&alone, &options, &mut object)?;
    let value_start = "{:".len() + serde_json::to_string(field.json_name())?.len();
    json.extend_from_slice(object.get(value_start..object.len() - 1).unwrap_or(b"null"));
    Ok(())
}

pub fn serialize(
    message: &DynamicMessage,
    options: &SerializeOptions,
    json: &mut Vec<u8>,
) -> serde_json::Result<()> {
    // What a request may hold still fits inside a page or an operation.
    let limit = LevelsLeft(DEEPEST + 8);
    message.serialize_with_options(&mut Serializer::with_formatter(json, limit), options)
}

/// prost's limit on depth starts anew inside each `Any`, so stored data could use up the stack.
struct LevelsLeft(usize);

impl Formatter for LevelsLeft {
    fn begin_object<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.0 = self.0.checked_sub(1).ok_or_else(|| io::Error::other("it is nested too deep"))?;
        writer.write_all(b"{")
    }

    fn end_object<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.0 += 1;
        writer.write_all(b"}")
    }

    /// A `Struct` has only doubles, but a client that stored `1` may not be able to read `1.0`.
    fn write_f64<W: ?Sized + io::Write>(&mut self, writer: &mut W, value: f64) -> io::Result<()> {
        if value.fract() == 0.0 && value.abs() < 1e16 {
            write!(writer, "{value}")
        } else {
            CompactFormatter.write_f64(writer, value)
        }
    }
}

/// An unset message is `{}`, but an unset time is not 1970.
fn is_null_when_unset(field: &FieldDescriptor) -> bool {
    field.kind().as_message().is_none_or(|message| form(message) != Form::Fields)
}

/// Replaces what prost-reflect would get wrong: it respells or refuses the keys in a mask, writes a
/// wrapper that is not finite as `null`, and has the faults of `mend_any`.
fn mend(
    schema: &Schema,
    binding: &Binding,
    field: Option<&FieldDescriptor>,
    message: &mut DynamicMessage,
) {
    let descriptor = message.descriptor();
    if !schema.may_need_mending(&descriptor) {
        return;
    }
    let text = match form(&descriptor) {
        Form::Mask => {
            let speller = Speller::new(schema, &binding.rpc, field);
            let paths = paths(message).join(",");
            speller.respell(&paths, Spelling::Json).collect::<Vec<_>>().join(",")
        }
        Form::Wrapper => {
            let number = match message.get_field_by_number(1).as_deref() {
                Some(&Value::F32(number)) if !number.is_finite() => f64::from(number),
                Some(&Value::F64(number)) if !number.is_finite() => number,
                _ => return,
            };
            number.to_string().replace("inf", "Infinity")
        }
        Form::Any => return mend_any(message),
        _ => return each_child(message, |field, child| mend(schema, binding, Some(field), child)),
    };
    *message = text.transcode_to_dynamic();
}

/// prost-reflect fails on an `Any` that holds nothing. It gives one that holds `Empty` a `value`,
/// which other parsers take for an unknown field.
fn mend_any(any: &mut DynamicMessage) {
    let type_url = text(any, "type_url");
    let mut object = prost_types::Struct::default();
    if type_url.ends_with("/google.protobuf.Empty") {
        object.fields.insert("@type".to_owned(), type_url.into());
    } else if !type_url.is_empty() || any.has_field_by_name("value") {
        return;
    }
    *any = object.transcode_to_dynamic();
}
