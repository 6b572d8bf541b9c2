//! Writes a response as JSON.

use prost_reflect::{DynamicMessage, FieldDescriptor, ReflectMessage, SerializeOptions, Value};
use serde_json::Serializer;

use super::masks::{Speller, Spelling, each_child, paths};
use crate::api::binding::Binding;
use crate::api::kinds::{Form, form, is_single};
use crate::api::schema::Schema;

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
        return message.serialize_with_options(&mut Serializer::new(json), &options);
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
    alone.serialize_with_options(&mut Serializer::new(&mut object), &options)?;
    let value_start = "{:".len() + serde_json::to_string(field.json_name())?.len();
    json.extend_from_slice(object.get(value_start..object.len() - 1).unwrap_or(b"null"));
    Ok(())
}

/// An unset message is `{}`, but an unset time is not 1970.
fn is_null_when_unset(field: &FieldDescriptor) -> bool {
    field.kind().as_message().is_none_or(|message| form(message) != Form::Fields)
}

/// Puts a string in place of what prost-reflect would get wrong: it respells or refuses the keys in
/// a mask, and writes a wrapper that is not finite as `null`.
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
        _ => return each_child(message, |field, child| mend(schema, binding, Some(field), child)),
    };
    *message = text.transcode_to_dynamic();
}
