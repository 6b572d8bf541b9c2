//! Which packages get a document, and whose services each has.

use std::collections::{BTreeMap, BTreeSet};

use super::document::document;
use super::required::Required;
use super::resources::Patterns;
use super::schemas::Schemas;
use crate::api::Api;
use crate::descriptors::Service;
use crate::diagnostics::{Diagnostics, Severity};
use crate::suggest::nearest;

type Services<'a> = BTreeMap<&'a str, Vec<&'a Service>>;

/// The text of each document, by package. As with the lint, a package that is only imported is left alone.
pub(crate) fn documents<'a>(
    api: &'a Api<'a>,
    diagnostics: &mut Diagnostics<'_>,
) -> BTreeMap<&'a str, String> {
    if !api.options.openapi.is_on {
        return BTreeMap::new();
    }
    let (mut services, mut requested) = (Services::new(), BTreeSet::new());
    for file in api.pool.files() {
        services.entry(&file.package).or_default().extend(&file.services);
        requested.extend(file.requested.then_some(file.package.as_str()));
    }
    let merged = merged(api, &services, &requested, diagnostics);
    let (required, patterns) = (Required::new(api), Patterns::new(api));
    let documents = requested.into_iter().filter_map(|package| {
        let packages = [&package].into_iter().chain(merged.get(package).into_iter().flatten());
        let services: Vec<_> = packages.flat_map(|it| &services[it]).copied().collect();
        let schemas = Schemas::new(api, &required, &patterns);
        (!services.is_empty())
            .then(|| (package, document(schemas, package, &services, diagnostics)))
    });
    documents.collect()
}

/// By package, the others that `openapi_merge` adds to its document.
fn merged<'a>(
    api: &Api<'a>,
    services: &Services<'a>,
    requested: &BTreeSet<&str>,
    diagnostics: &mut Diagnostics<'_>,
) -> BTreeMap<&'a str, BTreeSet<&'a str>> {
    let mut merged: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for (package, other) in &api.options.openapi.merges {
        let mut report = |severity, cause: String, unknown: &str| {
            let others = services.keys().copied().filter(|it| it != package && it != other);
            let meant = nearest(unknown, others).filter(|_| !services.contains_key(unknown));
            let meant =
                meant.map(|it| format!("did you mean `{it}`? If not, ")).unwrap_or_default();
            let fix = format!("{meant}list its protos in the same run (with buf, `strategy: all`)");
            let option = format!("openapi_merge={package}={other}");
            diagnostics.report_option(severity, &option, cause, fix);
        };
        if !requested.contains(package.as_str()) {
            // buf runs a plugin once for each folder, with the same options.
            report(
                Severity::Warning,
                format!("`{package}` is not being generated in this run"),
                package,
            );
        } else if services.get(other.as_str()).is_none_or(Vec::is_empty) {
            report(Severity::Error, format!("no service of `{other}` is among the protos"), other);
        } else {
            // Google's mixins, such as the Operations service, are there to be imported.
            if !requested.contains(other.as_str()) && !other.starts_with("google.") {
                let cause = format!(
                    "`{other}` is only imported, so its other files' services are left out"
                );
                report(Severity::Warning, cause, other);
            }
            merged.entry(package.as_str()).or_default().insert(other.as_str());
        }
    }
    merged
}
