//! What every rule works with: the elements to check, and a place to report findings.

use super::element::Element;
use super::rules::Rule;
use super::silence::Silences;
use crate::api::Api;
use crate::descriptors::{Field, File, Message, Pool, Site};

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
    silences: Silences<'a>,
}

impl<'a> Linter<'a> {
    pub fn new(api: &'a Api<'a>) -> Self {
        Self { api, pool: api.pool, findings: Vec::new(), silences: Silences::new(api.pool) }
    }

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

    pub fn is_silenced(&mut self, rule: Rule, element: &Element) -> bool {
        self.silences.cover(rule, element)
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
            && !self.is_silenced(rule, element)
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

/// The fix that offers `name` or, where no sound one is known, gives `advice`.
pub(super) fn rename_or(name: Option<String>, advice: &str) -> String {
    name.map_or_else(|| advice.to_owned(), |name| format!("rename it to `{name}`"))
}
