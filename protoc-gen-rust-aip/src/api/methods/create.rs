//! Create, and where the id of the new resource comes from (AIP-133).

use heck::ToSnakeCase;

use super::choices::Id;
use super::shape::{Shape, referenced_type};
use super::standard::{Standard, Verb};
use crate::api::forms::{Type, name_called};
use crate::api::resources::Resource;
use crate::descriptors::{Behavior, Field, Message};
use crate::options::Role;

/// What APIs call a field that may be the id.
pub(super) const ID_WORDS: &[&str] = &["identifier", "key", "name", "slug", "uid", "uuid"];
/// The same, but only for a field that is `REQUIRED` or named for the resource.
const ACCOUNT_WORDS: &[&str] = &["email", "handle", "login", "username"];

/// The words that the name of an id's field is made from.
struct Stems {
    /// The resource's field in the request, and its Kind.
    resource: [String; 2],
    /// The last variable of each pattern.
    variables: Vec<String>,
    /// The variables of the parents.
    ancestors: Vec<String>,
}

impl Stems {
    fn new(body: &Field, resource: &Resource<'_>) -> Self {
        let own_variables = resource.patterns.iter().filter_map(|pattern| {
            match &pattern.variables[pattern.parent().variables.len()..] {
                [only] => Some(only.name.to_snake_case()),
                _ => None,
            }
        });
        let ancestors = resource.patterns.iter().flat_map(|pattern| pattern.parent().variables);
        Self {
            resource: [body.snake_name().to_owned(), resource.kind().to_snake_case()],
            variables: own_variables.collect(),
            ancestors: ancestors.map(|variable| variable.name.to_snake_case()).collect(),
        }
    }

    /// The names that an id's field has for sure, the best first.
    fn id_names(&self) -> Vec<String> {
        let suffixed = |stem: &String| format!("{stem}_id");
        // `{email}` names a field, but in `tags/{tag}` a field `tag` may be anything.
        let is_field = |variable: &&String| !self.resource[1].ends_with(variable.as_str());
        (self.resource.iter().map(suffixed))
            .chain(["id".to_owned()])
            .chain(self.variables.iter().map(suffixed))
            .chain(self.variables.iter().filter(is_field).cloned())
            .collect()
    }

    fn may_be_id(&self, field: &Field) -> bool {
        let name = field.snake_name();
        if name == "id" || name.ends_with("_id") {
            let is_its = |stem: &String| *stem == name || name.strip_suffix("_id") == Some(stem);
            let is_own = self.resource.iter().chain(&self.variables).any(is_its);
            return is_own || !(name == "request_id" || self.ancestors.iter().any(is_its));
        }
        let (stem, word) = name.rsplit_once('_').unwrap_or(("", name));
        let is_namesake = self.resource.iter().chain(&self.variables).any(|ours| ours == stem);
        let is_required = field.has(Behavior::Required);
        let is_id_word = ID_WORDS.contains(&word);
        field.is_single_string()
            && field.reference.is_none()
            && ((is_namesake && is_required)
                || (stem.is_empty() && is_id_word)
                || ((is_namesake || is_required) && (is_id_word || ACCOUNT_WORDS.contains(&word))))
    }
}

