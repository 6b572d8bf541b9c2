//! Makes the JSON of a request's fields from its query parameters.

use prost_reflect::{FieldDescriptor, Kind, MessageDescriptor};
use serde_json::{Map, Value as Json};

use crate::api::binding::{Binding, BodyTarget};
use crate::api::kinds::{
    Form, element_kind, field_by_either_name, fits_in_url, form, nested, unwrapped,
};
use crate::percent;
use crate::refusal::{Refusal, quote, shorten};
use crate::settings::Settings;

#[derive(Default)]
pub struct Query {
    /// By JSON name.
    pub fields: Map<String, Json>,
    pub enums_as_numbers: bool,
}

/// Where a parameter's value goes.
struct Target<'a> {
    outer: Vec<FieldDescriptor>,
    field: FieldDescriptor,
    /// What follows the field in the parameter's name: a map's key, for one.
    rest: Option<&'a str>,
}

fn invalid(description: impl Into<String>) -> Refusal {
    Refusal::invalid("INVALID_PARAMETER", description)
}

impl Query {
    pub fn parse(text: &str, binding: &Binding, settings: &Settings) -> Result<Self, Refusal> {
        let mut query = Self::default();
        for pair in text.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            let name = decode(name).map_err(|refusal| refusal.inside(&shorten(name)))?;
            let added = query.add(&name, value, binding, settings);
            added.map_err(|refusal| refusal.inside(&shorten(&name)))?;
        }
        Ok(query)
    }

    fn add(
        &mut self,
        name: &str,
        value: &str,
        binding: &Binding,
        settings: &Settings,
    ) -> Result<(), Refusal> {
        let target = match resolve(binding.rpc.input(), name, settings.max_depth)? {
            Ok(target) => target,
            Err((message, missing)) => {
                return match name.strip_prefix('$').unwrap_or(name) {
                    "alt" => self.set_format(&decode(value)?, binding),
                    "prettyPrint" => Ok(()),
                    _ if settings.ignore_unknown_fields => Ok(()),
                    _ => Err(Refusal::unknown("UNKNOWN_PARAMETER", &message, missing)),
                };
            }
        };
        let path = || target.outer.iter().chain([&target.field]);
        if binding.variables.iter().any(|variable| path().eq(variable)) {
            return Ok(());
        }
        let is_in_body = match &binding.body {
            BodyTarget::Nothing => false,
            BodyTarget::Request => true,
            BodyTarget::Field(body) => path().next() == Some(body),
        };
        if is_in_body {
            return Err(invalid("this method takes that field in the body, not in the query"));
        }
        self.set(&target, decode(value)?)
    }

    fn set(&mut self, target: &Target<'_>, text: String) -> Result<(), Refusal> {
        let Target { outer, field, rest } = target;
        let kind = element_kind(field);
        let form = kind.as_message().map(form);
        if form == Some(Form::Fields) && nested(field).is_some() {
            return Err(invalid("it is a message: give each of its fields as a parameter"));
        }
        if !fits_in_url(&kind) {
            return Err(invalid("a field of this type cannot be a query parameter"));
        }
        let mut object = &mut self.fields;
        for field in outer {
            object = object_in(object, field.json_name());
        }
        let key = match (*rest, form) {
            (Some(key), _) if field.is_map() => {
                object = object_in(object, field.json_name());
                key
            }
            (None, _) if field.is_map() => return Err(invalid("it is a map: add a dot and a key")),
            (None, _)
            | (Some("paths"), Some(Form::Mask))
            | (Some("value"), Some(Form::Wrapper)) => field.json_name(),
            (Some(_), _) => {
                return Err(invalid(format!("give the whole of {:?}", field.json_name())));
            }
        };
        match (object.entry(key).or_insert(Json::Null), json_of_text(kind, text)) {
            (Json::Array(elements), value) => elements.push(value),
            (unset @ Json::Null, value) if field.is_list() => *unset = Json::Array(vec![value]),
            (unset @ Json::Null, value) => *unset = value,
            (Json::String(paths), Json::String(more)) if form == Some(Form::Mask) => {
                paths.extend([",", &more]);
            }
            _ => return Err(invalid("it is given twice, but is not a list")),
        }
        Ok(())
    }

    fn set_format(&mut self, format: &str, binding: &Binding) -> Result<(), Refusal> {
        match format {
            "json" => {}
            "json;enum-encoding=int" => self.enums_as_numbers = true,
            "media" if binding.gives_raw_body => {}
            _ => {
                let known = "\"json\" or \"json;enum-encoding=int\"";
                return Err(invalid(format!("expected {known}, but got {}", quote(format))));
            }
        }
        Ok(())
    }
}

fn decode(text: &str) -> Result<String, Refusal> {
    let decoded = percent::decode(&text.replace('+', " ")).map(String::from);
    decoded.ok_or_else(|| invalid(format!("it {}", percent::ADVICE)))
}

/// The inner error is the message that lacks a field, and that field.
fn resolve(
    mut message: MessageDescriptor,
    mut name: &str,
    max_depth: usize,
) -> Result<Result<Target<'_>, (MessageDescriptor, &str)>, Refusal> {
    let mut outer = Vec::new();
    while outer.len() < max_depth {
        let (first, rest) = name.split_once('.').map_or((name, None), |(a, b)| (a, Some(b)));
        let Some(field) = field_by_either_name(&message, first) else {
            return Ok(Err((message, first)));
        };
        match nested(&field).zip(rest) {
            Some(inner) => (message, name) = inner,
            None => return Ok(Ok(Target { outer, field, rest })),
        }
        outer.push(field);
    }
    Err(Refusal::too_deep(max_depth))
}

fn object_in<'a>(object: &'a mut Map<String, Json>, key: &str) -> &'a mut Map<String, Json> {
    match object.entry(key).or_insert_with(|| Map::new().into()) {
        Json::Object(inner) => inner,
        _ => unreachable!("no parameter sets a message or a map to anything else"),
    }
}

/// A piece of a URL as JSON. Only bools and the numbers of enums cannot be strings there.
pub fn json_of_text(kind: Kind, text: String) -> Json {
    match unwrapped(kind) {
        Kind::Bool if text.eq_ignore_ascii_case("true") => true.into(),
        Kind::Bool if text.eq_ignore_ascii_case("false") => false.into(),
        Kind::Enum(_) => text.parse::<i32>().map_or_else(|_| text.into(), Json::from),
        _ => text.into(),
    }
}
