//! What the resources' patterns say: `x-aep-resource`, and the names of the ids in a path.

use std::collections::{BTreeSet, HashMap};

use heck::ToLowerCamelCase;
use serde_json::{Value, json};

use crate::api::Api;
use crate::api::patterns::{Pattern, is_id};
use crate::api::resources::Resource;
use crate::descriptors::Message;

/// The package that declares a pattern, unless it is a common one, and its segments with `*` for each id.
type Key<'a> = (Option<&'a str>, String);

pub(super) struct Patterns<'a> {
    api: &'a Api<'a>,
    owners: HashMap<Key<'a>, Vec<&'a Resource<'a>>>,
    /// For each pattern up to each of its ids, what that id is called.
    ids: HashMap<Key<'a>, String>,
}

impl<'a> Patterns<'a> {
    pub fn new(api: &'a Api<'a>) -> Self {
        let (mut owners, mut ids) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
        for resource in api.resources.all() {
            for pattern in &resource.patterns {
                owners.entry((resource.package, shape(pattern))).or_default().push(resource);
                for (start, name) in ids_in(pattern) {
                    ids.entry((resource.package, start)).or_insert(name);
                }
            }
        }
        Self { api, owners, ids }
    }

    /// What `package` calls the last id in names that start as `shelves/*/books/*` does.
    pub fn id(&self, package: &'a str, start: &str) -> Option<&str> {
        let declared_in = |package| self.ids.get(&(package, start.to_owned()));
        declared_in(Some(package)).or_else(|| declared_in(None)).map(String::as_str)
    }

    /// The value of `x-aep-resource`, if `message` is a resource.
    pub fn extension(&self, message: &Message) -> Option<Value> {
        let annotation = message.resource.as_deref()?;
        let type_name = message.implied_type.as_deref().unwrap_or(&annotation.r#type);
        let resource =
            self.api.resources.lookup(self.api.pool.package_of(&message.site), type_name);
        let resource = resource.filter(|it| it.has_name_type())?;
        let parents = resource.patterns.iter().filter(|it| it.is_nested()).filter_map(|pattern| {
            let parent = shape(&pattern.parent());
            let declared_in = |package| self.owners.get(&(package, parent.clone()));
            match declared_in(resource.package).or_else(|| declared_in(None))?[..] {
                [owner] => Some(singular(owner)),
                _ => None,
            }
        });
        let mut extension = json!({
            "type": type_name,
            "singular": singular(resource),
            "patterns": resource.patterns.iter().map(|it| it.text.as_str()).collect::<Value>(),
            "parents": parents.collect::<BTreeSet<_>>(),
        });
        // English has no rule for it.
        if !annotation.plural.is_empty() {
            extension["plural"] = annotation.plural.as_str().into();
        }
        Some(extension)
    }
}

/// AIP-123 makes it the Kind in lower camel case.
fn singular(resource: &Resource<'_>) -> String {
    let mut declared = resource.declarations.iter().map(|it| &it.annotation.singular);
    let declared = declared.find(|it| !it.is_empty()).cloned();
    declared.unwrap_or_else(|| resource.kind().to_lower_camel_case())
}

fn shape(pattern: &Pattern) -> String {
    let segments = pattern.text.split('/').map(|it| if is_id(it) { "*" } else { it });
    segments.collect::<Vec<_>>().join("/")
}

/// The shape of `pattern` up to each id, and the id's name. `{a}~{b}` is one segment, called `a_b`.
pub(super) fn ids_in(pattern: &Pattern) -> Vec<(String, String)> {
    let (mut ids, mut start, mut variables) = (Vec::new(), Vec::new(), pattern.variables.iter());
    for segment in pattern.text.split('/') {
        start.push(if is_id(segment) { "*" } else { segment });
        let own = variables.by_ref().take(segment.matches('{').count());
        let names: Vec<_> = own.map(|variable| variable.name.as_str()).collect();
        if !names.is_empty() {
            ids.push((start.join("/"), names.join("_")));
        }
    }
    ids
}
