//! The resources that a request declares, and the lookup of a type from a package.

use std::collections::{BTreeSet, HashMap, HashSet};

use heck::ToUpperCamelCase;

use super::name_field::name_field;
use super::patterns::Pattern;
use super::words::is_invisible;
use crate::descriptors::{Field, FileId, Message, MessageId, Pool, Site, raw};
use crate::diagnostics::{Diagnostics, Severity};
use crate::options::Options;
use crate::suggest::nearest;

/// Types that APIs refer to without declaring or importing them.
const COMMON: [(&str, &str); 5] = [
    ("cloudresourcemanager.googleapis.com/Project", "projects/{project}"),
    ("cloudresourcemanager.googleapis.com/Organization", "organizations/{organization}"),
    ("cloudresourcemanager.googleapis.com/Folder", "folders/{folder}"),
    ("cloudbilling.googleapis.com/BillingAccount", "billingAccounts/{billing_account}"),
    ("locations.googleapis.com/Location", "projects/{project}/locations/{location}"),
];

/// All of one package's declarations of one type, merged.
pub(crate) struct Resource<'a> {
    /// `service/Kind`.
    pub type_name: &'a str,
    /// `None` for the common types.
    pub package: Option<&'a str>,
    pub patterns: Vec<Pattern>,
    /// In file-name order.
    pub declarations: Vec<Declaration<'a>>,
    /// Some declaration is malformed.
    pub is_broken: bool,
}

pub(crate) struct Declaration<'a> {
    pub site: Site,
    /// `None` for a file's `resource_definition`.
    pub message: Option<&'a Message>,
    pub annotation: &'a raw::Resource,
}

impl<'a> Declaration<'a> {
    /// Empty only for a definition without a type.
    fn type_name(&self) -> &'a str {
        let implied = self.message.and_then(|message| message.implied_type.as_deref());
        implied.unwrap_or(&self.annotation.r#type)
    }

    /// What diagnostics call it.
    pub fn element(&self) -> &'a str {
        match self.message {
            Some(message) => &message.full_name,
            None if self.annotation.r#type.is_empty() => "google.api.resource_definition",
            None => &self.annotation.r#type,
        }
    }
}

impl<'a> Resource<'a> {
    pub fn service(&self) -> &'a str {
        service_of(self.type_name)
    }

    /// In upper camel case.
    pub fn kind(&self) -> String {
        kind_of(self.type_name)
    }

    /// The messages that declare it.
    pub fn messages(&self) -> impl Iterator<Item = &'a Message> {
        self.declarations.iter().filter_map(|declaration| declaration.message)
    }

    pub fn is_on_message(&self) -> bool {
        self.messages().next().is_some()
    }

    /// Whether its patterns are known, all of them.
    pub fn has_name_type(&self) -> bool {
        !self.is_broken && !self.patterns.is_empty()
    }

    /// Whether no name of it has a parent.
    pub fn is_top_level(&self) -> bool {
        self.has_name_type() && !self.has_parent() && !self.patterns.iter().any(Pattern::is_any)
    }

    /// Whether it has a type for its parents' names.
    pub fn has_parent(&self) -> bool {
        self.patterns.iter().any(Pattern::is_nested)
    }
}

pub(crate) fn service_of(type_name: &str) -> &str {
    type_name.split('/').next().unwrap_or_default()
}

pub(crate) fn kind_of(type_name: &str) -> String {
    type_name.rsplit('/').next().unwrap_or_default().to_upper_camel_case()
}

/// A message that is a resource and has a name field.
#[derive(Clone, Copy)]
pub(crate) struct ResourceMessage<'a> {
    pub type_name: &'a str,
    pub name_field: &'a Field,
}

pub(crate) struct Resources<'a> {
    all: Vec<Resource<'a>>,
    by_type: HashMap<&'a str, Vec<usize>>,
    messages: HashMap<MessageId, ResourceMessage<'a>>,
    /// By package: the files that it imports, at any distance.
    imports: HashMap<&'a str, HashSet<FileId>>,
}

