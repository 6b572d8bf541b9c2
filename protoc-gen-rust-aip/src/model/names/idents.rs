//! Chooses the identifiers of a package's name types.

use std::collections::{BTreeMap, HashMap, HashSet};

use heck::ToUpperCamelCase;

use crate::api::Api;
use crate::api::references::Referent;
use crate::api::resources::Resource;
use crate::descriptors::{File, Site};
use crate::diagnostics::{Diagnostics, Severity};
use crate::model::rust::{Ident, TypePath};

/// A resource that a package needs a name type for, and the first element that needs it.
pub(in crate::model) struct Carried<'a> {
    pub resource: &'a Resource<'a>,
    pub site: Site,
    pub element: String,
}

pub(in crate::model) struct Idents {
    pub name: Ident,
    pub parent: Option<Ident>,
}

/// By resource type.
pub(in crate::model) struct NameIdents<'a>(HashMap<&'a str, Idents>);

impl NameIdents<'_> {
    pub fn of(&self, type_name: &str) -> Option<&Idents> {
        self.0.get(type_name)
    }

    pub fn type_of(&self, referent: Referent<'_>) -> TypePath {
        let ident = match referent {
            Referent::Name(resource) => self.of(resource.type_name).map(|idents| &idents.name),
            Referent::ParentOf(resource) => {
                self.of(resource.type_name).and_then(|idents| idents.parent.as_ref())
            }
            Referent::Any => None,
        };
        TypePath::new(ident.map_or("::prost_aip::AnyName", Ident::as_str))
    }
}

/// The identifiers in use in a package's module.
struct Scope<'d, 'p> {
    prosts: HashSet<String>,
    /// Each with the resource type that has it.
    ours: HashMap<String, String>,
    diagnostics: &'d mut Diagnostics<'p>,
}

impl Scope<'_, '_> {
    /// A name type also needs the identifier of its `Parts` enum.
    fn needed(name: &str) -> impl Iterator<Item = String> + use<> {
        [name.to_owned(), format!("{name}Parts")].into_iter()
    }

    fn clashes_with_prost(&self, name: &str) -> bool {
        Self::needed(name).any(|name| self.prosts.contains(&name))
    }

    fn clash(&self, name: &str) -> Option<String> {
        Self::needed(name).find(|name| self.prosts.contains(name) || self.ours.contains_key(name))
    }

    /// Renaming the type that has `taken` settles it too, and may be what keeps old code compiling.
    fn report(&mut self, severity: Severity, carried: &Carried<'_>, taken: &str, cause: String) {
        let types = [carried.resource.type_name]
            .into_iter()
            .chain(self.ours.get(taken).map(String::as_str));
        let options: Vec<String> =
            types.map(|type_name| format!("`rename={type_name}=<RustName>`")).collect();
        let fix = format!("choose a name with the option {}", options.join(" or "));
        self.diagnostics.report(severity, &carried.site, &carried.element, cause, fix);
    }

    /// Takes `wanted`, or else `fallback` with a warning.
    fn claim(&mut self, carried: &Carried<'_>, wanted: String, fallback: Option<String>) -> Ident {
        let type_name = carried.resource.type_name;
        let mut name = match (self.clash(&wanted), fallback) {
            (Some(taken), Some(fallback)) => {
                self.report(
                    Severity::Warning,
                    carried,
                    &taken,
                    format!("`{taken}` is taken, so {type_name} gets `{fallback}`"),
                );
                fallback
            }
            _ => wanted,
        };
        if let Some(taken) = self.clash(&name) {
            let cause = format!("{type_name} needs the identifier `{taken}`, which is taken");
            if self.diagnostics.is_users(&carried.site) {
                self.report(Severity::Error, carried, &taken, cause);
            } else {
                while self.clash(&name).is_some() {
                    name += "Name";
                }
                self.report(
                    Severity::Warning,
                    carried,
                    &taken,
                    format!("{cause}, so it gets `{name}`"),
                );
            }
        }
        self.ours.extend(Self::needed(&name).map(|name| (name, type_name.to_owned())));
        Ident::new(name)
    }
}

