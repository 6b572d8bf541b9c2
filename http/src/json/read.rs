//! Makes a message of a JSON tree.

use std::collections::HashSet;

use prost::Message as _;
use prost_reflect::{
    DynamicMessage, FieldDescriptor, Kind, MessageDescriptor, MethodDescriptor, ReflectMessage,
    Value,
};
use serde_json::{Map, Value as Json};

use super::blame::{blame, expected};
use super::masks::{Speller, Spelling, each_child, paths};
use crate::api::kinds::{
    Form, element_kind, field_by_either_name, form, is_single, payload_type, text, unwrapped,
};
use crate::api::schema::Schema;
use crate::refusal::{Refusal, quote, shorten};
use crate::settings::Settings;

/// How deep prost decodes.
const PROST_LEVELS: usize = 100;

/// The request of `rpc`. Afterwards `json` has only known fields, under their JSON names.
pub fn read(
    schema: &Schema,
    rpc: &MethodDescriptor,
    json: &mut Json,
    settings: &Settings,
) -> Result<DynamicMessage, Refusal> {
    let request = rpc.input();
    let mut reader = Reader { schema, rpc, settings, messages: 0, masks: Vec::new() };
    reader.check_message(&request, json)?;
    let mut track = serde_path_to_error::Track::new();
    let tracked = serde_path_to_error::Deserializer::new(&*json, &mut track);
    let mut message = DynamicMessage::deserialize(request.clone(), tracked)
        .map_err(|cause| blame(&request, json, &track.path(), &cause))?;
    if !reader.masks.is_empty() {
        reader.restore_masks(None, &mut message)?;
    }
    // The service would blame itself for a request that it cannot decode.
    if levels_below(&message) > PROST_LEVELS {
        return Err(Refusal::too_deep_for_prost());
    }
    Ok(message)
}

/// As prost counts them: a map's entry is a message too.
fn levels_below(message: &DynamicMessage) -> usize {
    fn levels(value: &Value) -> usize {
        match value {
            Value::Message(message) => 1 + levels_below(message),
            Value::List(elements) => elements.iter().map(levels).max().unwrap_or(0),
            Value::Map(entries) => entries.values().map(|it| 1 + levels(it)).max().unwrap_or(0),
            _ => 0,
        }
    }
    message.fields().map(|(_, value)| levels(value)).max().unwrap_or(0)
}

/// A `Value` is a message, and so is the `Struct` or `ListValue` in it.
fn messages_in_value(json: &Json) -> usize {
    match json {
        Json::Array(elements) => 2 + elements.iter().map(messages_in_value).sum::<usize>(),
        Json::Object(entries) => 2 + entries.values().map(messages_in_value).sum::<usize>(),
        _ => 1,
    }
}

/// The checks refuse what prost-reflect would misread, and leave wrong types to it.
struct Reader<'a> {
    schema: &'a Schema,
    rpc: &'a MethodDescriptor,
    settings: &'a Settings,
    /// How many messages prost-reflect will make of what has been checked.
    messages: usize,
    /// The text of each mask. prost-reflect sees only its index here.
    masks: Vec<String>,
}