impl<'a> Resources<'a> {
    /// Reports the faults of the packages in `run`.
    pub fn collect(
        pool: &'a Pool,
        run: &BTreeSet<&str>,
        options: &Options,
        diagnostics: &mut Diagnostics<'a>,
    ) -> Self {
        let mut resources = Self {
            all: Vec::new(),
            by_type: HashMap::new(),
            messages: HashMap::new(),
            imports: imports_by_package(pool),
        };
        let mut unreported = Diagnostics::muted(pool);
        for file in pool.files() {
            let diagnostics = if run.contains(file.package.as_str()) {
                &mut *diagnostics
            } else {
                &mut unreported
            };
            for (index, annotation) in file.resource_definitions.iter().enumerate() {
                let declaration = Declaration {
                    site: file.resource_definition_site(index),
                    message: None,
                    annotation,
                };
                resources.declare(&file.package, declaration, diagnostics);
            }
            for message in pool.messages_in(file) {
                let Some(annotation) = message.resource.as_deref() else { continue };
                let declaration =
                    Declaration { site: message.site.clone(), message: Some(message), annotation };
                let type_name = declaration.type_name();
                resources.declare(&file.package, declaration, diagnostics);
                if let Some(name_field) = name_field(message, annotation, options, diagnostics) {
                    resources
                        .messages
                        .insert(message.id, ResourceMessage { type_name, name_field });
                }
            }
        }
        for (type_name, pattern) in COMMON {
            resources.entry(None, type_name).patterns.extend(Pattern::parse(pattern));
        }
        resources.check_patterns(diagnostics);
        check_renames(&resources, options, diagnostics);
        resources
    }

