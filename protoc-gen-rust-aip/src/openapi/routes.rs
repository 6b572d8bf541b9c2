//! Gives each binding a method and a path of its own, or warns that it has none.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;

use super::path_names::{Segment, segments};
use super::resources::Patterns;
use crate::api::http::Binding;
use crate::api::{Api, servable};
use crate::descriptors::{Field, Method, Service};
use crate::diagnostics::Diagnostics;

const VERBS: [&str; 8] = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

/// prost decodes no more levels of messages.
const MAX_DEPTH: usize = 100;

pub(super) struct Route<'a> {
    pub service: &'a Service,
    pub method: &'a Method,
    pub binding: &'a Binding<'a>,
    pub id: String,
    pub tag: &'a str,
    /// In lower case.
    pub verb: String,
    pub path: String,
    pub segments: Vec<Segment<'a>>,
    /// From the request to each variable's field.
    pub ways: Vec<Vec<&'a Field>>,
}

impl Route<'_> {
    /// Whether HTTP calls its method safe, so that the layer takes it for a read.
    pub fn is_read(&self) -> bool {
        matches!(self.verb.as_str(), "get" | "head" | "options" | "trace")
    }

    pub fn has_rest(&self) -> bool {
        self.segments.iter().any(|it| it.text == "**")
    }

    /// Says what the document lacks of it. The user cannot mend an import, and is not told.
    pub fn warn_of_part(&self, loss: &str, fix: &str, diagnostics: &mut Diagnostics<'_>) {
        let Self { method, binding, .. } = self;
        if diagnostics.is_users(&method.site) {
            let cause = format!("OpenAPI has only a part of {}, because {loss}", label(binding));
            diagnostics.warn(&method.site, &method.full_name, cause, fix);
        }
    }

    /// What OpenAPI tells paths apart by: the segments with `None` for a parameter, and the custom verb.
    fn shape(&self) -> (Vec<Option<Vec<u8>>>, Option<Vec<u8>>) {
        let decode = |text| percent_decode_str(text).collect();
        let segments = self.segments.iter().map(|it| (!it.is_wildcard()).then(|| decode(it.text)));
        (segments.collect(), self.binding.path.custom_verb().map(decode))
    }

    fn spell(&self) -> String {
        let segments: Vec<_> = self.segments.iter().map(Segment::spelled).collect();
        let verb = self.binding.path.custom_verb().map(|verb| format!(":{verb}"));
        format!("/{}{}", segments.join("/"), verb.unwrap_or_default())
    }
}

/// A service of the document's own package goes by its bare name.
pub(super) fn service_label<'a>(api: &Api<'_>, package: &str, service: &'a Service) -> &'a str {
    if api.pool.package_of(&service.site) == package { &service.name } else { &service.full_name }
}

pub(super) fn routes<'a>(
    api: &'a Api<'a>,
    patterns: &Patterns<'a>,
    package: &str,
    services: &[&'a Service],
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<Route<'a>> {
    let mut by_shape: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &service in services {
        let tag = service_label(api, package, service);
        for method in &service.methods {
            warn_of_unread(api, method, diagnostics);
            for (index, binding) in api.http.bindings(method).iter().enumerate() {
                let ways = match check(api, method, binding) {
                    Ok(ways) => ways,
                    Err((cause, fix)) => {
                        leave_out(method, binding, &cause, fix, diagnostics);
                        continue;
                    }
                };
                // No name in a proto has a dot or starts with a digit, so no two ids are the same.
                let number = if index == 0 { String::new() } else { format!(".{}", index + 1) };
                let route = Route {
                    id: format!("{tag}.{}{number}", method.name),
                    verb: binding.verb.to_ascii_lowercase(),
                    path: String::new(),
                    segments: segments(api, patterns, method, &binding.path, &ways),
                    service,
                    method,
                    binding,
                    tag,
                    ways,
                };
                by_shape.entry(route.shape()).or_default().push(route);
            }
        }
    }
    by_shape.into_values().flat_map(|alike| share_path(alike, diagnostics)).collect()
}

