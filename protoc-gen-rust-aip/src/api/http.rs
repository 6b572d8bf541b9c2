//! Each RPC's `google.api.http` bindings, parsed once (AIP-127).

use std::collections::HashMap;

use super::template::Template;
use crate::descriptors::{Method, Pool, Site};

pub(crate) struct Binding<'a> {
    /// In lower case, unless it is a custom one.
    pub verb: &'a str,
    /// As it is written, even if it is malformed.
    pub path: Template<'a>,
    pub body: &'a str,
    pub response_body: &'a str,
    pub is_additional: bool,
}

impl<'a> Binding<'a> {
    /// `None` unless it starts with a slash and its braces pair up.
    pub fn sound_path(&self) -> Option<&Template<'a>> {
        Some(&self.path).filter(|path| path.head.starts_with('/') && path.has_paired_braces())
    }

    /// The name of the field that is sent in place of the whole response.
    pub fn response_field(&self) -> Option<&'a str> {
        Some(self.response_body).filter(|name| !matches!(*name, "" | "*"))
    }
}

pub(crate) struct Http<'a> {
    by_method: HashMap<&'a Site, Vec<Binding<'a>>>,
}

impl<'a> Http<'a> {
    pub fn collect(pool: &'a Pool) -> Self {
        let by_method = pool.methods().filter_map(|method| {
            let rules = method.options.http.as_ref()?.bindings().enumerate();
            let bindings = rules.filter_map(|(index, rule)| {
                let (verb, path) = rule.verb_and_path()?;
                let path = Template::parse(path);
                let (body, response_body) = (&rule.body, &rule.response_body);
                Some(Binding { verb, path, body, response_body, is_additional: index > 0 })
            });
            Some((&method.site, bindings.collect()))
        });
        Self { by_method: by_method.collect() }
    }

    /// The main binding, then the additional ones, without any that has no path.
    pub fn bindings(&self, method: &Method) -> &[Binding<'a>] {
        self.by_method.get(&method.site).map_or(&[], Vec::as_slice)
    }

    pub fn main_binding(&self, method: &Method) -> Option<&Binding<'a>> {
        self.bindings(method).first().filter(|binding| !binding.is_additional)
    }

    /// What follows the `:` in the path of the main binding.
    pub fn custom_verb(&self, method: &Method) -> Option<&'a str> {
        self.main_binding(method)?.sound_path()?.custom_verb()
    }
}
