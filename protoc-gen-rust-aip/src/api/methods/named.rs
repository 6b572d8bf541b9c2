//! Get and Delete, which name the resource that they act on (AIP-131, AIP-135).

use heck::ToSnakeCase;

use super::shape::{Shape, referenced_type, target_candidates};
use super::standard::{Standard, Verb};
use crate::api::forms::name_called;
use crate::api::resources::{Resource, kind_of};
use crate::descriptors::Field;
use crate::options::Role;

impl<'a> Shape<'_, 'a> {
    pub(super) fn get(&mut self) -> Option<Standard<'a>> {
        let (resource, type_name) = self.returned_resource()?;
        let name_field = self.known.resources.of_message(resource.id).map(|own| own.name_field);
        let target =
            self.only_target(&target_candidates(self.request, Some(type_name), name_field))?;
        // A response may hold a resource only in passing, as `GetBookStatsResponse` its author.
        let is_subject = self.response()?.id == resource.id
            || referenced_type(target).map_or_else(
                || {
                    self.noun.is_empty()
                        || self.noun.contains(&resource.name)
                        || self.can_carry(target, type_name) == Some(true)
                },
                |referenced| referenced == type_name,
            );
        let has_mask = self.known.roles.find(self.request, Role::ReadMask).is_some();
        if has_mask && !is_subject && self.holds_in_passing(resource) {
            return None;
        }
        Some(Standard {
            target: Some(target),
            target_type: self.target_type(target, type_name, is_subject),
            ..Standard::new(Verb::Get, self.method, Some(resource), Some(type_name))
        })
    }

    pub(super) fn delete(&mut self) -> Option<Standard<'a>> {
        let (resources, package, noun) = (self.known.resources, self.package(), self.noun);
        let fields = self.request.fields.iter().filter(|field| field.is_single_string());
        let referring: Vec<&Field> = match name_called(self.request, "name") {
            Some(name) => vec![name],
            None => fields
                .filter(|field| referenced_type(field).is_some() && field.snake_name() != "parent")
                .collect(),
        };
        let referenced = || {
            referring.iter().filter_map(|field| resources.lookup(package, referenced_type(field)?))
        };

        // A Kind can belong to several services: prefer the one referred to, then our own.
        let is_namesake = |resource: &&Resource<'_>| {
            let kind = resource.type_name.rsplit('/').next().unwrap_or_default();
            resource.messages().any(|message| message.name == noun)
                || kind.eq_ignore_ascii_case(noun)
                || (kind.contains('-') && kind_of(kind) == noun)
        };
        let in_sight = resources.all().iter().filter(is_namesake).filter(|resource| {
            resource.package == Some(package) || resources.is_imported(package, resource)
        });
        let namesake = referenced().find(is_namesake).or_else(|| {
            in_sight.min_by_key(|resource| {
                (resource.package != Some(package), !resource.is_on_message())
            })
        });
        // `DeleteShelfBook` deletes a `Book`, if its path agrees.
        let by_path = || {
            let name = name_called(self.request, "name").filter(|name| name.reference.is_none())?;
            let own = resources.all().iter().filter(|resource| resource.package == Some(package));
            own.filter(|resource| noun.ends_with(&resource.kind()))
                .filter(|resource| self.can_carry(name, resource.type_name) == Some(true))
                .max_by_key(|resource| resource.kind().len())
        };
        let resource = match namesake.or_else(by_path) {
            Some(resource) => resource,
            None => resources.lookup(package, referenced_type(self.only_target(&referring)?)?)?,
        };
        let type_name = resource.type_name;
        let own = resource.messages().find_map(|message| resources.of_message(message.id));
        let targets =
            target_candidates(self.request, Some(type_name), own.map(|own| own.name_field));
        if let ([], [other]) = (&targets[..], &referring[..]) {
            self.warn(
                format!(
                    "it is named for {type_name}, but `{}` refers to another type, so it has no target",
                    other.name
                ),
                "call the field that names the resource `name`, or name the RPC for its type",
            );
        }
        let target = self.only_target(&targets)?;
        Some(Standard {
            target: Some(target),
            target_type: self.target_type(target, type_name, true),
            ..Standard::new(Verb::Delete, self.method, None, Some(type_name))
        })
    }

    /// The shape decides what `target_name()` parses, so that adding a reference retypes nothing.
    /// The reference decides where the shape cannot be right.
    fn target_type(
        &mut self,
        target: &'a Field,
        acted_on: &'a str,
        is_subject: bool,
    ) -> Option<&'a str> {
        let is_possible = self.can_carry(target, acted_on) != Some(false);
        if is_subject && is_possible {
            return Some(acted_on);
        }
        let referenced = referenced_type(target).filter(|&referenced| {
            referenced == acted_on || self.can_carry(target, referenced) != Some(false)
        });
        let name = &target.name;
        if referenced == Some(acted_on) && !is_possible {
            self.warn(
                format!(
                    "the HTTP path never gives `{name}` a name of {acted_on}, so `target_name()` \
                     refuses every name that comes that way"
                ),
                "add a pattern that fits the path, or mend the path",
            );
        } else if referenced.is_none() {
            let cause = if is_possible {
                format!("nothing says that `{name}` is a name of {acted_on}")
            } else {
                format!("the HTTP path never gives `{name}` a name of {acted_on}")
            };
            self.warn(
                format!("{cause}, so there is no `target_name()`"),
                format!(
                    "give `{name}` a `resource_reference` to the type that it names, \
                     with a pattern that fits the path"
                ),
            );
        }
        referenced
    }

    /// Whether an HTTP path can give `field` a name of `type_name`. `None` if the paths do not say.
    fn can_carry(&self, field: &Field, type_name: &str) -> Option<bool> {
        let patterns = &self.lookup(type_name).filter(|found| found.has_name_type())?.patterns;
        self.paths_fit(field, patterns)
    }

    pub(super) fn check_target(&mut self, standard: &Standard<'_>) {
        if let (Some(target), Some(parsed_as)) = (standard.target, standard.target_type)
            && let Some(referenced) = referenced_type(target).filter(|&found| found != parsed_as)
            // A reference that gives no accessor has a warning of its own.
            && self.lookup(referenced).is_some_and(Resource::has_name_type)
        {
            let name = &target.name;
            self.warn(
                format!(
                    "`{name}` refers to {referenced}, but `target_name()` parses it as {parsed_as}"
                ),
                format!(
                    "call `parse_{}()` for the first, or make it refer to the second",
                    name.to_snake_case()
                ),
            );
        }
    }

    /// An etag in a request can only be compared with one in the resource.
    pub(super) fn check_etag(&mut self, standard: &Standard<'a>) {
        let declared = || self.lookup(standard.resource_type?)?.messages().next();
        if matches!(standard.verb, Verb::Update | Verb::Delete)
            && self.known.roles.find(self.request, Role::Etag).is_some()
            && let Some(resource) = standard.resource.or_else(declared)
            && self.known.roles.find(resource, Role::Etag).is_none()
        {
            let name = &resource.name;
            self.warn(
                format!(
                    "its request has an `etag` and `{name}` has none, so the helpers answer \
                     `INTERNAL` when one is sent"
                ),
                format!("add `string etag` to `{name}`, or remove it from the request"),
            );
        }
    }
}