/// The ways to the variables of `binding`, or else why it cannot be an operation and what to do.
fn check<'a>(
    api: &Api<'a>,
    method: &Method,
    binding: &Binding<'_>,
) -> Result<Vec<Vec<&'a Field>>, (String, &'static str)> {
    let (pool, request) = (api.pool, &api.pool[method.input]);
    let in_path = servable::fault(pool, request, &binding.path).map(|it| format!("its path {it}"));
    if let Some(fault) = in_path.or_else(|| servable::body_fault(pool, method, binding)) {
        return Err((format!("the HTTP layer refuses it: {fault}"), "mend the binding"));
    }
    if !VERBS.iter().any(|verb| verb.eq_ignore_ascii_case(binding.verb)) {
        let cause = "OpenAPI 3.1 has no such method".to_owned();
        return Err((cause, "add a binding with one of HTTP's standard methods"));
    }
    let variables = binding.path.variables.iter();
    let ways: Vec<_> = variables.filter_map(|it| pool.fields_at(request, it.field)).collect();
    if ways.iter().any(|way| way.len() > MAX_DEPTH) {
        let cause = format!("a variable is over {MAX_DEPTH} messages deep, which prost refuses");
        return Err((cause, "mend the binding"));
    }
    Ok(ways)
}

/// OpenAPI allows one spelling of a shape, and one operation for each of its methods.
fn share_path<'a>(mut alike: Vec<Route<'a>>, diagnostics: &mut Diagnostics<'_>) -> Vec<Route<'a>> {
    // From the left, the layer prefers `*` to `**`.
    alike.sort_by_cached_key(|route| {
        route.segments.iter().map(|it| it.text == "**").collect::<Vec<_>>()
    });
    let mut kept: Vec<Route<'a>> = Vec::new();
    for route in alike {
        let Some(rival) = kept.iter().find(|it| it.verb == route.verb) else {
            kept.push(route);
            continue;
        };
        let parts =
            |it: &Route<'a>| (it.binding.path.text, it.binding.body, it.binding.response_body);
        // The layer passes over a repeat too.
        if !std::ptr::eq(rival.method, route.method) || parts(rival) != parts(&route) {
            let (name, binding) = (&rival.method.full_name, label(rival.binding));
            let cause = format!("{binding} of {name} has the same method and path there");
            let fix = "give it a path or a verb of its own";
            leave_out(route.method, route.binding, &cause, fix, diagnostics);
        }
    }

    let guesses = |route: &&Route<'_>| route.segments.iter().filter(|it| !it.is_declared).count();
    let Some(best) = kept.iter().min_by_key(guesses) else { return kept };
    let path = best.spell();
    let names: Vec<_> = best.segments.iter().map(|it| it.name.clone()).collect();
    for route in &mut kept {
        route.path.clone_from(&path);
        for (segment, name) in route.segments.iter_mut().zip(&names) {
            segment.name.clone_from(name);
        }
        if route.has_rest() {
            let loss = "a parameter is one segment, and `**` is any number of them";
            route.warn_of_part(loss, "write `*` if one is enough", diagnostics);
        }
    }
    kept
}

/// Of the rules that `api` has no binding for.
fn warn_of_unread(api: &Api<'_>, method: &Method, diagnostics: &mut Diagnostics<'_>) {
    let Some(rule) = &method.options.http else { return };
    let cause = if rule.bindings().count() > api.http.bindings(method).len() {
        "it has no method and path"
    } else if rule.additional_bindings.iter().any(|it| !it.additional_bindings.is_empty()) {
        "it is inside an additional binding"
    } else {
        return;
    };
    let cause = format!("OpenAPI leaves out a binding, because the HTTP layer refuses it: {cause}");
    diagnostics.warn(&method.site, &method.full_name, cause, "mend the binding");
}

fn leave_out(
    method: &Method,
    binding: &Binding<'_>,
    cause: &str,
    fix: &str,
    diagnostics: &mut Diagnostics<'_>,
) {
    let cause = format!("OpenAPI leaves out {}, because {cause}", label(binding));
    diagnostics.warn(&method.site, &method.full_name, cause, fix);
}

fn label(binding: &Binding<'_>) -> String {
    format!("{} {:?}", binding.verb.to_ascii_uppercase(), binding.path.text)
}