impl Reader<'_> {
    fn count(&mut self, messages: usize) -> Result<(), Refusal> {
        self.messages += messages;
        let limit = self.settings.max_messages();
        if self.messages > limit { Err(Refusal::too_many_messages(limit)) } else { Ok(()) }
    }

    fn check_message(
        &mut self,
        message: &MessageDescriptor,
        json: &mut Json,
    ) -> Result<(), Refusal> {
        let form = form(message);
        self.count(if form == Form::Free { messages_in_value(json) } else { 1 })?;
        match (form, json) {
            (Form::Fields, Json::Object(object)) => self.check_fields(message, object),
            (Form::Any, Json::Object(object)) => self.check_any(message, object),
            (Form::Mask, json) => self.set_mask_aside(json),
            (Form::Wrapper, json) => check_number(&unwrapped(Kind::Message(message.clone())), json),
            _ => Ok(()),
        }
    }

    fn check_fields(
        &mut self,
        message: &MessageDescriptor,
        object: &mut Map<String, Json>,
    ) -> Result<(), Refusal> {
        let mut members: Vec<FieldDescriptor> = Vec::new();
        for (key, mut json) in std::mem::take(object) {
            let Some(field) = field_by_either_name(message, &key) else {
                if message.get_extension_by_json_name(&key).is_some() {
                    object.insert(key, json);
                } else if !self.settings.ignore_unknown_fields {
                    let refusal = Refusal::unknown("UNKNOWN_FIELD", message, &key);
                    return Err(refusal.inside(&shorten(&key)));
                }
                continue;
            };
            let refuse = |why: String| Err(Refusal::invalid_value(why).inside(field.name()));
            if let Some(oneof) = field.containing_oneof().filter(|_| !json.is_null()) {
                let is_rival =
                    |it: &&FieldDescriptor| it.containing_oneof().as_ref() == Some(&oneof);
                if let Some(rival) = members.iter().filter(|it| **it != field).find(is_rival) {
                    return refuse(format!("only one of it and {:?} may be set", rival.name()));
                }
                members.push(field.clone());
            }
            self.check_field(&field, &mut json).map_err(|refusal| refusal.inside(field.name()))?;
            let key = if key == field.json_name() { key } else { field.json_name().to_owned() };
            if object.insert(key, json).is_some() {
                return refuse(format!("it is given as {:?} too", field.json_name()));
            }
        }
        Ok(())
    }

    fn check_field(&mut self, field: &FieldDescriptor, json: &mut Json) -> Result<(), Refusal> {
        let kind = element_kind(field);
        match json {
            // prost-reflect would make one element of it, in a list of `Value`s.
            Json::Null if field.is_list() => *json = Json::Array(Vec::new()),
            Json::Null => {}
            Json::Array(elements) if field.is_list() => {
                for (index, element) in elements.iter_mut().enumerate() {
                    let checked = self.check_value(&kind, element);
                    checked.map_err(|refusal| refusal.inside(&format!("[{index}]")))?;
                }
            }
            Json::Object(entries) if field.is_map() => {
                check_keys(field, entries)?;
                for (key, value) in entries {
                    let checked = self.check_value(&kind, value);
                    checked.map_err(|refusal| refusal.inside(&format!("[{}]", quote(key))))?;
                }
            }
            _ if is_single(field) => self.check_value(&kind, json)?,
            _ => {}
        }
        Ok(())
    }

    fn check_value(&mut self, kind: &Kind, json: &mut Json) -> Result<(), Refusal> {
        match kind {
            Kind::Message(message) => self.check_message(message, json),
            scalar => check_number(scalar, json),
        }
    }

    fn check_any(
        &mut self,
        any: &MessageDescriptor,
        object: &mut Map<String, Json>,
    ) -> Result<(), Refusal> {
        let type_url = object.get("@type").and_then(Json::as_str);
        let Some(payload) = type_url.and_then(|url| payload_type(any, url)) else { return Ok(()) };
        let is_empty = payload.full_name() == "google.protobuf.Empty";
        if is_empty {
            // Only prost-reflect needs it.
            object.entry("value").or_insert_with(|| Map::new().into());
        }
        if form(&payload) != Form::Fields || is_empty {
            return object
                .get_mut("value")
                .map_or(Ok(()), |json| self.check_message(&payload, json));
        }
        let mut fields = std::mem::take(object);
        object.extend(fields.remove_entry("@type"));
        self.check_fields(&payload, &mut fields)?;
        object.append(&mut fields);
        Ok(())
    }

    /// Also takes `{"paths": […]}`, which some libraries write.
    fn set_mask_aside(&mut self, json: &mut Json) -> Result<(), Refusal> {
        let text = match json.take() {
            Json::String(text) => Some(text),
            Json::Object(object) if object.is_empty() => Some(String::new()),
            Json::Object(object) if object.len() == 1 => {
                let paths = object.get("paths").and_then(Json::as_array);
                let paths = paths.and_then(|it| it.iter().map(Json::as_str).collect());
                paths.map(|paths: Vec<_>| paths.join(","))
            }
            _ => None,
        };
        *json = self.masks.len().to_string().into();
        let advice = "expected a string of paths with commas between them";
        let text = text.ok_or_else(|| Refusal::invalid_value(advice))?;
        // A path is as slow to respell as a message is to make.
        self.count(text.matches(',').count())?;
        self.masks.push(text);
        Ok(())
    }

    fn restore_masks(
        &self,
        field: Option<&FieldDescriptor>,
        message: &mut DynamicMessage,
    ) -> Result<(), Refusal> {
        let descriptor = message.descriptor();
        let mut result = Ok(());
        match form(&descriptor) {
            Form::Mask => {
                let index = paths(message).first().and_then(|index| index.parse::<usize>().ok());
                let Some(text) = index.and_then(|index| self.masks.get(index)) else {
                    return result;
                };
                let speller = Speller::new(self.schema, self.rpc, field);
                let paths = speller.respell(text, Spelling::Proto).map(Value::String).collect();
                message.set_field_by_name("paths", Value::List(paths));
            }
            Form::Any => {
                if let Some(payload) = payload_type(&descriptor, &text(message, "type_url"))
                    && let Some(Value::Bytes(encoded)) = message.get_field_by_name_mut("value")
                {
                    let mut payload = DynamicMessage::decode(payload, encoded.clone())
                        .map_err(|_| Refusal::too_deep_for_prost())?;
                    self.restore_masks(None, &mut payload)?;
                    *encoded = payload.encode_to_vec().into();
                }
            }
            Form::Fields => each_child(message, |field, child| {
                if result.is_ok() {
                    result = self.restore_masks(Some(field), child);
                }
            }),
            Form::Wrapper | Form::Time | Form::Free => {}
        }
        result
    }
}

