//! One operation: its parameters, its body, and what it says of paging.

use serde_json::{Value, json};

use super::bound::Bound;
use super::comments::{comment, described, paragraphs};
use super::path_names::Segment;
use super::query::{self, spelling};
use super::routes::Route;
use super::schemas::{Place, Schemas, deprecated};
use super::{responses, shared, values};
use crate::api::Api;
use crate::api::servable::{has_fields, is_http_body};
use crate::descriptors::{Field, Shape};
use crate::diagnostics::Diagnostics;

pub(super) fn operation<'a>(
    schemas: &mut Schemas<'_, 'a>,
    route: &Route<'a>,
    diagnostics: &mut Diagnostics<'_>,
) -> Value {
    let (api, method) = (schemas.api, route.method);
    let mut operation = json!({
        "operationId": route.id,
        "summary": method.name,
        "tags": [route.tag],
        "x-aip-rpc": method.full_name,
    });
    let wildcards = route.segments.iter().filter(|it| it.is_wildcard());
    let mut parameters: Vec<_> = wildcards.map(|it| path_parameter(schemas, route, it)).collect();
    parameters.extend(query::parameters(schemas, route, inferred_mask(api, route), diagnostics));
    parameters.extend(responses::has_parts(api, route).then(shared::fields_parameter));
    parameters.extend(responses::conditions(api, route));
    operation["parameters"] = parameters.into();
    if !route.binding.body.is_empty() {
        operation["requestBody"] = body(schemas, route);
    }
    responses::add_to(&mut operation, schemas, route, diagnostics);
    if let Some(paging) = paging(api, route) {
        operation["x-aip-paging"] = paging;
    }
    let is_deprecated = method.options.deprecated
        || route.service.deprecated
        || api.pool[method.site.file].deprecated;
    deprecated(described(operation, comment(api.pool, &method.site)), is_deprecated)
}

fn path_parameter(
    schemas: &mut Schemas<'_, '_>,
    route: &Route<'_>,
    segment: &Segment<'_>,
) -> Value {
    let pool = schemas.api.pool;
    let mut parameter = json!({"name": segment.name, "in": "path", "required": true});
    let mut schema = json!({"type": "string"});
    let mut text = "The server ignores its value.".to_owned();
    if let Some(index) = segment.variable
        && let Some((field, outer)) = route.ways[index].split_last()
    {
        let holder = outer.last().and_then(|it| pool.message_of(it));
        text = comment(pool, &holder.unwrap_or(&pool[route.method.input]).field_site(field));
        let parts = route.segments.iter().filter(|it| it.variable == segment.variable);
        let parts: Vec<_> = parts.map(Segment::spelled).collect();
        if parts.len() == 1 {
            schema = schemas.field(field, Place::Partial, &Bound::default());
        } else {
            let name = route.binding.path.variables[index].field;
            text =
                paragraphs(&format!("A part of `{name}`, which is `{}`.", parts.join("/")), &text);
        }
    }
    if segment.text == "**" {
        text = paragraphs(&text, "The server also takes any other number of segments here.");
    }
    if schema["type"] == "string" {
        schema["minLength"] = 1.into();
    }
    parameter["schema"] = schema;
    described(parameter, text)
}

/// The mask that the layer makes from the body of a PATCH.
fn inferred_mask<'a>(api: &Api<'a>, route: &Route<'_>) -> Option<&'a Field> {
    let (masked, body) = (api.methods.masked(route.method)?, route.binding.body);
    let is_sent = masked.takes_any_body || masked.patch.is_some_and(|patch| patch.name == body);
    (route.verb == "patch" && !body.is_empty() && is_sent).then_some(masked.mask)
}

fn body(schemas: &mut Schemas<'_, '_>, route: &Route<'_>) -> Value {
    let (pool, method) = (schemas.api.pool, route.method);
    let (request, bound) = (&pool[method.input], Bound::new(&route.ways));
    let field = request.field(route.binding.body);
    let message = field.map_or(Some(request), |it| pool.message_of(it).filter(|_| it.is_single()));
    let text = field.map(|it| comment(pool, &request.field_site(it))).unwrap_or_default();
    if message.is_some_and(is_http_body) {
        let is_required = field.is_some_and(|it| schemas.is_required(request, it, Place::Request));
        return described(json!({"required": is_required, "content": shared::raw_content()}), text);
    }

    let place = if route.verb == "patch" { Place::Partial } else { Place::Request };
    let (mut schema, mut is_required) = match field {
        None if has_fields(request) && request.resource.is_none() && !bound.is_empty() => {
            (schemas.object(request, place, &bound), schemas.needs_a_field(request, place, &bound))
        }
        None => {
            (schemas.message(request, place, &bound), schemas.needs_a_field(request, place, &bound))
        }
        Some(field) => {
            let (inside, bound) =
                (schemas.place_inside(request, field, place), bound.inside(field));
            // A missing body is `{}` for a message, and otherwise leaves the field unset.
            let is_required = match message.filter(|it| has_fields(it)) {
                Some(message) => schemas.needs_a_field(message, inside, &bound),
                None => schemas.is_required(request, field, place),
            };
            (schemas.field(field, inside, &bound), is_required)
        }
    };
    // An array for a list is that list, in one message.
    if method.client_streaming && field.is_none_or(|it| it.shape != Shape::List) {
        (schema, is_required) = (values::list(schema), false);
    }
    let mut body = json!({"required": is_required});
    body["content"]["application/json"]["schema"] = schema;
    described(body, text)
}

/// The names of the request's and the response's fields for paging.
fn paging(api: &Api<'_>, route: &Route<'_>) -> Option<Value> {
    let method = route.method;
    if !method.is_unary() || route.binding.response_field().is_some() {
        return None;
    }
    let (request, response) =
        (api.paging.request(method.input)?, api.paging.response(method.output)?);
    let token = request.token;
    if route.binding.body == token.name || route.ways.iter().any(|way| std::ptr::eq(way[0], token))
    {
        return None;
    }
    let is_in_body = route.binding.body == "*";
    let sent =
        [("pageToken", Some(request.token)), ("pageSize", request.size), ("skip", request.skip)]
            .map(|(key, field)| {
                (key, field.map(|it| if is_in_body { &it.json_name } else { spelling(it) }))
            });
    let returned = [
        ("items", Some(response.items)),
        ("nextPageToken", Some(response.token)),
        ("totalSize", response.total_size),
        ("unreachable", response.unreachable),
    ]
    .map(|(key, field)| (key, field.map(|it| it.json_name.as_str())));
    let place = ("in", Some(if is_in_body { "body" } else { "query" }));
    let names = sent.into_iter().chain(returned).chain([place]);
    Some(names.filter_map(|(key, name)| Some((key, name?))).collect())
}
