//! What an operation answers, and the headers that make it conditional.

use serde_json::{Value, json};

use super::bound::Bound;
use super::routes::Route;
use super::schemas::{Place, Schemas};
use super::{shared, values};
use crate::api::behaviors::Flags;
use crate::api::servable::{has_fields, is_http_body, is_text};
use crate::api::{Api, operations};
use crate::descriptors::{Field, Message, Shape};
use crate::diagnostics::Diagnostics;
use crate::options::Role;

/// The field that `response_body` names.
fn part<'a>(api: &Api<'a>, route: &Route<'_>) -> Option<&'a Field> {
    api.pool[route.method.output].field(route.binding.response_field()?)
}

/// The message that the body is, unless it is a list, a map or a scalar.
fn body_message<'a>(api: &Api<'a>, route: &Route<'_>) -> Option<&'a Message> {
    let whole = &api.pool[route.method.output];
    part(api, route).map_or(Some(whole), |it| api.pool.message_of(it).filter(|_| it.is_single()))
}

fn gives_raw_body(api: &Api<'_>, route: &Route<'_>) -> bool {
    body_message(api, route).is_some_and(is_http_body)
}

/// Whether the body has parts for `$fields` to select.
pub(super) fn has_parts(api: &Api<'_>, route: &Route<'_>) -> bool {
    match body_message(api, route) {
        Some(message) => !is_text(message) && !is_http_body(message),
        None => part(api, route).is_some_and(|field| !field.is_single()),
    }
}

/// The layer sets and reads no member of a oneof by itself.
fn is_free(field: &Field) -> bool {
    field.is_single() && !matches!(field.shape, Shape::Oneof(_))
}

fn has_etag<'a>(api: &Api<'a>, message: &'a Message) -> bool {
    api.roles.find(message, Role::Etag).is_some_and(is_free)
}

fn gives_etag(api: &Api<'_>, route: &Route<'_>) -> bool {
    !route.method.server_streaming && body_message(api, route).is_some_and(|it| has_etag(api, it))
}

/// Whether the layer heeds `If-Match`.
fn is_conditional(api: &Api<'_>, route: &Route<'_>) -> bool {
    if route.is_read() {
        return gives_etag(api, route);
    }
    let request = &api.pool[route.method.input];
    let patch = api.field_with(request, Flags::PATCH);
    let patch = patch.filter(|it| is_free(it)).and_then(|it| api.pool.message_of(it));
    !route.method.client_streaming && [request].into_iter().chain(patch).any(|it| has_etag(api, it))
}

/// The header parameters.
pub(super) fn conditions(api: &Api<'_>, route: &Route<'_>) -> Vec<Value> {
    let mut headers = Vec::new();
    if is_conditional(api, route) {
        headers.push(shared::header("If-Match", "An `ETag` that the resource must still have."));
        if route.is_read() {
            headers.push(shared::header("If-None-Match", "The `ETag` of the client's copy."));
        }
    }
    headers
}

pub(super) fn add_to(
    operation: &mut Value,
    schemas: &mut Schemas<'_, '_>,
    route: &Route<'_>,
    diagnostics: &mut Diagnostics<'_>,
) {
    let api = schemas.api;
    let mut success = json!({"description": "The call succeeded."});
    let content = if gives_raw_body(api, route) {
        shared::raw_content()
    } else {
        let mut schema = body(schemas, route);
        if let Some(types) = operation_types(api, route, diagnostics) {
            schema = long_running(operation, schemas, &schema, &types);
        }
        if route.method.server_streaming {
            success["description"] =
                "The call has begun. If it fails, the error comes last.".into();
            stream(&schema)
        } else {
            json!({"application/json": {"schema": schema}})
        }
    };
    if route.verb != "head" {
        success["content"] = content;
    }
    let etag = json!({"ETag": {
        "description": "The resource's etag. A partial read has none.",
        "schema": {"type": "string"},
    }});
    if gives_etag(api, route) {
        success["headers"] = etag.clone();
    }

    let responses = &mut operation["responses"];
    responses["200"] = success;
    responses["default"] = shared::error_response("The call failed.");
    if is_conditional(api, route) {
        responses["412"] =
            shared::error_response("The resource has no etag that is in `If-Match`.");
        if route.is_read() {
            responses["304"] =
                json!({"description": "The client's copy is current.", "headers": etag});
        }
    }
}

fn body(schemas: &mut Schemas<'_, '_>, route: &Route<'_>) -> Value {
    let api = schemas.api;
    let Some(field) = part(api, route) else {
        return schemas.message(&api.pool[route.method.output], Place::Partial, &Bound::default());
    };
    let schema = schemas.field(field, Place::Partial, &Bound::default());
    // An unset message is `{}`, and any other unset value is `null`.
    let has_presence = field.is_single() && field.shape != Shape::Implicit;
    if has_presence && !api.pool.message_of(field).is_some_and(has_fields) {
        json!({"anyOf": [schema, {"type": "null"}]})
    } else {
        schema
    }
}

/// OpenAPI 3.1 has no word for the items of a stream that is not one JSON value.
fn stream(message: &Value) -> Value {
    let item = json!({"anyOf": [message, shared::error()]});
    let text = json!({"schema": {"type": "string"}, "x-aip-item": item});
    json!({
        "application/json": {"schema": values::list(item)},
        "application/x-ndjson": text,
        "text/event-stream": text,
    })
}

/// The fields of the `Operation` that the body is, each with the type in its `Any`.
fn operation_types<'a>(
    api: &Api<'a>,
    route: &Route<'_>,
    diagnostics: &mut Diagnostics<'_>,
) -> Option<Vec<(&'static str, &'a Message)>> {
    let info = operations::info(api.pool, route.method).filter(|_| part(api, route).is_none())?;
    let names = [("response", &info.response_type), ("metadata", &info.metadata_type)];
    let types = names.into_iter().filter_map(|(field, name)| {
        let message = operations::operation_type(api.pool, route.method, name);
        if message.is_none() {
            let loss = format!("its `{field}_type`, {name:?}, names no message");
            route.warn_of_part(
                &loss,
                "import the message's file and give its full name",
                diagnostics,
            );
        }
        Some((field, message?))
    });
    Some(types.collect::<Vec<_>>()).filter(|types| !types.is_empty())
}

/// Notes `types` on the operation, and gives the schema `untyped` with them.
fn long_running(
    operation: &mut Value,
    schemas: &mut Schemas<'_, '_>,
    untyped: &Value,
    types: &[(&str, &Message)],
) -> Value {
    let mut typed = json!({"type": "object"});
    for &(field, message) in types {
        let schema = schemas.message(message, Place::Partial, &Bound::default());
        let pattern = format!("/{}$", message.full_name.replace('.', r"\."));
        let mut any = json!({"type": "object", "properties": {"@type": {"type": "string", "pattern": pattern}}});
        if !has_fields(message) {
            any["properties"]["value"] = schema.clone();
        } else if !message.fields.is_empty() {
            any = json!({"allOf": [any, schema]});
        }
        typed["properties"][field] = any;
        operation["x-aep-long-running-operation"][field]["schema"] = schema;
    }
    json!({"allOf": [untyped, typed]})
}
