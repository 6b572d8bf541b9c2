//! One document: its settings, its paths and its components.

use serde_json::{Map, Value, json};

use super::comments::{comment, described};
use super::operation::operation;
use super::routes::{routes, service_label};
use super::schemas::Schemas;
use super::shared;
use crate::api::Api;
use crate::descriptors::Service;
use crate::diagnostics::Diagnostics;
use crate::options::security_scheme;

/// `services` are not empty.
pub(super) fn document<'a>(
    mut schemas: Schemas<'_, 'a>,
    package: &str,
    services: &[&'a Service],
    diagnostics: &mut Diagnostics<'_>,
) -> String {
    let api = schemas.api;
    let is_bound = |service: &&Service| service.methods.iter().any(|it| it.options.http.is_some());
    let bound: Vec<_> = services.iter().copied().filter(is_bound).collect();
    if let ([], [first, ..]) = (&bound[..], services) {
        let cause = "no RPC of its package has a binding, so the OpenAPI document has no paths";
        diagnostics.warn(&first.site, &first.full_name, cause, "add `google.api.http` options");
    }

    let mut document = settings(api, package);
    document["paths"] = json!({});
    for route in routes(api, schemas.patterns, package, &bound, diagnostics) {
        document["paths"][&route.path][&route.verb] = operation(&mut schemas, &route, diagnostics);
    }
    let tags = bound.iter().map(|service| {
        let tag = json!({"name": service_label(api, package, service)});
        described(tag, comment(api.pool, &service.site))
    });
    document["tags"] = tags.collect();
    let components = &mut document["components"];
    components["schemas"] = schemas.into_components().into();
    shared::add_to(components);

    // Another crate in the user's build may have made serde_json keep the order of insertion.
    document.sort_all_objects();
    format!("{document:#}\n")
}

fn settings(api: &Api<'_>, package: &str) -> Value {
    let settings = &api.options.openapi;
    let title =
        settings.title.as_deref().unwrap_or(if package.is_empty() { "API" } else { package });
    let version = settings.version.as_deref().or_else(|| version_in(package));
    let mut document = json!({
        "openapi": "3.1.0",
        "info": {"title": title, "version": version.unwrap_or("unversioned")},
    });
    if !settings.servers.is_empty() {
        // Each path starts with a slash, and the layer does not take two.
        let bases = settings.servers.iter().map(|url| url.trim_end_matches('/'));
        let servers = bases.map(|url| json!({"url": if url.is_empty() { "/" } else { url }}));
        document["servers"] = servers.collect();
    }
    let schemes: Map<_, _> = (settings.security.iter())
        .filter_map(|(name, scheme)| Some((name.clone(), security_scheme(scheme).ok()?)))
        .collect();
    if !schemes.is_empty() {
        let mut names: Vec<_> = schemes.keys().collect();
        names.sort();
        document["security"] = names.into_iter().map(|name| json!({name: []})).collect();
        document["components"]["securitySchemes"] = schemes.into();
    }
    document
}

/// Such as `v1` or `v2beta1`.
fn version_in(package: &str) -> Option<&str> {
    let is_version = |part: &&str| {
        part.strip_prefix('v').is_some_and(|rest| rest.starts_with(|it: char| it.is_ascii_digit()))
    };
    package.rsplit('.').find(is_version)
}
