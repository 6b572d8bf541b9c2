//! Checks the requested files against the API design rules. It reads `api`, never `model`.
//!
//! `rules` lists the rules. `linter` collects their findings, each on an `element`, unless a comment
//! that `silence` reads covers it. `allowances` then eases them for APIs in other styles. `rpc`,
//! `words` and `times` hold what the rules know of methods and of English. Each of the other modules
//! checks one group of rules.

mod allowances;
mod behaviors;
mod companions;
mod custom;
mod element;
mod fields;
mod files;
mod hierarchy;
mod http;
mod linter;
mod messages;
mod paging;
mod patterns;
mod resources;
mod rpc;
pub(crate) mod rules;
mod silence;
mod standard;
mod times;
mod words;

use self::linter::{Finding, Linter};
use self::rpc::Rpc;
use crate::api::Api;
use crate::diagnostics::{Diagnostics, Severity};
use crate::options::Lint;

pub(crate) fn check(api: &Api<'_>, diagnostics: &mut Diagnostics<'_>) {
    let options = api.options;
    if options.lint == Lint::Off {
        return;
    }
    let mut linter = Linter::new(api);
    let groups = [
        files::check,
        resources::check,
        patterns::check,
        hierarchy::check,
        fields::check,
        messages::check,
        behaviors::check,
    ];
    for group in groups {
        group(&mut linter);
    }
    for service in linter.files().flat_map(|file| &file.services) {
        custom::check_synonyms(&mut linter, service);
        for method in service.methods.iter().filter(|method| !method.options.deprecated) {
            let rpc = Rpc::new(api, service, method);
            let earlier = linter.findings.len();
            for group in
                [standard::check, companions::check, paging::check, http::check, custom::check]
            {
                group(&mut linter, &rpc);
            }
            let mut own = linter.findings.split_off(earlier);
            allowances::for_method(api, &rpc, &mut own);
            linter.findings.append(&mut own);
        }
    }
    allowances::for_packages(api, &mut linter.findings);
    for Finding { rule, element, cause, fix } in linter.findings {
        let is_denied = options.lint == Lint::Deny && rule.set <= options.lint_rule_set;
        let severity = if is_denied { Severity::Error } else { Severity::Warning };
        diagnostics.report(severity, &element.site, &element.name, cause, fix);
    }
}