/// Refuses two spellings of one integer key, of which prost-reflect would keep either.
fn check_keys(map: &FieldDescriptor, entries: &Map<String, Json>) -> Result<(), Refusal> {
    if map.kind().as_message().is_some_and(|it| it.map_entry_key_field().kind() == Kind::String) {
        return Ok(());
    }
    let mut seen = HashSet::new();
    match entries.keys().filter_map(|key| key.parse::<i128>().ok()).find(|key| !seen.insert(*key)) {
        Some(key) => Err(Refusal::invalid_value(format!("the key {key} is given twice"))),
        None => Ok(()),
    }
}

/// Refuses a number that would be rounded to another integer, or to infinity.
fn check_number(kind: &Kind, json: &mut Json) -> Result<(), Refusal> {
    const EXACT_INTEGERS: f64 = 9_007_199_254_740_992.0;
    // The shortest digits of the largest float are a little more than it. prost-reflect refuses
    // them as a number, but rounds them as a string.
    if *kind == Kind::Float && json.as_f64().is_some_and(|it| it.abs() > f32::MAX.into()) {
        *json = json.to_string().into();
    }
    let is_misread = match (kind, &*json) {
        (
            Kind::Int64 | Kind::Sint64 | Kind::Sfixed64 | Kind::Uint64 | Kind::Fixed64,
            Json::Number(number),
        ) => number.is_f64() && number.as_f64().is_some_and(|it| it.abs() >= EXACT_INTEGERS),
        (Kind::Float | Kind::Double, Json::String(text)) => {
            let is_infinite = match kind {
                Kind::Float => text.parse().is_ok_and(f32::is_infinite),
                _ => text.parse().is_ok_and(f64::is_infinite),
            };
            is_infinite && text.contains(|character: char| character.is_ascii_digit())
        }
        _ => false,
    };
    if is_misread {
        let expected = expected(kind).unwrap_or_default();
        return Err(Refusal::invalid_value(format!("expected {expected}, but it is too large")));
    }
    Ok(())
}
