//! Joins the path, the query and the body into the gRPC request's messages.

use http::HeaderMap;
use http::header::CONTENT_TYPE;
use prost::Message as _;
use prost_reflect::{DynamicMessage, FieldDescriptor, Value};
use serde_json::{Map, Value as Json};

use super::infer::infer_mask;
use super::query::json_of_text;
use crate::api::binding::{Binding, BodyTarget};
use crate::api::kinds::{Form, form, nested};
use crate::api::schema::Schema;
use crate::json::parse::parse;
use crate::json::read::read;
use crate::percent;
use crate::refusal::Refusal;
use crate::settings::Settings;

/// The values of the binding's variables, in the raw segments of a path that matches it.
pub fn capture(binding: &Binding, segments: &[&str]) -> Result<Vec<String>, Refusal> {
    let template = &binding.template;
    let values = template.variables.iter().map(|variable| {
        template.capture(variable, segments).ok_or_else(|| {
            Refusal::invalid("INVALID_PATH", format!("its part of the path {}", percent::ADVICE))
                .inside(&variable.field_path)
        })
    });
    values.collect()
}

/// What the URL says of each message of a request.
pub struct Encoder<'a> {
    pub schema: &'a Schema,
    pub binding: &'a Binding,
    pub settings: &'a Settings,
    pub captures: &'a [String],
    pub parameters: &'a Map<String, Json>,
}

impl Encoder<'_> {
    /// The gRPC body. An array is a message for each element if the RPC takes a stream.
    pub fn encode(&self, headers: &HeaderMap, body: Vec<u8>) -> Result<Vec<u8>, Refusal> {
        let mut frames = Vec::new();
        if self.binding.takes_raw_body {
            self.frame(&self.raw_message(headers, body)?, &mut frames)?;
            return Ok(frames);
        }
        let is_list = matches!(&self.binding.body, BodyTarget::Field(field) if field.is_list());
        match parse(&body)? {
            Json::Array(elements) if self.binding.rpc.is_client_streaming() && !is_list => {
                for (index, element) in elements.into_iter().enumerate() {
                    let message =
                        self.message(element).map_err(|it| it.inside(&format!("[{index}]")));
                    self.frame(&message?, &mut frames)?;
                    // Each message repeats the URL's fields, so a small body could grow without end.
                    if frames.len() > self.settings.max_body_size {
                        return Err(Refusal::too_large(self.settings.max_body_size));
                    }
                }
            }
            json => self.frame(&self.message(json)?, &mut frames)?,
        }
        Ok(frames)
    }

    fn frame(&self, message: &DynamicMessage, frames: &mut Vec<u8>) -> Result<(), Refusal> {
        let too_large = || Refusal::too_large(self.settings.max_body_size.min(u32::MAX as usize));
        let length = u32::try_from(message.encoded_len()).map_err(|_| too_large())?;
        frames.reserve(length as usize + 5);
        frames.push(0);
        frames.extend(length.to_be_bytes());
        message.encode(frames).map_err(|_| too_large())
    }

    fn raw_message(&self, headers: &HeaderMap, body: Vec<u8>) -> Result<DynamicMessage, Refusal> {
        let mut message = self.message(Json::Null)?;
        let http_body = match &self.binding.body {
            BodyTarget::Field(field) => message.get_field_mut(field).as_message_mut(),
            _ => Some(&mut message),
        };
        if let Some(http_body) = http_body {
            let content_type = headers.get(CONTENT_TYPE).map(http::HeaderValue::as_bytes);
            let content_type = String::from_utf8_lossy(content_type.unwrap_or_default());
            let content_type = Value::String(content_type.into_owned());
            for (name, value) in
                [("content_type", content_type), ("data", Value::Bytes(body.into()))]
            {
                // Only the path can have set it, and the path wins.
                if !http_body.has_field_by_name(name) {
                    http_body.set_field_by_name(name, value);
                }
            }
        }
        Ok(message)
    }

    fn message(&self, body: Json) -> Result<DynamicMessage, Refusal> {
        let Self { schema, binding, settings, .. } = *self;
        let request = binding.rpc.input();
        let request_form = form(&request);
        let is_empty = body.is_null() || body.as_object().is_some_and(Map::is_empty);
        let mut fields = self.parameters.clone();
        let mut json = match &binding.body {
            BodyTarget::Nothing if !is_empty => {
                let advice = "this method takes no body: give its fields as query parameters";
                return Err(Refusal::invalid("UNEXPECTED_BODY", advice));
            }
            BodyTarget::Request if !is_empty && request_form == Form::Wrapper => {
                serde_json::json!({ "value": body })
            }
            BodyTarget::Request if !is_empty => body,
            BodyTarget::Nothing | BodyTarget::Request => fields.into(),
            BodyTarget::Field(field) => {
                let body =
                    if is_empty && nested(field).is_some() { Map::new().into() } else { body };
                fields.insert(field.json_name().to_owned(), body);
                fields.into()
            }
        };
        for (fields, text) in binding.variables.iter().zip(self.captures) {
            overwrite(&mut json, fields, text);
        }
        if request_form != Form::Fields && json.as_object().is_some_and(Map::is_empty) {
            return Ok(DynamicMessage::new(request));
        }
        if request_form == Form::Wrapper {
            json = json["value"].take();
        }

        let patch = binding.patch.as_ref().filter(|_| settings.infer_update_masks);
        // An object that loses its unknown fields must not look as if it had been sent empty.
        let as_sent = (patch.is_some() && settings.ignore_unknown_fields).then(|| json.clone());
        let mut message = read(schema, &binding.rpc, &mut json, settings)?;
        if let Some(patch) = patch {
            infer_mask(binding, patch, as_sent.as_ref().unwrap_or(&json), &mut message)?;
        }
        Ok(message)
    }
}

/// Sets a variable, whatever the body says of it under either name. A body that has something else
/// than an object on the way is left to be refused.
fn overwrite(mut json: &mut Json, fields: &[FieldDescriptor], text: &str) {
    for (index, field) in fields.iter().enumerate() {
        if json.is_null() {
            *json = Map::new().into();
        }
        let Json::Object(object) = json else { return };
        if index + 1 == fields.len() {
            object.remove(field.name());
            object
                .insert(field.json_name().to_owned(), json_of_text(field.kind(), text.to_owned()));
            return;
        }
        let key = if object.contains_key(field.name()) { field.name() } else { field.json_name() };
        json = object.entry(key).or_insert(Json::Null);
    }
}
