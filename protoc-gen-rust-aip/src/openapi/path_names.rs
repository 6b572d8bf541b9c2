//! Expands a path's variables into segments, and names the parameter for each wildcard.

use std::collections::HashSet;

use heck::ToSnakeCase;

use super::resources::{Patterns, ids_in};
use crate::api::Api;
use crate::api::behaviors::Flags;
use crate::api::references::{Referent, referent};
use crate::api::resources::Resource;
use crate::api::template::Template;
use crate::descriptors::{Field, Method};
use crate::diagnostics::Diagnostics;

pub(super) struct Segment<'a> {
    /// A literal, `*` or `**`.
    pub text: &'a str,
    /// The index of the variable that it is a part of.
    pub variable: Option<usize>,
    /// The parameter's. It is empty for a literal.
    pub name: String,
    /// Whether the name is from a resource's pattern.
    pub is_declared: bool,
}

impl Segment<'_> {
    pub fn is_wildcard(&self) -> bool {
        matches!(self.text, "*" | "**")
    }

    /// As OpenAPI writes it.
    pub fn spelled(&self) -> String {
        if self.is_wildcard() { format!("{{{}}}", self.name) } else { self.text.to_owned() }
    }
}

/// `template` is one that the layer serves, and `ways` lead to its variables.
pub(super) fn segments<'a>(
    api: &'a Api<'a>,
    patterns: &Patterns<'a>,
    method: &Method,
    template: &Template<'a>,
    ways: &[Vec<&'a Field>],
) -> Vec<Segment<'a>> {
    let package = api.pool.package_of(&method.site);
    let mut all = split(template.head, None);
    for ((index, variable), way) in template.variables.iter().enumerate().zip(ways) {
        let mut own = split(variable.segments, Some(index));
        let resource = resource_in(api, method, way);
        let ids: Vec<_> = resource.iter().flat_map(|it| &it.patterns).flat_map(ids_in).collect();
        let (is_whole, mut start) = (own.len() == 1, Vec::new());
        for segment in &mut own {
            start.push(if segment.is_wildcard() { "*" } else { segment.text });
            if !segment.is_wildcard() {
                continue;
            }
            let start = start.join("/");
            let of_resource = ids.iter().find(|(own, _)| *own == start).map(|(_, it)| it.as_str());
            let declared =
                of_resource.or_else(|| patterns.id(package, &start).filter(|_| !is_whole));
            let of_field = variable.field.rsplit('.').next().filter(|_| is_whole);
            segment.is_declared = declared.is_some();
            declared.or(of_field).unwrap_or_default().clone_into(&mut segment.name);
        }
        all.append(&mut own);
        all.append(&mut split(variable.after.unwrap_or_default(), None));
    }
    name_the_rest(&mut all);
    all
}

/// Without the verb.
fn split(text: &str, variable: Option<usize>) -> Vec<Segment<'_>> {
    let path = text.split(':').next().unwrap_or_default();
    let texts = path.split('/').filter(|it| !it.is_empty());
    texts.map(|text| Segment { text, variable, name: String::new(), is_declared: false }).collect()
}

/// The resource whose patterns start as the names in a variable do.
fn resource_in<'a>(
    api: &'a Api<'a>,
    method: &Method,
    way: &[&'a Field],
) -> Option<&'a Resource<'a>> {
    let (pool, (field, outer)) = (api.pool, way.split_last()?);
    let holder = outer.last().map_or(Some(&pool[method.input]), |it| pool.message_of(it))?;
    let package = pool.package_of(&method.site);
    let referent = referent(api, package, holder, field, &mut Diagnostics::muted(pool));
    referent.and_then(Referent::resource).or_else(|| {
        let flags = api.flags(holder.id).fields[field.index];
        let standard =
            api.methods.of(method).filter(|_| flags.has(Flags::TARGET.with(Flags::PARENT)));
        api.resources.lookup(package, standard?.resource_type?)
    })
}

/// An id with no name gets one from its collection, and no two keep the same.
fn name_the_rest(segments: &mut [Segment<'_>]) {
    let (mut taken, mut collection) = (HashSet::new(), String::new());
    for segment in segments {
        if !segment.is_wildcard() {
            collection = segment.text.to_snake_case();
            continue;
        }
        let collection = std::mem::take(&mut collection);
        let wanted = match (segment.name.as_str(), collection.as_str()) {
            ("", "") => "segment".to_owned(),
            ("", _) => format!("{collection}_id"),
            (name, _) => name.to_owned(),
        };
        let mut count = 1;
        segment.name.clone_from(&wanted);
        while !taken.insert(segment.name.clone()) {
            count += 1;
            segment.name = format!("{wanted}_{count}");
        }
    }
}
