//! What every rule works with: the elements to check, and a place to report findings.

use super::rules::Rule;
use crate::api::Api;
use crate::descriptors::{Field, File, Message, Pool, Site};

/// A comment that holds this silences its element (AIP-200).
const NOT_PRECEDENT: &[u8] = b"aip.dev/not-precedent";

/// What a finding is about.
#[derive(Clone)]
pub(super) struct Element {
    pub site: Site,
    pub name: String,
}

impl Element {
    pub fn new(site: &Site, name: &str) -> Self {
        Self { site: site.clone(), name: name.to_owned() }
    }

    pub fn message(message: &Message) -> Self {
        Self::new(&message.site, &message.full_name)
    }

    pub fn field(message: &Message, field: &Field) -> Self {
        Self { site: message.field_site(field), name: message.field_full_name(field) }
    }
}

pub(super) struct Finding {
    pub rule: Rule,
    pub element: Element,
    pub cause: String,
    pub fix: String,
}

pub(super) struct Linter<'a> {
    pub api: &'a Api<'a>,
    pub pool: &'a Pool,
    pub findings: Vec<Finding>,
}

impl<'a> Linter<'a> {
    /// The files to check.
    pub fn files(&self) -> impl Iterator<Item = &'a File> + use<'a> {
        self.pool.files().iter().filter(|file| file.requested)
    }

    pub fn messages(&self) -> impl Iterator<Item = &'a Message> + use<'a> {
        let pool = self.pool;
        self.files().flat_map(|file| pool.messages_in(file))
    }

    /// Without the deprecated ones: deprecating a field is the only way to be rid of it.
    pub fn fields(&self) -> impl Iterator<Item = (&'a Message, &'a Field)> + use<'a> {
        let fields =
            |message: &'a Message| message.fields.iter().map(move |field| (message, field));
        self.messages().flat_map(fields).filter(|(_, field)| !field.deprecated)
    }

    /// The comments before and after an element, or `None` without source info.
    pub fn comments(&self, site: &Site) -> Option<[&'a [u8]; 2]> {
        let location = self.pool[site.file].source.location(&site.path)?;
        Some([&location.leading_comments, &location.trailing_comments])
    }

    pub fn is_silenced(&self, site: &Site) -> bool {
        let mut comments = self.comments(site).into_iter().flatten();
        comments.any(|text| text.windows(NOT_PRECEDENT.len()).any(|part| part == NOT_PRECEDENT))
    }

    pub fn report(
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
            self.findings.push(Finding {
                rule,
                element: element.clone(),
                cause: cause.into(),
                fix,
            });
        }
    }
}

pub(super) fn rename_to(name: &str) -> String {
    format!("rename it to `{name}`")
}
