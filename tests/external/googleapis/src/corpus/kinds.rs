//! Counts the kinds of input that are hard for a generator, so that the subset can be shown to hold
//! each one.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Corpus;
use super::descriptors::{Field, File, Message};
use super::resources::{Declaration, variables};
use super::rpcs::Rpc;

const COMMON_TYPES: [&str; 5] = [
    "cloudresourcemanager.googleapis.com/Project",
    "cloudresourcemanager.googleapis.com/Organization",
    "cloudresourcemanager.googleapis.com/Folder",
    "cloudbilling.googleapis.com/BillingAccount",
    "locations.googleapis.com/Location",
];

/// For each kind, how many of it each package has. A kind that no package has is listed too.
#[derive(Default)]
pub struct Kinds<'a>(pub BTreeMap<(&'static str, &'static str), BTreeMap<&'a str, usize>>);

/// The files that declare each resource type.
type Homes<'a> = HashMap<&'a str, Vec<&'a File>>;

impl<'a> Kinds<'a> {
    pub fn count(corpus: &Corpus<'a>) -> Self {
        let mut kinds = Self::default();
        let mut homes = Homes::new();
        for (name, package) in &corpus.packages {
            let declarations = package.declarations();
            for declaration in &declarations {
                homes.entry(&declaration.resource.type_name).or_default().push(declaration.file);
                kinds.add("resources", name, resource_kinds(declaration, &declarations));
                for pattern in &declaration.resource.patterns {
                    kinds.add("patterns", name, pattern_kinds(pattern));
                }
            }
        }
        for (name, package) in &corpus.packages {
            let in_reach = corpus.files_in_reach(&package.files);
            for located in &package.messages {
                for field in &located.message.fields {
                    let found = reference_kinds(corpus, &homes, &in_reach, located.file, field);
                    kinds.add("references", name, found.into_iter().flatten());
                }
            }
        }
        for rpc in corpus.all_rpcs() {
            kinds.add("RPCs", rpc.package, rpc_kinds(&rpc));
            if rpc.is_paged() {
                kinds.add("paged RPCs", rpc.package, paging_kinds(corpus, &rpc));
            }
        }
        kinds
    }

