//! One RPC under scrutiny, and the questions that several verbs ask of it.

use heck::ToUpperCamelCase;

use super::choices::Choices;
use crate::api::forms::name_called;
use crate::api::http::{Binding, Http};
use crate::api::operations::response_of;
use crate::api::paging::Paging;
use crate::api::patterns::Pattern;
use crate::api::resources::{Resource, Resources};
use crate::api::roles::Roles;
use crate::api::run::Run;
use crate::descriptors::{Field, Message, Method, Pool};
use crate::diagnostics::Diagnostics;

/// What has to be known before a method can be recognised.
pub(in crate::api) struct Known<'k, 'a> {
    pub pool: &'a Pool,
    pub run: &'k Run<'a>,
    pub resources: &'k Resources<'a>,
    pub roles: &'k Roles<'a>,
    pub paging: &'k Paging<'a>,
    pub http: &'k Http<'a>,
}

pub(super) struct Shape<'s, 'a> {
    pub known: &'s Known<'s, 'a>,
    pub choices: &'s Choices<'a>,
    pub method: &'a Method,
    pub request: &'a Message,
    /// What the RPC's name has after a standard verb.
    pub noun: &'a str,
    pub diagnostics: &'s mut Diagnostics<'a>,
}

/// The fields that could name what a request acts on: `path` if that is the resource's
/// `name_field`, else `name`, else those that refer to the type.
pub(in crate::api) fn target_candidates<'a>(
    request: &'a Message,
    resource_type: Option<&str>,
    name_field: Option<&Field>,
) -> Vec<&'a Field> {
    let path = name_field.filter(|field| field.name == "path");
    let path = path.and_then(|_| name_called(request, "path"));
    if let Some(name) = path.or_else(|| name_called(request, "name")) {
        return vec![name];
    }
    let refers = |field: &&Field| {
        field.is_single_string()
            && referenced_type(field).is_some_and(|found| Some(found) == resource_type)
    };
    request.fields.iter().filter(refers).collect()
}