    fn entry(&mut self, package: Option<&'a str>, type_name: &'a str) -> &mut Resource<'a> {
        let same_type = self.by_type.entry(type_name).or_default();
        let index = same_type
            .iter()
            .copied()
            .find(|&index| self.all[index].package == package)
            .unwrap_or_else(|| {
                same_type.push(self.all.len());
                self.all.push(Resource {
                    type_name,
                    package,
                    patterns: Vec::new(),
                    declarations: Vec::new(),
                    is_broken: false,
                });
                self.all.len() - 1
            });
        &mut self.all[index]
    }

    fn declare(
        &mut self,
        package: &'a str,
        declaration: Declaration<'a>,
        diagnostics: &mut Diagnostics<'a>,
    ) {
        let (annotation, element) = (declaration.annotation, declaration.element());
        let type_name = declaration.type_name();
        if annotation.r#type.is_empty() && diagnostics.is_users(&declaration.site) {
            let cause = match type_name {
                "" => "the definition has no type, so it is ignored".to_owned(),
                _ => format!("the resource has no type, so it gets {type_name:?}"),
            };
            let fix = "add one, such as `type: \"library.example.com/Book\"`";
            diagnostics.warn(&declaration.site, element, cause, fix);
        }
        if type_name.is_empty() {
            return;
        }
        let mut is_sound = true;
        let mut error = |cause: String, fix: &str| {
            diagnostics.malformed(&declaration.site, element, &cause, "there is no name type", fix);
            is_sound = false;
        };
        if !is_type_name(type_name) {
            let fix = "write the service, `/` and a Kind of ASCII letters and digits, such as \"library.example.com/Book\"";
            error(format!("the resource type {type_name:?} is not `service/Kind`"), fix);
        }
        let parse = |text| {
            Pattern::parse(text)
                .map_err(|fault| error(format!("the pattern {text:?} {}", fault.cause), fault.fix))
                .ok()
        };
        let patterns: Vec<Pattern> =
            annotation.pattern.iter().map(String::as_str).filter_map(parse).collect();

        let resource = self.entry(Some(package), type_name);
        resource.is_broken |= !is_sound;
        if !resource.is_broken
            && !resource.patterns.iter().zip(&patterns).all(|(earlier, ours)| earlier == ours)
        {
            let cause = format!(
                "{} is declared earlier in this package with other patterns, and the two are merged",
                resource.type_name
            );
            diagnostics.warn(
                &declaration.site,
                element,
                cause,
                "declare it once, or list the patterns in the same order",
            );
        }
        let mut known: HashSet<String> =
            resource.patterns.iter().map(|pattern| pattern.text.clone()).collect();
        resource
            .patterns
            .extend(patterns.into_iter().filter(|pattern| known.insert(pattern.text.clone())));
        resource.declarations.push(declaration);
    }

    /// One declaration may leave the patterns to another, so this waits for all of them.
    fn check_patterns(&self, diagnostics: &mut Diagnostics<'_>) {
        for resource in &self.all {
            let found = resource.package.and_then(|home| self.lookup(home, resource.type_name));
            if !resource.is_broken
                && found.is_some_and(|found| found.patterns.is_empty())
                && let Some(declaration) =
                    resource.declarations.iter().find(|one| diagnostics.is_users(&one.site))
            {
                diagnostics.warn(
                    &declaration.site,
                    declaration.element(),
                    "the resource has no pattern, so there is no name type",
                    "add one, such as `pattern: \"shelves/{shelf}\"`",
                );
            }
        }
    }

    /// In the order of their first declarations, then the common ones.
    pub fn all(&self) -> &[Resource<'a>] {
        &self.all
    }

    pub fn of_message(&self, message: MessageId) -> Option<ResourceMessage<'a>> {
        self.messages.get(&message).copied()
    }

    pub fn imports_file(&self, package: &str, file: FileId) -> bool {
        self.imports.get(package).is_some_and(|imports| imports.contains(&file))
    }

    pub fn is_imported(&self, package: &str, resource: &Resource<'_>) -> bool {
        let mut files = resource.declarations.iter().map(|declaration| declaration.site.file);
        files.any(|file| self.imports_file(package, file))
    }

    /// Looks in the package, in what it imports, among the common types, and then anywhere.
    pub fn lookup(&self, package: &str, type_name: &str) -> Option<&Resource<'a>> {
        self.candidates(type_name).min_by_key(|resource| self.rank(package, resource))
    }

    /// What `package` would get for the type of `chosen` if that were not declared, unless it is out
    /// of sight.
    pub fn hidden_by(&self, package: &str, chosen: &Resource<'_>) -> Option<&Resource<'a>> {
        let others =
            self.candidates(chosen.type_name).filter(|other| other.package != chosen.package);
        let next = others.min_by_key(|other| self.rank(package, other));
        next.filter(|next| self.rank(package, next).0 <= Distance::Common)
    }

    fn candidates(&self, type_name: &str) -> impl Iterator<Item = &Resource<'a>> {
        self.by_type.get(type_name).into_iter().flatten().map(|&index| &self.all[index])
    }

    fn rank(&self, package: &str, resource: &Resource<'_>) -> (Distance, bool) {
        let distance = match resource.package {
            Some(home) if home == package && (resource.is_broken || resource.has_name_type()) => {
                Distance::Own
            }
            Some(_) if !resource.has_name_type() => Distance::Broken,
            Some(_) if self.is_imported(package, resource) => Distance::Imported,
            None => Distance::Common,
            Some(_) => Distance::Elsewhere,
        };
        (distance, !resource.is_on_message())
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Distance {
    Own,
    Imported,
    Common,
    Elsewhere,
    Broken,
}

fn is_type_name(text: &str) -> bool {
    let Some((service, kind)) = text.split_once('/') else { return false };
    !service.is_empty()
        && !service.contains(is_invisible)
        && kind
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.' | b'/'))
        && !kind_of(text).is_empty()
}

fn imports_by_package(pool: &Pool) -> HashMap<&str, HashSet<FileId>> {
    let mut imports: HashMap<&str, HashSet<FileId>> = HashMap::new();
    for file in pool.files() {
        let reached = imports.entry(&file.package).or_default();
        let mut pending = file.imports.clone();
        while let Some(next) = pending.pop() {
            if reached.insert(next) {
                pending.extend(&pool[next].imports);
            }
        }
    }
    imports
}

/// buf runs a plugin once for each folder, with the same options, so a type that is nowhere in
/// sight is an error only if it looks meant for these files.
fn check_renames(resources: &Resources<'_>, options: &Options, diagnostics: &mut Diagnostics<'_>) {
    let known = || resources.all().iter().map(|resource| resource.type_name);
    for (type_name, name) in
        options.renames.iter().filter(|(type_name, _)| known().all(|other| other != type_name))
    {
        let meant = nearest(type_name, known());
        let is_for_us =
            meant.is_some() || known().any(|other| service_of(other) == service_of(type_name));
        let fix = match meant {
            Some(meant) => format!("did you mean `rename={meant}={name}`?"),
            None => "write the `type` of a resource (buf shows a plugin other folders only with `strategy: all`)".to_owned(),
        };
        let severity = if is_for_us { Severity::Error } else { Severity::Warning };
        diagnostics.report_option(
            severity,
            &format!("rename={type_name}={name}"),
            "there is no such resource type",
            fix,
        );
    }
}
