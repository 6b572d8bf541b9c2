//! Recognises the standard methods by their verb and shape (AIP-131 to AIP-135).

use std::collections::HashMap;

use heck::ToSnakeCase;

use super::http::Http;
use super::operations::response_of;
use super::paging::Paging;
use super::resources::{Resource, Resources, kind_of};
use super::run::Run;
use crate::descriptors::{Behavior, Field, Message, MessageId, Method, Pool};
use crate::diagnostics::Diagnostics;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Get,
    List,
    Create,
    Update,
    Delete,
}

impl Verb {
    /// The standard verb that an RPC's name starts with, and the rest of the name.
    pub fn of(name: &str) -> Option<(Self, &str)> {
        let verbs = [
            ("Get", Self::Get),
            ("List", Self::List),
            ("Create", Self::Create),
            ("Update", Self::Update),
            ("Patch", Self::Update),
            ("Delete", Self::Delete),
        ];
        let (verb, rest) =
            verbs.into_iter().find_map(|(word, verb)| Some((verb, name.strip_prefix(word)?)))?;
        (!rest.starts_with(|next: char| next.is_ascii_lowercase())).then_some((verb, rest))
    }
}

/// A standard method, and the fields of its request that play a part.
#[derive(Clone, Copy)]
pub(crate) struct Standard<'a> {
    pub verb: Verb,
    pub method: &'a Method,
    /// Absent for a Delete, which needs only the type.
    pub resource: Option<&'a Message>,
    /// Absent for an Update of a message that is no resource, unless its target has a reference.
    pub resource_type: Option<&'a str>,
    pub target: Option<&'a Field>,
    /// The resource in a Create or an Update.
    pub body: Option<&'a Field>,
    pub id: Option<&'a Field>,
    pub mask: Option<&'a Field>,
    /// A Create that can name its resource without guessing.
    pub can_name: bool,
    /// An Update that has no mask and is bound to HTTP `put`.
    pub replaces: bool,
}

impl<'a> Standard<'a> {
    fn new(
        verb: Verb,
        method: &'a Method,
        resource: Option<&'a Message>,
        resource_type: Option<&'a str>,
    ) -> Self {
        Self {
            verb,
            method,
            resource,
            resource_type,
            target: None,
            body: None,
            id: None,
            mask: None,
            can_name: false,
            replaces: false,
        }
    }

    /// The helpers go in the request's package, which must not come to need one that imports it.
    fn is_in_sight(&self, known: &Known<'_, '_>) -> bool {
        let package = known.pool.package_of(&known.pool[self.method.input].site);
        let page = response_of(known.pool, self.method).filter(|_| self.verb == Verb::List);
        known.pool.package_of(&self.method.site) == package
            || self.resource.into_iter().chain(page).all(|message| {
                known.pool.package_of(&message.site) == package
                    || known.resources.imports_file(package, message.site.file)
            })
    }

    /// Whether one request can serve both.
    fn agrees_with(&self, other: &Self) -> bool {
        let by_name = |standard: &Self| matches!(standard.verb, Verb::Get | Verb::Delete);
        let index = |field: Option<&Field>| field.map(|field| field.index);
        let id = |standard: &Self| standard.resource.map(|message| message.id);
        (self.resource_type, index(self.target), index(self.body))
            == (other.resource_type, index(other.target), index(other.body))
            && if self.verb == other.verb {
                id(self) == id(other)
                    && (self.verb != Verb::List || self.method.output == other.method.output)
            } else {
                by_name(self) && by_name(other)
            }
    }
}

/// What has to be known before a method can be recognised.
pub(super) struct Known<'k, 'a> {
    pub pool: &'a Pool,
    pub run: &'k Run<'a>,
    pub resources: &'k Resources<'a>,
    pub paging: &'k Paging<'a>,
    pub http: &'k Http<'a>,
}

pub(crate) struct Methods<'a> {
    /// Several RPCs share a request only if they agree on it.
    by_request: HashMap<MessageId, Vec<Standard<'a>>>,
}

impl<'a> Methods<'a> {
    /// The standard methods that take `request`.
    pub fn taking(&self, request: MessageId) -> &[Standard<'a>] {
        self.by_request.get(&request).map_or(&[], Vec::as_slice)
    }
}

