//! The query parameters of a binding: the fields that are in neither its path nor its body.

use std::collections::{HashSet, VecDeque};

use serde_json::{Value, json};

use super::bound::Bound;
use super::comments::{comment, described};
use super::routes::Route;
use super::schemas::{Place, Schemas, deprecated};
use super::values;
use crate::api::behaviors::Flags;
use crate::api::forms::is_wrapper;
use crate::api::servable::{has_fields, is_text};
use crate::descriptors::{Field, Kind, Message, MessageId, Shape};
use crate::diagnostics::Diagnostics;

/// Messages that hold each other twice have exponentially many ways to their fields.
const MAX_NESTED_FIELDS: usize = 500;

/// The layer's default for `max_depth`.
const MAX_DEPTH: usize = 100;

/// A message whose fields are parameters.
struct Holder<'w, 'a> {
    message: &'a Message,
    /// Empty, or ending in a dot.
    prefix: String,
    /// The messages on the way to it, and itself.
    lineage: Vec<MessageId>,
    bound: Bound<'w, 'a>,
    /// It is `Partial` in a message that a request may leave out.
    place: Place,
    is_deprecated: bool,
}

/// The shallowest come first. `inferred` is the request's mask, if the layer can make that up.
pub(super) fn parameters<'a>(
    schemas: &mut Schemas<'_, 'a>,
    route: &Route<'a>,
    inferred: Option<&Field>,
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<Value> {
    let (api, pool) = (schemas.api, schemas.api.pool);
    let (request, body) = (&pool[route.method.input], route.binding.body);
    if body == "*" || !(has_fields(request) || is_wrapper(request)) {
        return Vec::new();
    }
    // The body takes its field, and that field's oneof, as a variable would.
    let mut taken = route.ways.clone();
    taken.extend(request.field(body).map(|field| vec![field]));
    let mut pending = VecDeque::from([Holder {
        message: request,
        prefix: String::new(),
        lineage: vec![request.id],
        bound: Bound::new(&taken),
        place: Place::Request,
        is_deprecated: false,
    }]);
    let (mut parameters, mut names, mut budget) = (Vec::new(), HashSet::new(), MAX_NESTED_FIELDS);
    let (mut recursive, mut unsendable, mut is_cut) = (None, None, false);
    while let Some(holder) = pending.pop_front() {
        let Holder { message, prefix, lineage, bound, place, .. } = &holder;
        for field in &message.fields {
            let is_servers = api.flags(message.id).fields[field.index].has(Flags::OUTPUT_ONLY);
            if is_servers || bound.excludes(field) {
                continue;
            }
            let name = format!("{prefix}{}", spelling(field));
            let is_required = schemas.is_required(message, field, *place)
                && !matches!(field.shape, Shape::Oneof(_))
                && !inferred.is_some_and(|mask| std::ptr::eq(mask, field));
            let is_deprecated = holder.is_deprecated || field.deprecated;
            match pool.message_of(field).filter(|inner| !is_text(inner)) {
                None if matches!(field.kind, Kind::Enum(id) if values::is_null(&pool[id])) => {}
                None if names.insert(name.clone()) => {
                    let parameter = parameter(schemas, message, field, &name, is_required);
                    parameters.push(deprecated(parameter, is_deprecated));
                }
                Some(inner) if field.is_single() && has_fields(inner) => {
                    if lineage.contains(&inner.id) {
                        recursive.get_or_insert(name);
                    } else if inner.fields.len() > budget || lineage.len() == MAX_DEPTH {
                        is_cut = true;
                    } else {
                        budget -= inner.fields.len();
                        let outer =
                            if is_required || bound.sets(field) { *place } else { Place::Partial };
                        pending.push_back(Holder {
                            message: inner,
                            prefix: name + ".",
                            lineage: [&lineage[..], &[inner.id]].concat(),
                            bound: bound.inside(field),
                            place: schemas.place_inside(message, field, outer),
                            is_deprecated,
                        });
                    }
                }
                Some(_) if is_required => _ = unsendable.get_or_insert(name),
                // The name is taken, or the layer refuses such a field in a query.
                _ => {}
            }
        }
    }

    let fix = "take that field in the body";
    if let Some(name) = recursive {
        let loss = format!("`{name}` is recursive, so its query parameters have no end");
        route.warn_of_part(&loss, fix, diagnostics);
    }
    if let Some(name) = unsendable {
        let loss = format!("`{name}` is required, but no query can hold it");
        route.warn_of_part(&loss, fix, diagnostics);
    }
    if is_cut {
        let loss = "the messages in its query have too many fields to list";
        route.warn_of_part(loss, "take them in the body", diagnostics);
    }
    parameters
}

/// The layer would split a `json_name` at a dot or a bracket.
pub(super) fn spelling(field: &Field) -> &str {
    let is_split = field.json_name.contains(['.', '[']) || field.json_name == "$fields";
    if is_split || field.json_name.is_empty() { &field.name } else { &field.json_name }
}

fn parameter(
    schemas: &mut Schemas<'_, '_>,
    message: &Message,
    field: &Field,
    name: &str,
    is_required: bool,
) -> Value {
    let mut parameter = json!({"name": name, "in": "query"});
    parameter["schema"] = schemas.field(field, Place::Partial, &Bound::default());
    if matches!(field.shape, Shape::Map(_)) {
        parameter["style"] = "deepObject".into();
        parameter["explode"] = true.into();
    }
    if is_required {
        parameter["required"] = true.into();
    }
    // OpenAPI has no rule between parameters.
    if let Shape::Oneof(index) = field.shape {
        let oneof = &message.oneofs[index];
        parameter["description"] =
            format!("Send at most one parameter of the oneof `{oneof}`.").into();
    }
    described(parameter, comment(schemas.api.pool, &message.field_site(field)))
}