impl<'a> Shape<'_, 'a> {
    pub(super) fn create(&mut self) -> Option<Standard<'a>> {
        let (resource, type_name) = self.returned_resource()?;
        let bodies = self.single_messages(|message| message.id == resource.id);
        let body = self.only(&bodies, "resource", "give the request one field of its type")?;
        let is_bound = self.bindings().iter().any(|binding| binding.body == body.name);
        if self.holds_in_passing(resource) && !is_bound && self.choices.id(self.request).is_none() {
            self.warn(
                format!(
                    "it is not named for the `{}` in its response, so there are no Create helpers",
                    resource.name
                ),
                format!(
                    "if it creates that, pass the option `server_id=.{}` or name the id's field \
                     with `create_id`; if not, pass `custom_method=.{}`",
                    self.request.full_name, self.method.full_name
                ),
            );
            return None;
        }
        let declared = self.lookup(type_name)?;
        let loss = "`parent_name()` or `into_resource()`";
        let has_other_parent = self.has_other_parent(type_name, loss);
        let has_place = declared.has_name_type()
            && !has_other_parent
            && declared.patterns.iter().any(|pattern| {
                !pattern.is_any()
                    && (!pattern.is_nested() || name_called(self.request, "parent").is_some())
            });
        let stems = Stems::new(body, declared);
        let id = self.choices.id(self.request).or_else(|| self.plain_id(resource, body, &stems));
        Some(Standard {
            body: Some(body),
            id: id.and_then(Id::in_request),
            inner_id: id.and_then(|id| id.inside(body)),
            has_other_parent,
            idle_parent: self.idle_parent(resource, type_name),
            can_name: has_place
                && (id.is_some() || self.leaves_id_to_server(resource, body, &stems)),
            ..Standard::new(Verb::Create, self.method, Some(resource), Some(type_name))
        })
    }

    /// The id's field, where its name leaves no doubt.
    fn plain_id(&self, resource: &'a Message, body: &'a Field, stems: &Stems) -> Option<Id<'a>> {
        let own = self.known.resources.of_message(resource.id)?;
        let is_anothers = |field: &Field| {
            field.snake_name() == "id"
                && referenced_type(field).is_some_and(|found| found != own.type_name)
        };
        let names = stems.id_names();
        let mut in_request =
            names.iter().filter_map(|name| Type::Text.find(self.known.pool, self.request, name));
        let in_request = in_request.find(|field| !is_anothers(field));
        if in_request.is_some() || self.possible_id(stems).is_some() {
            return in_request.map(Id::InRequest);
        }
        // Many APIs do not mark the `id` that their server fills as `OUTPUT_ONLY`.
        let is_callers = |field: &&Field| {
            field.has(Behavior::Required)
                || field.has(Behavior::Immutable)
                || stems.variables.iter().any(|variable| variable == field.snake_name())
        };
        let field = self.ids_inside(resource, stems).into_iter().find(is_callers)?;
        Some(Id::Inside { body, field })
    }

    fn possible_id(&self, stems: &Stems) -> Option<&'a Field> {
        let request_id = self.known.roles.find(self.request, Role::RequestId).map(|it| it.index);
        self.request
            .fields
            .iter()
            .find(|field| stems.may_be_id(field) && Some(field.index) != request_id)
    }

    /// The name field, if it is all that a caller can send of a resource that has an id.
    fn lone_name(&self, resource: &'a Message, stems: &Stems) -> Option<&'a Field> {
        let name = self.known.resources.of_message(resource.id)?.name_field;
        let is_ignored = |it: &Field| it.has(Behavior::OutputOnly) || it.has(Behavior::Identifier);
        let servers = [Role::Etag, Role::Uid, Role::CreateTime, Role::UpdateTime, Role::DeleteTime];
        let servers =
            servers.map(|role| self.known.roles.servers(resource, role).map(|it| it.index));
        let mut sent = resource
            .fields
            .iter()
            .filter(|it| !is_ignored(it) && !servers.contains(&Some(it.index)));
        let is_alone = sent.next()?.index == name.index && sent.next().is_none();
        (is_alone && !stems.variables.is_empty()).then_some(name)
    }

    /// The resource's writable fields that have the name of an id.
    fn ids_inside(&self, resource: &'a Message, stems: &Stems) -> Vec<&'a Field> {
        let name_field = self.known.resources.of_message(resource.id).map(|own| own.name_field);
        let is_name = |field: &Field| name_field.is_some_and(|name| name.index == field.index);
        let names = stems.id_names();
        let fields =
            names.iter().filter_map(|name| Type::Text.find(self.known.pool, resource, name));
        fields.filter(|field| !field.has(Behavior::OutputOnly) && !is_name(field)).collect()
    }

    /// Whether the server may choose the id. It warns if the caller might send one.
    fn leaves_id_to_server(&mut self, resource: &'a Message, body: &Field, stems: &Stems) -> bool {
        let in_request = self.possible_id(stems);
        let own = self.known.resources.of_message(resource.id);
        let required_name =
            own.map(|own| own.name_field).filter(|name| name.has(Behavior::Required));
        let inside = self.ids_inside(resource, stems).first().copied().or(required_name);
        let inside = inside.or_else(|| self.lone_name(resource, stems));
        let (path, is_text) = match (in_request, inside) {
            (Some(field), _) => (field.name.clone(), Type::Text.fits(self.known.pool, field)),
            (None, Some(field)) => (format!("{}.{}", body.name, field.name), true),
            (None, None) => return true,
        };
        // An id inside the resource is kept there, so the helper loses nothing.
        let is_servers = in_request.is_none() && required_name.is_none();
        let outcome = if is_servers {
            "but `into_resource()` does not name it by that"
        } else {
            "so there is no `into_resource()`"
        };
        let request = &self.request.full_name;
        let if_it_is = if is_text {
            format!("if it does, pass the option `create_id=.{request}.{path}`")
        } else {
            "if it does, make it a string".to_owned()
        };
        self.warn(
            format!("`{path}` may hold the id of the new resource, {outcome}"),
            format!("{if_it_is}; if the server chooses the id, pass `server_id=.{request}`"),
        );
        is_servers
    }
}