pub(super) fn collect<'a>(known: &Known<'_, 'a>, diagnostics: &mut Diagnostics<'a>) -> Methods<'a> {
    let mut by_request: HashMap<MessageId, Vec<Standard<'a>>> = HashMap::new();
    let mut unreported = Diagnostics::muted(known.pool);
    for method in known.pool.methods().filter(|method| method.is_unary()) {
        let request = &known.pool[method.input];
        let Some((verb, noun)) = Verb::of(&method.name).filter(|_| request.resource.is_none())
        else {
            continue;
        };
        let diagnostics =
            if known.run.generates(request) { &mut *diagnostics } else { &mut unreported };
        let mut shape = Shape { known, method, request, diagnostics };
        let found = match verb {
            Verb::Get => shape.get(),
            Verb::List => shape.list(),
            Verb::Create => shape.create(),
            Verb::Update => shape.update(),
            Verb::Delete => shape.delete(noun),
        };
        let Some(standard) = found.filter(|standard| standard.is_in_sight(known)) else { continue };
        shape.check_target(&standard);
        let earlier = by_request.entry(method.input).or_default();
        if let Some(rival) = earlier.iter().find(|earlier| !earlier.agrees_with(&standard)) {
            let cause = format!(
                "its request has the helpers of {}, which uses it another way",
                rival.method.full_name
            );
            diagnostics.warn(
                &method.site,
                &method.full_name,
                cause,
                "give each RPC a request of its own",
            );
        } else {
            earlier.push(standard);
        }
    }
    Methods { by_request }
}

/// The update mask among `names`: a `FieldMask` or a string.
pub(super) fn mask_field<'a>(
    pool: &Pool,
    message: &'a Message,
    names: &[&str],
) -> Option<&'a Field> {
    let is_mask = |field: &&Field| {
        field.is_single_string()
            || (field.is_single() && pool.holds(field, "google.protobuf.FieldMask"))
    };
    names.iter().find_map(|name| message.field(name).filter(is_mask))
}

/// The fields that could name what a request acts on: `name`, else those that refer to the type.
pub(super) fn target_candidates<'a>(
    request: &'a Message,
    resource_type: Option<&str>,
) -> Vec<&'a Field> {
    if let Some(name) = request.string_field("name") {
        return vec![name];
    }
    let refers = |field: &&Field| {
        field.is_single_string()
            && referenced_type(field).is_some_and(|found| Some(found) == resource_type)
    };
    request.fields.iter().filter(refers).collect()
}

