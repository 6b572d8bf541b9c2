//! A name type's constructors, getters and parts.

use std::collections::{HashMap, HashSet};

use heck::ToSnakeCase;

use super::idents::Idents;
use crate::api::patterns::Pattern;
use crate::api::resources::Resource;
use crate::model::rust::Ident;

/// The methods that name types have by themselves. Adding one would rename users' getters.
const BUILT_IN: &[&str] = &[
    "ancestor",
    "as_ref",
    "as_str",
    "borrow",
    "clone",
    "from_parent",
    "from_str",
    "has_wildcard",
    "into",
    "into_owned",
    "is_root",
    "matches",
    "new",
    "parent",
    "parse",
    "parse_full",
    "parts",
    "pattern",
    "to_full",
    "to_owned",
    "to_string",
];

pub(crate) struct NameType {
    pub ident: Ident,
    pub parts: Ident,
    /// What errors call it.
    pub label: String,
    pub resource_type: String,
    pub service: String,
    pub role: NameRole,
    /// One for each distinct variable. The index is the variable's slot.
    pub getters: Vec<Getter>,
    pub patterns: Vec<NamePattern>,
    /// The pattern that `new` builds.
    pub first: usize,
}

pub(crate) enum NameRole {
    Resource { parent: Option<ParentLink> },
    Parent,
}

pub(crate) struct ParentLink {
    pub ident: Ident,
    /// The parameters of `from_parent` after the parent.
    pub ids: Vec<Ident>,
}

pub(crate) struct Getter {
    pub ident: Ident,
    pub variable: String,
}

pub(crate) struct NamePattern {
    pub pattern: Pattern,
    pub variant: Ident,
    /// `None` for `*` and the empty name.
    pub constructor: Option<Ident>,
    /// For each variable: what parameters and fields call it, and its slot.
    pub ids: Vec<(Ident, usize)>,
}

/// The resource's name type, then that of its parents if it has any.
pub(in crate::model) fn name_types(resource: &Resource<'_>, idents: &Idents) -> Vec<NameType> {
    let kind = resource.kind();
    let parent = idents.parent.clone().map(|ident| ParentLink { ident, ids: own_ids(resource) });
    let own = NameType::new(
        resource,
        &idents.name,
        format!("{kind} name"),
        NameRole::Resource { parent },
        resource.patterns.clone(),
    );
    let parents = idents.parent.as_ref().map(|ident| {
        NameType::new(
            resource,
            ident,
            format!("{kind}'s parent name"),
            NameRole::Parent,
            parent_patterns(resource),
        )
    });
    std::iter::once(own).chain(parents).collect()
}

/// From the first nested pattern, which appending another cannot change.
fn own_ids(resource: &Resource<'_>) -> Vec<Ident> {
    let nested = resource.patterns.iter().find(|pattern| pattern.is_nested());
    let variables =
        nested.map_or(&[][..], |pattern| &pattern.variables[pattern.parent().variables.len()..]);
    variables.iter().map(|variable| Ident::snake(&variable.name)).collect()
}

fn parent_patterns(resource: &Resource<'_>) -> Vec<Pattern> {
    let parents = resource.patterns.iter().flat_map(|pattern| {
        std::iter::once(pattern.parent()).chain(pattern.is_any().then(Pattern::any))
    });
    let mut seen = HashSet::new();
    parents.filter(|parent| seen.insert(parent.text.clone())).collect()
}

impl NameType {
    fn new(
        resource: &Resource<'_>,
        ident: &Ident,
        label: String,
        role: NameRole,
        patterns: Vec<Pattern>,
    ) -> Self {
        let first = match role {
            NameRole::Parent => patterns
                .iter()
                .position(|pattern| !pattern.is_root() && !pattern.is_any())
                .unwrap_or(0),
            NameRole::Resource { .. } => 0,
        };
        // In order, so that a later pattern never takes a name from an earlier one.
        let mut members = Members::default();
        let patterns = patterns.into_iter().map(|pattern| members.add(pattern)).collect();
        Self {
            ident: ident.clone(),
            parts: Ident::new(format!("{ident}Parts")),
            label,
            resource_type: resource.type_name.to_owned(),
            service: resource.service().to_owned(),
            role,
            getters: members.getters,
            patterns,
            first,
        }
    }
}

#[derive(Default)]
struct Members {
    getters: Vec<Getter>,
    /// By the variable's name in snake case.
    slots: HashMap<String, usize>,
    methods: HashSet<String>,
    variants: HashSet<Ident>,
}

impl Members {
    fn add(&mut self, pattern: Pattern) -> NamePattern {
        if pattern.is_any() || pattern.is_root() {
            let variant = Ident::new(if pattern.is_any() { "Other" } else { "Root" });
            return NamePattern { pattern, variant, constructor: None, ids: Vec::new() };
        }
        let variables: Vec<String> =
            pattern.variables.iter().map(|variable| variable.name.to_snake_case()).collect();
        let ids = pattern
            .variables
            .iter()
            .zip(&variables)
            .map(|(variable, snake)| (Ident::new(snake), self.slot(snake, &variable.name)));
        let ids = ids.collect();

        let literals = pattern
            .text
            .split('/')
            .filter(|segment| !segment.starts_with('{'))
            .collect::<Vec<_>>()
            .join("_");
        let literals = literals.replace(|c: char| !c.is_ascii_alphanumeric(), "_").to_snake_case();
        let base = if literals.is_empty() { "pattern" } else { &literals };
        let stem = [variables.join("_"), literals.clone()]
            .into_iter()
            .find(|stem| self.is_free(stem))
            .unwrap_or_else(|| {
                let numbered =
                    (self.variants.len() + 1..usize::MAX).map(|number| format!("{base}_{number}"));
                numbered.into_iter().find(|stem| self.is_free(stem)).unwrap_or_default()
            });
        let (variant, constructor) = (Ident::camel(&stem), format!("from_{stem}"));
        self.variants.insert(variant.clone());
        self.methods.insert(constructor.clone());
        NamePattern { pattern, variant, constructor: Some(Ident::new(constructor)), ids }
    }

    fn has_method(&self, name: &str) -> bool {
        BUILT_IN.contains(&name) || self.methods.contains(name)
    }

    fn is_free(&self, stem: &str) -> bool {
        let variant = Ident::camel(stem);
        !stem.is_empty()
            && !self.has_method(&format!("from_{stem}"))
            && !self.variants.contains(&variant)
            && !matches!(variant.as_str(), "Other" | "Root")
    }

    fn slot(&mut self, snake: &str, variable: &str) -> usize {
        if let Some(&slot) = self.slots.get(snake) {
            return slot;
        }
        let mut getter = snake.to_owned();
        while self.has_method(&getter) {
            getter += "_id";
        }
        self.getters.push(Getter { ident: Ident::new(&getter), variable: variable.to_owned() });
        self.methods.insert(getter);
        self.slots.insert(snake.to_owned(), self.getters.len() - 1);
        self.getters.len() - 1
    }
}
