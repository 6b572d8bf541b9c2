//! The names of the modules that each service has.

use std::collections::HashSet;

use super::rust::Ident;
use crate::api::Api;
use crate::descriptors::{File, Message, Service, Shape};
use crate::diagnostics::Diagnostics;

/// The modules that prost and the user put in that of a package.
pub(super) struct Modules(HashSet<Ident>);

impl Modules {
    pub fn of(api: &Api<'_>, package: &str, files: &[&File]) -> Self {
        let has_module = |message: &&Message| {
            let shapes = || message.fields.iter().map(|field| field.shape);
            let map_entries = shapes().filter(|shape| matches!(shape, Shape::Map(_))).count();
            message.nested_names.len() > map_entries
                || shapes().any(|shape| matches!(shape, Shape::Oneof(_)))
        };
        let messages = files.iter().flat_map(|file| api.pool.messages_in(file));
        let of_messages = messages.filter(|message| message.parent.is_none()).filter(has_module);
        let prefix = if package.is_empty() { String::new() } else { format!("{package}.") };
        let of_packages = api
            .pool
            .files()
            .iter()
            .filter_map(|file| file.package.strip_prefix(&prefix)?.split('.').next());
        let names = of_messages.map(|message| &*message.name).chain(of_packages);
        Self(names.map(Ident::snake).collect())
    }

    /// [`module`], unless that is taken.
    pub fn free(
        &self,
        service: &Service,
        suffix: &str,
        diagnostics: &mut Diagnostics<'_>,
    ) -> Ident {
        let name = module(service, suffix);
        if !self.0.contains(&name) {
            return name;
        }
        let cause = format!(
            "a message or a package has the module `{name}`, so this service's is `{name}_`"
        );
        let fix = "use it by that name, or rename one of the two";
        diagnostics.warn(&service.site, &service.full_name, cause, fix);
        name.with_underscore()
    }
}

/// As tonic-build names a service's modules: a break before every capital, unlike prost's snake case.
pub(super) fn module(service: &Service, suffix: &str) -> Ident {
    let mut stem = String::new();
    for letter in Ident::camel(&service.name).as_str().chars() {
        if letter.is_ascii_uppercase() && !stem.is_empty() {
            stem.push('_');
        }
        stem.push(letter.to_ascii_lowercase());
    }
    Ident::new(format!("{stem}_{suffix}"))
}