    fn add(
        &mut self,
        group: &'static str,
        package: &'a str,
        found: impl IntoIterator<Item = (&'static str, bool)>,
    ) {
        for (kind, applies) in found {
            let packages = self.0.entry((group, kind)).or_default();
            if applies {
                *packages.entry(package).or_default() += 1;
            }
        }
    }
}

fn pattern_kinds(pattern: &str) -> [(&'static str, bool); 9] {
    let has_variable: Vec<bool> = pattern.split('/').map(|part| part.contains('{')).collect();
    [
        ("`~` segment", pattern.contains('~')),
        ("singleton", pattern.contains('{') && !pattern.ends_with('}')),
        ("`*`", pattern == "*"),
        ("`{x=**}`", pattern.contains("=**")),
        ("no variable", !pattern.contains('{') && pattern != "*"),
        ("variable first", pattern.starts_with('{')),
        ("two segments of variables in a row", has_variable.windows(2).any(|two| two[0] && two[1])),
        ("camelCase variable", variables(pattern).any(|name| name.contains(char::is_uppercase))),
        ("keyword variable", variables(pattern).any(|name| name == "type")),
    ]
}

fn resource_kinds(
    declaration: &Declaration<'_, '_>,
    neighbours: &[Declaration<'_, '_>],
) -> [(&'static str, bool); 7] {
    let (service, kind) = declaration.service_and_kind();
    let mut others = neighbours.iter().map(Declaration::service_and_kind);
    let message = declaration.message.map(|located| located.message);
    let has = |name| message.is_some_and(|message| message.has_string(name));
    [
        ("several patterns", declaration.resource.patterns.len() > 1),
        ("one Kind from two services", others.any(|other| other.0 != service && other.1 == kind)),
        ("Kind differs from the message", message.is_some_and(|message| message.name != kind)),
        ("`name_field`", !declaration.resource.name_field.is_empty()),
        ("only `resource_name`", has("resource_name") && !has("name")),
        ("both `resource_name` and `name`", has("resource_name") && has("name")),
        ("no name field", declaration.lacks_name_field()),
    ]
}

fn reference_kinds<'a>(
    corpus: &Corpus<'a>,
    homes: &Homes<'a>,
    in_reach_of_package: &BTreeSet<&str>,
    file: &'a File,
    field: &Field,
) -> Option<[(&'static str, bool); 9]> {
    let reference = field.options.reference.as_ref()?;
    let wanted = [&*reference.type_name, &*reference.child_type].concat();
    let homes = homes.get(&*wanted).map_or(&[][..], Vec::as_slice);
    let in_reach = corpus.files_in_reach(&[file]);
    let is_imported = homes.iter().any(|home| in_reach.contains(&*home.name));
    let is_own = homes.iter().any(|home| home.package == file.package);
    let is_in_reach = homes.iter().any(|home| in_reach_of_package.contains(&*home.name));
    let is_undeclared = !is_in_reach && wanted != "*";
    let is_common = COMMON_TYPES.contains(&&*wanted);
    Some([
        ("in the package, in a file that is not imported", is_own && !is_imported),
        ("in another package", is_in_reach && !is_own),
        ("a common type, declared nowhere in reach", is_undeclared && is_common),
        ("unresolved in its imports", is_undeclared && !is_common),
        ("`type: \"*\"`", reference.type_name == "*"),
        ("`child_type: \"*\"`", reference.child_type == "*"),
        ("repeated", field.is_repeated()),
        ("optional", field.proto3_optional),
        ("in a oneof", field.is_in_oneof()),
    ])
}

fn rpc_kinds(rpc: &Rpc<'_, '_>) -> [(&'static str, bool); 7] {
    let updates = ["Update", "Patch"].iter().any(|verb| rpc.method.name.starts_with(verb));
    let mask = rpc.request.message.field("update_mask");
    let has_field_mask = rpc.request.message.field("field_mask").is_some();
    [
        ("paged", rpc.is_paged()),
        ("Update with a `FieldMask`", updates && mask.is_some_and(|mask| !mask.is_single_string())),
        ("Update with a string mask", updates && mask.is_some_and(Field::is_single_string)),
        ("Update with `field_mask`", updates && has_field_mask),
        ("Update with no mask", updates && mask.is_none() && !has_field_mask),
        ("long-running", rpc.is_long_running()),
        ("with `google.api.routing`", rpc.method.options.routing.is_some()),
    ]
}

fn paging_kinds(corpus: &Corpus<'_>, rpc: &Rpc<'_, '_>) -> [(&'static str, bool); 9] {
    let (request, response) = (rpc.request.message, rpc.response.message);
    let size = request.field("page_size").or(request.field("max_results"));
    let tokens = [request.field("page_token"), response.field("next_page_token")];
    let items: Vec<Option<&Message>> =
        rpc.item_fields().map(|field| Some(corpus.message(&field.type_name)?.message)).collect();
    [
        ("`max_results`", size.is_some_and(|size| size.name == "max_results")),
        ("wrapper size", size.is_some_and(|size| !size.type_name.is_empty())),
        ("no size", size.is_none()),
        ("optional token", tokens.iter().flatten().any(|token| token.proto3_optional)),
        ("token in a oneof", tokens.iter().flatten().any(|token| token.is_in_oneof())),
        ("map items", matches!(items[..], [Some(entry)] if entry.options.map_entry)),
        ("scalar items", matches!(items[..], [None])),
        ("several candidate lists", items.len() > 1),
        (
            "`unreachable`",
            response.fields.iter().any(|field| field.name.starts_with("unreachable")),
        ),
    ]
}