pub(super) fn referenced_type(field: &Field) -> Option<&str> {
    field
        .reference
        .as_ref()
        .map(|reference| reference.r#type.as_str())
        .filter(|found| !matches!(*found, "" | "*"))
}

impl<'s, 'a> Shape<'s, 'a> {
    pub fn warn(&mut self, cause: impl Into<String>, fix: impl Into<String>) {
        self.diagnostics.warn(&self.method.site, &self.method.full_name, cause, fix);
    }

    /// The one candidate. Several compete for the role, which is never silent.
    pub fn only(&mut self, candidates: &[&'a Field], role: &str, fix: &str) -> Option<&'a Field> {
        if let [first, second, ..] = candidates {
            let cause = format!(
                "both `{}` and `{}` could be the request's {role}, so neither is",
                first.name, second.name
            );
            self.warn(cause, fix);
            return None;
        }
        candidates.first().copied()
    }

    pub fn only_target(&mut self, candidates: &[&'a Field]) -> Option<&'a Field> {
        self.only(candidates, "target", "call the field that names the resource `name`")
    }

    pub fn package(&self) -> &'a str {
        self.known.pool.package_of(&self.request.site)
    }

    pub fn lookup(&self, type_name: &str) -> Option<&'s Resource<'a>> {
        self.known.resources.lookup(self.package(), type_name)
    }

    pub fn bindings(&self) -> &'s [Binding<'a>] {
        self.known.http.bindings(self.method)
    }

    /// Whether `message` is more than one of protobuf's or Google's building blocks.
    pub fn is_users(&self, message: &Message) -> bool {
        !matches!(self.known.pool.package_of(&message.site), "google.protobuf" | "google.api")
    }

    pub fn single_messages(&self, test: impl Fn(&Message) -> bool) -> Vec<&'a Field> {
        let fields = self.request.fields.iter().filter(|field| field.is_single());
        fields.filter(|field| self.known.pool.message_of(field).is_some_and(&test)).collect()
    }

    pub fn response(&self) -> Option<&'a Message> {
        response_of(self.known.pool, self.method)
    }

    /// The message that passes `test` in a `<Rpc>Response`: the only one, or else the one that the
    /// RPC is named for.
    pub fn wrapped(&self, test: impl Fn(&Message) -> bool) -> Option<&'a Message> {
        let wrapper = self.response().filter(|response| {
            let stem = response.name.strip_suffix("Response");
            response.resource.is_none()
                && stem.is_some_and(|stem| stem.ends_with(&self.method.name))
        })?;
        let fields = wrapper.fields.iter().filter(|field| field.is_single());
        let held = fields.filter_map(|field| self.known.pool.message_of(field));
        let mut held: Vec<&Message> = held.filter(|message| test(message)).collect();
        if held.len() > 1 {
            held.retain(|message| message.name == self.noun);
        }
        if let [only] = held[..] { Some(only) } else { None }
    }

    /// Whether the response has more than `held`, and the RPC is named for neither that nor its
    /// field. `GetReportResponse` may hold the report's author in this way.
    pub fn holds_in_passing(&self, held: &Message) -> bool {
        let Some(wrapper) = self.response().filter(|response| response.id != held.id) else {
            return false;
        };
        let mut holders = wrapper.fields.iter().filter(|field| field.message() == Some(held.id));
        wrapper.fields.len() > 1
            && !self.noun.is_empty()
            && !self.noun.contains(&held.name)
            && !holders.any(|field| self.noun.ends_with(&field.name.to_upper_camel_case()))
    }

    /// The resource that the RPC returns, bare or wrapped, and its type.
    pub fn returned_resource(&self) -> Option<(&'a Message, &'a str)> {
        let typed = |message: &'a Message| {
            Some((message, self.known.resources.of_message(message.id)?.type_name))
        };
        typed(self.response()?)
            .or_else(|| typed(self.wrapped(|message| message.resource.is_some())?))
    }

    /// Whether an HTTP path can give `field` a match for one of `patterns`. `None` if the paths do
    /// not say.
    pub fn paths_fit(&self, field: &Field, patterns: &[Pattern]) -> Option<bool> {
        let is_collection = |literal: &str| {
            patterns.iter().any(|pattern| pattern.text.split('/').any(|ours| ours == literal))
        };
        let mut answer = None;
        for path in self.bindings().iter().filter_map(|binding| binding.sound_path()) {
            let mut before = path.head;
            for variable in &path.variables {
                if variable.field == field.name {
                    // `/v1/{name}` may carry an escaped name, but `/v1/books/{name}` carries an id.
                    if variable.segments == "*"
                        && !before.rsplit('/').nth(1).is_some_and(is_collection)
                    {
                        return None;
                    }
                    let fits = patterns.iter().any(|pattern| variable.overlaps(pattern));
                    answer = answer.max(Some(fits));
                }
                before = variable.after.unwrap_or_default();
            }
        }
        answer
    }

    /// Whether the HTTP paths never give `parent` a parent of `type_name`. If so, it warns of `loss`.
    pub fn has_other_parent(&mut self, type_name: &str, loss: &str) -> bool {
        let resource = self.lookup(type_name).filter(|found| found.has_name_type());
        let (Some(resource), Some(parent)) = (resource, name_called(self.request, "parent")) else {
            return false;
        };
        let parents: Vec<Pattern> = resource.patterns.iter().map(Pattern::parent).collect();
        // With a pattern at the top, or `*`, the empty parent always fits.
        if parents.iter().any(Pattern::is_root) || self.paths_fit(parent, &parents) != Some(false) {
            return false;
        }
        self.warn(
            format!(
                "the HTTP path never gives `parent` a parent of {type_name}, so there is no {loss}"
            ),
            format!(
                "add a pattern that fits the path, or pass the option `custom_method=.{}` and parse \
                 `parent` with the name type of what it holds",
                self.method.full_name
            ),
        );
        true
    }

    /// The helpers go in the request's package, which must not come to need one that imports it.
    pub fn can_see(&self, messages: impl IntoIterator<Item = &'a Message>) -> bool {
        let (pool, package) = (self.known.pool, self.package());
        pool.package_of(&self.method.site) == package
            || messages.into_iter().all(|message| {
                pool.package_of(&message.site) == package
                    || self.known.resources.imports_file(package, message.site.file)
            })
    }

    /// In the AEPs a top-level resource has no parent, but their generator gives its Create and
    /// List a `REQUIRED` one, which the HTTP path leaves empty.
    pub fn idle_parent(&self, resource: &Message, type_name: &str) -> Option<&'a Field> {
        let mut variables = self.bindings().iter().flat_map(|binding| &binding.path.variables);
        let is_idle = resource.is_aep_resource
            && self.lookup(type_name)?.is_top_level()
            && !self.bindings().is_empty()
            && variables.all(|variable| !variable.field.eq_ignore_ascii_case("parent"));
        name_called(self.request, "parent").filter(|_| is_idle)
    }
}
