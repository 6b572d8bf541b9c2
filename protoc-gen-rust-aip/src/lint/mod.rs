//! Checks the requested files against the API design rules.

mod behaviors;
mod custom;
mod fields;
mod files;
mod hierarchy;
mod http;
mod messages;
mod paging;
pub(crate) mod patterns;
mod resources;
mod rpc;
pub(crate) mod rules;
mod standard;
mod words;

use self::rpc::Rpc;
use self::rules::Rule;
use crate::api::Api;
use crate::descriptors::{Field, File, Message, Pool, Site};
use crate::diagnostics::{Diagnostics, Severity};
use crate::options::Lint;

/// A comment that holds this silences its element (AIP-200).
const NOT_PRECEDENT: &[u8] = b"aip.dev/not-precedent";

pub(crate) fn check(api: &Api<'_>, diagnostics: &mut Diagnostics<'_>) {
    let severity = match api.options.lint {
        Lint::Off => return,
        Lint::Warn => Severity::Warning,
        Lint::Deny => Severity::Error,
    };
    let mut linter = Linter { api, pool: api.pool, findings: Vec::new() };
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
            let rpc = Rpc::new(api, method);
            for group in [standard::check, paging::check, http::check, custom::check] {
                group(&mut linter, &rpc);
            }
        }
    }
    for Finding { element, cause, fix } in linter.findings {
        diagnostics.report(severity, &element.site, &element.name, cause, fix);
    }
}

/// What a finding is about.
#[derive(Clone)]
struct Element {
    site: Site,
    name: String,
}

impl Element {
    fn new(site: &Site, name: &str) -> Self {
        Self { site: site.clone(), name: name.to_owned() }
    }

    fn message(message: &Message) -> Self {
        Self::new(&message.site, &message.full_name)
    }

    fn field(message: &Message, field: &Field) -> Self {
        Self { site: message.field_site(field), name: message.field_full_name(field) }
    }
}

struct Finding {
    element: Element,
    cause: String,
    fix: String,
}

struct Linter<'a> {
    api: &'a Api<'a>,
    pool: &'a Pool,
    findings: Vec<Finding>,
}

impl<'a> Linter<'a> {
    /// The files to check.
    fn files(&self) -> impl Iterator<Item = &'a File> + use<'a> {
        self.pool.files().iter().filter(|file| file.requested)
    }

    fn messages(&self) -> impl Iterator<Item = &'a Message> + use<'a> {
        let pool = self.pool;
        self.files().flat_map(|file| pool.messages_in(file))
    }

    /// Without the deprecated ones: deprecating a field is the only way to be rid of it.
    fn fields(&self) -> impl Iterator<Item = (&'a Message, &'a Field)> + use<'a> {
        let fields =
            |message: &'a Message| message.fields.iter().map(move |field| (message, field));
        self.messages().flat_map(fields).filter(|(_, field)| !field.deprecated)
    }

    /// The comments before and after an element, or `None` without source info.
    fn comments(&self, site: &Site) -> Option<[&'a [u8]; 2]> {
        let location = self.pool[site.file].source.location(&site.path)?;
        Some([&location.leading_comments, &location.trailing_comments])
    }

    fn is_silenced(&self, site: &Site) -> bool {
        let mut comments = self.comments(site).into_iter().flatten();
        comments.any(|text| text.windows(NOT_PRECEDENT.len()).any(|part| part == NOT_PRECEDENT))
    }

    fn report(
        &mut self,
        rule: Rule,
        element: &Element,
        cause: impl Into<String>,
        fix: impl Into<String>,
    ) {
        if self.pool[element.site.file].requested
            && !self.api.options.lint_skip.iter().any(|skipped| skipped == rule.id)
            && !self.is_silenced(&element.site)
        {
            let fix = format!("{} [{}, AIP-{}]", fix.into(), rule.id, rule.aip);
            self.findings.push(Finding { element: element.clone(), cause: cause.into(), fix });
        }
    }
}

fn rename_to(name: &str) -> String {
    format!("rename it to `{name}`")
}
