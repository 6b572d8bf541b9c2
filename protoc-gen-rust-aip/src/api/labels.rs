//! Warns of a resource whose `name` seems to be a label, because its HTTP paths go by another field.

use std::collections::BTreeMap;

use super::methods::{Known, Verb};
use super::operations::response_of;
use crate::descriptors::{Behavior, Field, Message};
use crate::diagnostics::Diagnostics;

pub(super) fn check(known: &Known<'_, '_>, diagnostics: &mut Diagnostics<'_>) {
    let pool = known.pool;
    // The field that ends every path so far. `None` once a path ends in the name, or they differ.
    let mut bound: BTreeMap<&str, (&Message, Option<&Field>)> = BTreeMap::new();
    for method in pool.methods() {
        let Some((Verb::Get | Verb::Update, noun)) = Verb::of(&method.name) else { continue };
        let resource =
            response_of(pool, method).filter(|it| it.name == noun && known.run.generates(it));
        let Some((resource, name)) = resource.and_then(|it| Some((it, implied_name(known, it)?)))
        else {
            continue;
        };
        let paths = known.http.bindings(method).iter().map(|binding| &binding.path);
        for last in paths.filter(|it| !it.ends_in_literal()).filter_map(|it| it.variables.last()) {
            let other = resource.string_field(last.field.rsplit('.').next().unwrap_or_default());
            let other = other.filter(|other| other.index != name.index);
            let (_, earlier) = bound.entry(&resource.full_name).or_insert((resource, other));
            if earlier.map(|it| it.index) != other.map(|it| it.index) {
                *earlier = None;
            }
        }
    }
    for (resource, other) in bound.into_values() {
        let Some(Field { name: other, .. }) = other else { continue };
        diagnostics.warn(
            &resource.site,
            &resource.full_name,
            format!("`name` is taken for the resource's name, but its HTTP paths go by `{other}`"),
            format!(
                "if `{other}` holds the name, write `name_field: \"{other}\"` in the resource's \
                 annotation; if `name` does, mark it `IDENTIFIER`"
            ),
        );
    }
}

/// The resource's name field, if nothing but its being called `name` says so.
fn implied_name<'a>(known: &Known<'_, 'a>, resource: &Message) -> Option<&'a Field> {
    let name = known.resources.of_message(resource.id)?.name_field;
    let is_chosen =
        name.has(Behavior::Identifier) || !resource.resource.as_ref()?.name_field.is_empty();
    (name.name == "name" && !is_chosen).then_some(name)
}