pub(in crate::model) fn choose<'a>(
    api: &Api<'_>,
    package: &str,
    files: &[&File],
    carried: &[Carried<'a>],
    diagnostics: &mut Diagnostics<'_>,
) -> NameIdents<'a> {
    let mut scope =
        Scope { prosts: prost_identifiers(api, files), ours: HashMap::new(), diagnostics };
    let renamed = |carried: &Carried<'_>| {
        api.options.renames.iter().rfind(|(type_name, _)| type_name == carried.resource.type_name)
    };

    let mut chosen: Vec<(&Carried<'a>, Ident, String)> = Vec::new();
    let mut by_kind: BTreeMap<String, Vec<&Carried<'a>>> = BTreeMap::new();
    for carried in carried {
        if let Some((_, name)) = renamed(carried) {
            let parent = name
                .strip_suffix("Name")
                .map_or_else(|| format!("{name}Parent"), |stem| format!("{stem}ParentName"));
            chosen.push((carried, scope.claim(carried, name.clone(), None), parent));
        } else {
            by_kind.entry(carried.resource.kind()).or_default().push(carried);
        }
    }

    let mut stems: Vec<(&Carried<'a>, String)> = Vec::new();
    let mut displaced = Vec::new();
    for (kind, mut rivals) in by_kind {
        let rank = |carried: &Carried<'_>| {
            (carried.resource.package != Some(package), !carried.resource.is_on_message())
        };
        rivals.sort_by_key(|carried| rank(carried));
        let has_keeper = rivals.len() == 1 || rank(rivals[0]) != (true, true);
        for (index, &carried) in rivals.iter().enumerate() {
            if index == 0 && has_keeper {
                stems.push((carried, kind.clone()));
                continue;
            }
            let label = carried.resource.service().split('.').next().unwrap_or_default();
            let stem =
                label.replace(|c: char| !c.is_ascii_alphanumeric(), "_").to_upper_camel_case()
                    + &kind;
            let (ours, rival) =
                (carried.resource.type_name, rivals[usize::from(index == 0)].resource.type_name);
            scope.report(
                Severity::Warning,
                carried,
                &format!("{kind}Name"),
                format!("{ours} has the same Kind as {rival}, so it gets `{stem}Name`"),
            );
            displaced.push((carried, stem));
        }
    }
    for (carried, stem) in stems.into_iter().chain(displaced) {
        let wanted = format!("{stem}Name");
        let fallback = scope.clashes_with_prost(&wanted).then(|| format!("{stem}ResourceName"));
        chosen.push((carried, scope.claim(carried, wanted, fallback), format!("{stem}ParentName")));
    }

    // Parents come last, so that a Kind such as `BookParent` keeps its name.
    let with_parents = chosen.into_iter().map(|(carried, name, parent)| {
        let fallback = parent.strip_suffix("Name").map(|stem| format!("{stem}ResourceName"));
        let parent = carried.resource.has_parent().then(|| scope.claim(carried, parent, fallback));
        (carried.resource.type_name, Idents { name, parent })
    });
    NameIdents(with_parents.collect())
}

/// A nearer declaration of a type takes over its name type, and with it the constructors and getters.
pub(in crate::model) fn check_hidden(
    api: &Api<'_>,
    package: &str,
    carried: &Carried<'_>,
    diagnostics: &mut Diagnostics<'_>,
) {
    let chosen = carried.resource;
    let hidden = api.resources.hidden_by(package, chosen);
    let Some(hidden) = hidden.filter(|hidden| !chosen.patterns.starts_with(&hidden.patterns))
    else {
        return;
    };
    let home = |resource: &Resource<'_>| {
        resource
            .package
            .map_or_else(|| "the built-in one".to_owned(), |home| format!("that in `{home}`"))
    };
    let patterns: Vec<&str> = hidden.patterns.iter().map(|pattern| &*pattern.text).collect();
    diagnostics.warn(
        &carried.site,
        &carried.element,
        format!(
            "two declarations of {} have other patterns, and {} hides {}",
            chosen.type_name,
            home(chosen),
            home(hidden)
        ),
        format!("to keep both, declare it in this package with {patterns:?} first"),
    );
}

fn prost_identifiers(api: &Api<'_>, files: &[&File]) -> HashSet<String> {
    let messages = files
        .iter()
        .flat_map(|file| api.pool.messages_in(file))
        .map(|message| (message.parent, &message.name));
    let enums = files
        .iter()
        .flat_map(|file| &file.enums)
        .map(|&id| (api.pool[id].parent, &api.pool[id].name));
    messages
        .chain(enums)
        .filter(|(parent, _)| parent.is_none())
        .map(|(_, name)| name.to_upper_camel_case())
        .collect()
}
