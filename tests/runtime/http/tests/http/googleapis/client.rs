//! Does what `http.proto` asks of a client, with none of the layer's code.

use bytes::Bytes;
use http::Request;
use http_body_util::Full;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use prost_reflect::{
    DynamicMessage, FieldDescriptor, Kind, MethodDescriptor, ReflectMessage, Value,
};
use tonic::body::Body;

pub fn rules(rpc: &MethodDescriptor) -> Vec<DynamicMessage> {
    let options = rpc.options();
    let http =
        options.extensions().find(|(extension, _)| extension.full_name() == "google.api.http");
    let Some((_, Value::Message(first))) = http else { return Vec::new() };
    let others = first.get_field_by_name("additional_bindings").unwrap();
    let others = others.as_list().unwrap().iter().map(|rule| rule.as_message().unwrap());
    [first].into_iter().chain(others).cloned().collect()
}

fn text(rule: &DynamicMessage, name: &str) -> String {
    rule.get_field_by_name(name).unwrap().as_str().unwrap().to_owned()
}

fn escape(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

/// A value that differs from field to field, and its text. `None` for what is not a plain scalar.
fn sample(field: &FieldDescriptor) -> Option<(Value, String)> {
    let number = field.number();
    let numeric = |value| (value, number.to_string());
    Some(match field.kind() {
        Kind::String => (Value::String(format!("a&b={number}")), format!("a&b={number}")),
        Kind::Bool => (Value::Bool(true), "true".into()),
        Kind::Int32 => numeric(Value::I32(number.cast_signed())),
        Kind::Int64 => numeric(Value::I64(number.into())),
        Kind::Uint32 => numeric(Value::U32(number)),
        Kind::Uint64 => numeric(Value::U64(number.into())),
        Kind::Enum(values) => {
            let last = values.values().last()?;
            (Value::EnumNumber(last.number()), last.name().to_owned())
        }
        _ => return None,
    })
}

/// Sets the message's scalars and lists of scalars, and returns them as parameters.
fn fill(message: &mut DynamicMessage) -> Vec<(FieldDescriptor, String)> {
    let mut parameters = Vec::new();
    for field in message.descriptor().fields() {
        let is_choice = field.containing_oneof().is_some_and(|oneof| !oneof.is_synthetic());
        if let Some((value, text)) = sample(&field).filter(|_| !is_choice) {
            message
                .set_field(&field, if field.is_list() { Value::List(vec![value]) } else { value });
            parameters.push((field, text));
        }
    }
    parameters
}

/// `pattern` with ids in place of its stars.
fn expand(pattern: &str, ids: &mut usize, encode: fn(&str) -> String) -> String {
    let mut id = || {
        *ids += 1;
        encode(&format!("é {ids}:x"))
    };
    let segments = pattern.split('/').map(|segment| match segment {
        "*" => id(),
        "**" => format!("{}/{}", id(), id()),
        literal => literal.to_owned(),
    });
    segments.collect::<Vec<_>>().join("/")
}

/// Sets the variable's field, and returns its part of the path.
fn bind(message: &mut DynamicMessage, field_path: &str, pattern: &str, ids: &mut usize) -> String {
    if let Some((outer, rest)) = field_path.split_once('.') {
        let inner = message.get_field_by_name_mut(outer).unwrap().as_message_mut().unwrap();
        return bind(inner, rest, pattern, ids);
    }
    let field = message.descriptor().get_field_by_name(field_path).unwrap();
    let (value, text) = match field.kind() {
        Kind::String => (
            Value::String(expand(pattern, &mut { *ids }, str::to_owned)),
            expand(pattern, ids, escape),
        ),
        _ => sample(&field).unwrap_or_else(|| panic!("{} has no sample", field.full_name())),
    };
    message.set_field(&field, value);
    text
}

/// Fills the message that is the body, and returns the body's bytes.
fn fill_body(message: &mut DynamicMessage) -> Vec<u8> {
    if message.descriptor().full_name() == "google.api.HttpBody" {
        message.set_field_by_name("content_type", Value::String("application/json".into()));
        message.set_field_by_name("data", Value::Bytes("raw".into()));
        return b"raw".into();
    }
    if message.descriptor().package_name() != "google.protobuf" {
        fill(message);
    }
    serde_json::to_vec(message).unwrap()
}

/// A request for one binding, and the message that it stands for. The path is filled last, so the
/// body and the query hold other values for its fields.
pub fn request(rpc: &MethodDescriptor, rule: &DynamicMessage) -> (Request<Body>, DynamicMessage) {
    let mut message = DynamicMessage::new(rpc.input());
    let body_name = text(rule, "body");
    let mut parameters = if body_name == "*" { Vec::new() } else { fill(&mut message) };
    parameters.retain(|(field, _)| field.name() != body_name);
    let body = match rpc.input().get_field_by_name(&body_name) {
        None if body_name == "*" => fill_body(&mut message),
        None => Vec::new(),
        Some(field) => match message.get_field_mut(&field) {
            Value::Message(inner) => fill_body(inner),
            _ => serde_json::to_value(&message).unwrap()[field.json_name()].to_string().into(),
        },
    };

    let methods = ["get", "put", "post", "delete", "patch"];
    let method = methods.into_iter().find(|method| rule.has_field_by_name(method)).unwrap();
    let (mut target, mut ids) = (String::new(), 0);
    for (index, part) in text(rule, method).split(['{', '}']).enumerate() {
        target += &if index % 2 == 0 {
            expand(part, &mut ids, escape)
        } else {
            let (field_path, pattern) = part.split_once('=').unwrap_or((part, "*"));
            bind(&mut message, field_path, pattern, &mut ids)
        };
    }
    let query = parameters.iter().map(|(field, text)| [field.json_name(), &escape(text)].join("="));
    let request = Request::builder()
        .method(&*method.to_uppercase())
        .uri(format!("{target}?{}", query.collect::<Vec<_>>().join("&")))
        .header("content-type", "application/json");
    (request.body(Body::new(Full::new(Bytes::from(body)))).unwrap(), message)
}
