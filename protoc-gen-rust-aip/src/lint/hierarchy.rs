//! How resources relate to their methods and to each other (AIP-121).

use std::collections::{HashMap, HashSet};

use heck::ToUpperCamelCase;

use super::element::Element;
use super::linter::Linter;
use super::patterns::outline;
use super::{rules, words};
use crate::api::methods::Verb;
use crate::api::operations;
use crate::api::patterns::Pattern;
use crate::api::resources::{Resource, service_of};
use crate::descriptors::{Field, MessageId};

pub(super) fn check(linter: &mut Linter<'_>) {
    check_methods(linter);
    check_cycles(linter);
}

fn check_methods(linter: &mut Linter<'_>) {
    let (api, pool) = (linter.api, linter.pool);
    // A misshapen Get or List counts here, since it has findings of its own.
    let (mut got, mut listed) = (HashSet::<MessageId>::new(), HashSet::new());
    // By package: the services of the resources that its RPCs return.
    let mut served: HashMap<&str, HashSet<&str>> = HashMap::new();
    for method in pool.methods() {
        let response = operations::response_of(api.pool, method).unwrap_or(&pool[method.output]);
        let held = response.fields.iter().filter_map(Field::message);
        let returned =
            held.clone().chain([response.id]).filter_map(|id| api.resources.of_message(id));
        let services = returned.map(|resource| service_of(resource.type_name));
        served.entry(pool.package_of(&method.site)).or_default().extend(services);
        match Verb::of(&method.name) {
            Some((Verb::Get, _)) if response.resource.is_some() => got.extend([response.id]),
            Some((Verb::Get, _)) => got.extend(held),
            Some((Verb::List, _)) => listed.extend(held),
            _ => {}
        }
    }
    let mut services_in: HashMap<&str, Vec<_>> = HashMap::new();
    for file in pool.files() {
        let sites = file.services.iter().map(|service| &service.site);
        services_in.entry(&file.package).or_default().extend(sites);
    }
    for message in linter.messages() {
        let package = pool.package_of(&message.site);
        // Without an RPC in sight, the methods may be in a file that this run was not given.
        let (Some(own), Some(services)) =
            (api.resources.of_message(message.id), served.get(package))
        else {
            continue;
        };
        // Another service's resource has its methods there.
        if !services.is_empty() && !services.contains(service_of(own.type_name)) {
            continue;
        }
        let element = Element::message(message).or_at(services_in[package].iter().copied());
        if !got.contains(&message.id) {
            let fix = format!("add `Get{}`", message.name);
            linter.report(rules::RESOURCE_GET, &element, "the resource has no Get method", fix);
        }
        let resource = api.resources.lookup(package, own.type_name);
        let is_single =
            resource.is_none_or(|found| found.patterns.iter().all(Pattern::is_singleton));
        if !is_single && !listed.contains(&message.id) {
            let fix = match message.resource.as_ref().map(|found| found.plural.as_str()) {
                Some(plural) if words::is_lower_camel(plural) => {
                    format!("add `List{}`", plural.to_upper_camel_case())
                }
                _ => "add one".to_owned(),
            };
            linter.report(rules::RESOURCE_LIST, &element, "the resource has no List method", fix);
        }
    }
}

/// For each resource, the indexes of its parents in its own package.
fn parents(resources: &[Resource<'_>]) -> Vec<Vec<usize>> {
    // A parent is known by its whole pattern or, failing that, by its collection and variable.
    let keys = |text: &str| {
        let own_part = text.rmatch_indices('/').nth(1).map_or(text, |(at, _)| &text[at + 1..]);
        [outline(text), own_part.to_owned()]
    };
    // `None` where several resources share a key.
    let mut owners = HashMap::new();
    for (index, resource) in resources.iter().enumerate() {
        for key in resource.patterns.iter().flat_map(|pattern| keys(&pattern.text)) {
            let owner = owners.entry((resource.package, key)).or_insert(Some(index));
            *owner = owner.filter(|&earlier| earlier == index);
        }
    }
    let parents_of = |resource: &Resource<'_>| {
        let owner = |key| owners.get(&(resource.package, key)).copied();
        let nested = resource.patterns.iter().filter(|pattern| pattern.is_nested());
        nested.filter_map(|own| keys(&own.parent().text).into_iter().find_map(owner)?).collect()
    };
    resources.iter().map(parents_of).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Due,
    Open,
    Done,
}

/// Depth first, with a stack of its own because a chain of parents can be long.
fn check_cycles(linter: &mut Linter<'_>) {
    let resources = linter.api.resources.all();
    let mut parents = parents(resources);
    let mut visits = vec![Visit::Due; resources.len()];
    for start in 0..resources.len() {
        let mut path = vec![start];
        while let Some(&child) = path.last() {
            visits[child] = Visit::Open;
            match parents[child].pop() {
                Some(parent) if visits[parent] == Visit::Due => path.push(parent),
                Some(parent) if visits[parent] == Visit::Open => {
                    report_cycle(linter, &resources[child], &resources[parent]);
                }
                Some(_) => {}
                None => {
                    visits[child] = Visit::Done;
                    path.pop();
                }
            }
        }
    }
}

fn report_cycle(linter: &mut Linter<'_>, child: &Resource<'_>, parent: &Resource<'_>) {
    if let Some(declaration) = child.declarations.first() {
        let element = Element::new(&declaration.site, declaration.element());
        let cause = format!("it is its own ancestor, through its parent {}", parent.type_name);
        let fix = "drop a pattern, and express that relation with a reference";
        linter.report(rules::RESOURCE_PARENT_CYCLE, &element, cause, fix);
    }
}