fn referenced_type(field: &Field) -> Option<&str> {
    field
        .reference
        .as_ref()
        .map(|reference| reference.r#type.as_str())
        .filter(|found| !matches!(*found, "" | "*"))
}

/// One RPC under scrutiny.
struct Shape<'s, 'a> {
    known: &'s Known<'s, 'a>,
    method: &'a Method,
    request: &'a Message,
    diagnostics: &'s mut Diagnostics<'a>,
}

impl<'a> Shape<'_, 'a> {
    /// The one candidate. Several compete for the role, which is never silent.
    fn only(&mut self, candidates: &[&'a Field], role: &str, fix: &str) -> Option<&'a Field> {
        if let [first, second, ..] = candidates {
            let cause = format!(
                "both `{}` and `{}` could be the request's {role}, so neither is",
                first.name, second.name
            );
            self.diagnostics.warn(&self.method.site, &self.method.full_name, cause, fix);
            return None;
        }
        candidates.first().copied()
    }

    fn only_target(&mut self, candidates: &[&'a Field]) -> Option<&'a Field> {
        self.only(candidates, "target", "call the field that names the resource `name`")
    }

    fn only_body(&mut self, candidates: &[&'a Field]) -> Option<&'a Field> {
        self.only(
            candidates,
            "resource",
            "return the resource, and give the request one field of its type",
        )
    }

    /// The shape decides what `target_name()` parses, so that adding a reference retypes nothing.
    fn check_target(&mut self, standard: &Standard<'_>) {
        if let (Some(target), Some(acted_on)) = (standard.target, standard.resource_type)
            && let Some(referenced) = referenced_type(target).filter(|&found| found != acted_on)
        {
            let name = &target.name;
            self.diagnostics.warn(
                &self.method.site,
                &self.method.full_name,
                format!(
                    "`{name}` refers to {referenced}, but `target_name()` parses it as {acted_on}"
                ),
                format!(
                    "call `parse_{}()` for the first, or make it refer to the second",
                    name.to_snake_case()
                ),
            );
        }
    }

    fn single_messages(&self, test: impl Fn(&Message) -> bool) -> Vec<&'a Field> {
        let fields = self.request.fields.iter().filter(|field| field.is_single());
        fields.filter(|field| self.known.pool.message_of(field).is_some_and(&test)).collect()
    }

    fn returned_resource(&self) -> Option<(&'a Message, &'a str)> {
        let response = response_of(self.known.pool, self.method)?;
        Some((response, self.known.resources.of_message(response.id)?.type_name))
    }

    fn get(&mut self) -> Option<Standard<'a>> {
        let (resource, type_name) = self.returned_resource()?;
        let target = self.only_target(&target_candidates(self.request, Some(type_name)))?;
        Some(Standard {
            target: Some(target),
            ..Standard::new(Verb::Get, self.method, Some(resource), Some(type_name))
        })
    }

    fn list(&self) -> Option<Standard<'a>> {
        self.known.paging.request(self.request.id)?;
        let items =
            self.known.paging.response(response_of(self.known.pool, self.method)?.id)?.items;
        let resource = self
            .known
            .pool
            .message_of(items)
            .filter(|_| items.shape == crate::descriptors::Shape::List)?;
        let type_name = self.known.resources.of_message(resource.id)?.type_name;
        Some(Standard::new(Verb::List, self.method, Some(resource), Some(type_name)))
    }

    fn create(&mut self) -> Option<Standard<'a>> {
        let (resource, type_name) = self.returned_resource()?;
        let body = self.only_body(&self.single_messages(|message| message.id == resource.id))?;
        let request = self.request;
        let id = [&body.name, &kind_of(type_name).to_snake_case()]
            .into_iter()
            .find_map(|stem| request.string_field(&format!("{stem}_id")));

        let name_is_required =
            self.known.resources.of_message(resource.id)?.name_field.has(Behavior::Required);
        let has_other_id = request
            .fields
            .iter()
            .any(|field| field.name.ends_with("_id") && field.name != "request_id");
        let patterns = &self
            .known
            .resources
            .lookup(self.known.pool.package_of(&request.site), type_name)?
            .patterns;
        let has_place = patterns.iter().any(|pattern| {
            !pattern.is_any() && (!pattern.is_nested() || request.string_field("parent").is_some())
        });
        let can_name = has_place && (id.is_some() || !(name_is_required || has_other_id));
        Some(Standard {
            body: Some(body),
            id,
            can_name,
            ..Standard::new(Verb::Create, self.method, Some(resource), Some(type_name))
        })
    }

    fn update(&mut self) -> Option<Standard<'a>> {
        let known = self.known;
        let mask = mask_field(known.pool, self.request, &["update_mask", "field_mask"]);
        let is_users = |message: &Message| {
            !matches!(known.pool.package_of(&message.site), "google.protobuf" | "google.api")
        };
        let returned = response_of(known.pool, self.method)
            .filter(|response| is_users(response))
            .map(|response| response.id);
        let mut candidates = self.single_messages(|message| Some(message.id) == returned);
        if candidates.is_empty() {
            candidates =
                self.single_messages(|message| known.resources.of_message(message.id).is_some());
        }
        if candidates.is_empty() && mask.is_some() {
            candidates = self.single_messages(is_users);
        }
        let body = self.only_body(&candidates)?;
        let resource = known.pool.message_of(body)?;

        let own_type = known.resources.of_message(resource.id).map(|own| own.type_name);
        let mut targets = target_candidates(self.request, own_type);
        targets.retain(|field| field.name != "parent");
        let target = self.only_target(&targets);
        let resource_type = own_type.or_else(|| referenced_type(target?));
        let is_put = known.http.main_binding(self.method).is_some_and(|main| main.verb == "put");
        Some(Standard {
            target,
            body: Some(body),
            mask,
            replaces: is_put && mask.is_none(),
            ..Standard::new(Verb::Update, self.method, Some(resource), resource_type)
        })
    }

    fn delete(&mut self, noun: &str) -> Option<Standard<'a>> {
        let (resources, package) =
            (&self.known.resources, self.known.pool.package_of(&self.request.site));
        let fields = self.request.fields.iter().filter(|field| field.is_single_string());
        let referring: Vec<&Field> = match self.request.string_field("name") {
            Some(name) => vec![name],
            None => fields
                .filter(|field| referenced_type(field).is_some() && field.name != "parent")
                .collect(),
        };
        let referenced = || {
            referring.iter().filter_map(|field| resources.lookup(package, referenced_type(field)?))
        };

        // A Kind can belong to several services: prefer the one referred to, then our own.
        let is_namesake =
            |resource: &&Resource<'_>| {
                resource.declarations.iter().any(|declaration| {
                    declaration.message.is_some_and(|message| message.name == noun)
                }) || resource
                    .type_name
                    .rsplit('/')
                    .next()
                    .is_some_and(|kind| kind.eq_ignore_ascii_case(noun))
            };
        let in_sight = resources.all().iter().filter(is_namesake).filter(|resource| {
            resource.package == Some(package) || resources.is_imported(package, resource)
        });
        let namesake = referenced().find(is_namesake).or_else(|| {
            in_sight.min_by_key(|resource| {
                (resource.package != Some(package), !resource.is_on_message())
            })
        });
        let type_name = match namesake {
            Some(resource) => resource.type_name,
            None => {
                resources
                    .lookup(package, referenced_type(self.only_target(&referring)?)?)?
                    .type_name
            }
        };
        let targets = target_candidates(self.request, Some(type_name));
        if let ([], [other]) = (&targets[..], &referring[..]) {
            let cause = format!(
                "it is named for {type_name}, but `{}` refers to another type, so it has no target",
                other.name
            );
            let fix = "call the field that names the resource `name`, or name the RPC for its type";
            self.diagnostics.warn(&self.method.site, &self.method.full_name, cause, fix);
        }
        let target = self.only_target(&targets)?;
        Some(Standard {
            target: Some(target),
            ..Standard::new(Verb::Delete, self.method, None, Some(type_name))
        })
    }
}
