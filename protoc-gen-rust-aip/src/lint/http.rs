//! HTTP bindings (AIP-127, and what each kind of method adds).

use heck::{ToLowerCamelCase, ToUpperCamelCase};

use super::linter::Linter;
use super::rpc::{Companion, Rpc};
use super::rules::{self, Rule};
use super::words;
use crate::api::forms::called;
use crate::api::methods::{Standard, Verb};
use crate::api::references::{Referent, referent};
use crate::api::servable;
use crate::api::template::{Template, Variable};
use crate::descriptors::{Field, Message};
use crate::diagnostics::Diagnostics;
use crate::options::RuleSet;

pub(super) fn check(linter: &mut Linter<'_>, rpc: &Rpc<'_>) {
    let (method, http) = (rpc.method, &linter.api.http);
    if http.main_binding(method).is_none() {
        if !(method.client_streaming && method.server_streaming) {
            let fix = "add `option (google.api.http)`";
            linter.report(rules::HTTP_BINDING, &rpc.element, "it has no HTTP binding", fix);
        }
        return;
    }
    for given in http.bindings(method) {
        let path = given.path.text;
        let mut binding = Binding { linter, rpc, path };
        // An additional binding may be there to offer another verb, as for a long query.
        if !given.is_additional {
            binding.check_verb(given.verb);
        }
        binding.check_body(given.verb, given.body);
        let Some(template) = given.sound_path() else {
            let cause = format!("the path {path:?} is malformed");
            binding.report(rules::HTTP_TEMPLATE, cause, "start it with `/`, and pair its braces");
            continue;
        };
        let is_bound = |it: &Variable<'_>| binding.field_at(it.field).is_some();
        let fault = servable::fault(binding.linter.pool, rpc.request, template);
        if let Some(fault) = fault.filter(|_| template.variables.iter().all(is_bound)) {
            // The released sets let these pass.
            let rule = Rule { set: RuleSet::Latest, ..rules::HTTP_TEMPLATE };
            binding.report(rule, format!("the path {path:?} {fault}"), "mend it");
        }
        for variable in &template.variables {
            binding.check_variable(variable);
        }
        match (rpc.verb, rpc.standard) {
            (None, _) => binding.check_custom_verb(template.custom_verb()),
            (Some(_), Some(standard)) => binding.check_path(template, standard),
            (Some(_), None) => {}
        }
    }
}

struct Binding<'r, 'l> {
    linter: &'r mut Linter<'l>,
    rpc: &'r Rpc<'r>,
    path: &'r str,
}

impl<'r, 'l: 'r> Binding<'r, 'l> {
    fn report(&mut self, rule: Rule, cause: String, fix: impl Into<String>) {
        self.linter.report(rule, &self.rpc.element, cause, fix);
    }

    /// Cites the AIP for this kind of method.
    fn for_method(&self, rule: Rule) -> Rule {
        self.rpc.verb.map_or(rule, |verb| rule.of(verb))
    }

    fn check_verb(&mut self, given: &str) {
        let named_for = Verb::of(&self.rpc.method.name).map(|(verb, _)| match verb {
            Verb::Get | Verb::List => "get",
            Verb::Create => "post",
            Verb::Update => "patch",
            Verb::Delete => "delete",
        });
        let is_allowed = named_for == Some(given)
            || match self.rpc.verb {
                None => matches!(given, "get" | "post"),
                // Full replacement.
                Some(Verb::Update) => given == "put" && !self.has_update_mask(),
                Some(_) => false,
            };
        let companion = self.rpc.companion.map(|(companion, _)| companion);
        let cause = format!("it is bound to `{given}`");
        if !is_allowed {
            let standard = named_for.filter(|_| self.rpc.verb.is_some());
            let fix = match standard.or(companion.map(Companion::http_verb)) {
                Some(wanted) => format!("use `{wanted}`"),
                None => "use `post`, or `get` if it only reads".to_owned(),
            };
            self.report(self.for_method(rules::HTTP_VERB), cause, fix);
        } else if let Some(companion) = companion.filter(|found| found.http_verb() != given) {
            let fix = match companion.http_verb() {
                "get" => "use `get`, and keep `post` as an additional binding if requests are long",
                _ => "use `post`, with `body: \"*\"`",
            };
            self.report(rule_for(companion).only("http-method"), cause, fix);
        }
    }

    fn has_update_mask(&self) -> bool {
        let is_flat_with_mask = || called(self.rpc.request, "update_mask", |_| true).is_some();
        self.rpc
            .helpers
            .map_or_else(is_flat_with_mask, |it| it.mask.is_some() || it.has_unread_mask)
    }

    fn check_body(&mut self, http_verb: &str, given: &str) {
        let (request, pool) = (self.rpc.request, self.linter.pool);
        let is_raw =
            request.field(given).is_some_and(|body| pool.holds(body, "google.api.HttpBody"));
        let wanted = match (self.rpc.verb, &self.rpc.bodies()[..]) {
            _ if matches!(http_verb, "get" | "delete") => "",
            (Some(Verb::Create | Verb::Update), [body]) => &body.name,
            (None, _) if !is_raw && matches!(http_verb, "post" | "put" | "patch") => "*",
            _ => return,
        };
        if given != wanted {
            let cause = match given {
                "" => format!("its `{http_verb}` binding has no body"),
                _ => format!("its `{http_verb}` binding has the body {given:?}"),
            };
            let fix = match wanted {
                "" => "remove `body`".to_owned(),
                _ => format!("write `body: {wanted:?}`"),
            };
            self.report(self.for_method(rules::HTTP_BODY), cause, fix);
        }
    }

    /// The singular field at a dotted path from the request, and the message that has it.
    fn field_at(&self, path: &str) -> Option<(&'r Message, &'r Field)> {
        let pool = self.linter.pool;
        let way = pool.fields_at(self.rpc.request, path)?;
        let (field, outer) = way.split_last()?;
        Some((outer.last().map_or(Some(self.rpc.request), |it| pool.message_of(it))?, field))
    }

    fn check_variable(&mut self, variable: &Variable<'_>) {
        let api = self.linter.api;
        let Variable { field: path, segments, .. } = variable;
        let Some((message, field)) = self.field_at(path) else {
            let cause = format!("the path's variable `{path}` is no singular field of the request");
            return self.report(rules::HTTP_TEMPLATE, cause, "name one that is");
        };
        let package = api.pool.package_of(&message.site);
        let (whose, resource, is_accepted) =
            match referent(api, package, message, field, &mut Diagnostics::muted(api.pool)) {
                Some(Referent::Name(resource)) => {
                    ("", resource, resource.patterns.iter().any(|own| variable.overlaps(own)))
                }
                Some(Referent::ParentOf(resource)) => {
                    let mut patterns = resource.patterns.iter();
                    let fits = patterns.any(|own| own.is_any() || variable.overlaps(&own.parent()));
                    ("a parent of ", resource, fits)
                }
                Some(Referent::Any) | None => return,
            };
        if !is_accepted {
            let cause = format!(
                "the binding gives `{path}` the form {segments:?}, which never parses as {whose}{}",
                resource.type_name
            );
            let fix = "mend the binding, the field's reference or the resource's patterns";
            self.report(rules::HTTP_REFERENCE, cause, fix);
        }
    }

    fn check_path(&mut self, template: &Template<'_>, standard: &Standard<'_>) {
        let is_collection = matches!(standard.verb, Verb::List | Verb::Create);
        let name_in_body = || {
            let own = self.linter.api.resources.of_message(standard.resource?.id)?;
            Some(format!("{}.{}", standard.body?.name, own.name_field.name))
        };
        let wanted = if is_collection {
            self.rpc.request.string_field("parent").map(|parent| parent.name.clone())
        } else {
            standard.target.map(|target| target.name.clone()).or_else(name_in_body)
        };
        let has_right_variables = match (&template.variables[..], &wanted) {
            ([only], Some(wanted)) => only.field == wanted,
            // One of the resource's patterns may be at the top.
            ([], Some(_)) if is_collection => self.may_lack_parent(standard),
            (_, wanted) => wanted.is_none(),
        };
        let fix = match wanted {
            Some(wanted) if !has_right_variables => format!("make `{wanted}` its only variable"),
            _ if template.custom_verb().is_some() => {
                "remove the `:` and what follows it".to_owned()
            }
            _ if is_collection && !template.ends_in_literal() => {
                "end it in the collection, outside the braces".to_owned()
            }
            _ => return,
        };
        let cause =
            format!("the path {:?} is not that of a standard {:?}", self.path, standard.verb);
        self.report(rules::HTTP_PATH.of(standard.verb), cause, fix);
    }

    fn may_lack_parent(&self, standard: &Standard<'_>) -> bool {
        let package = self.linter.pool.package_of(&self.rpc.request.site);
        let resources = &self.linter.api.resources;
        let resource = standard.resource_type.and_then(|found| resources.lookup(package, found));
        resource.is_none_or(|found| found.patterns.iter().any(|pattern| !pattern.is_nested()))
    }

    fn check_custom_verb(&mut self, given: Option<&str>) {
        let name = &self.rpc.method.name;
        let name_words = words::split(name);
        let verb_length = if name_words[0] == "batch" { name_words.len().min(2) } else { 1 };
        let verb = name_words[..verb_length].join("_").to_lower_camel_case();
        let companion = self.rpc.companion.map(|(companion, _)| companion);
        let (rule, cause) = match (given, companion) {
            (None, _) => (rules::HTTP_CUSTOM_VERB, "its path has no custom verb".to_owned()),
            (Some(given), _) if !words::is_lower_camel(given) => {
                (rules::HTTP_CUSTOM_VERB, format!("`:{given}` is not camelCase"))
            }
            (Some(given), _) if !starts_alike(&verb, given, name) => {
                (rules::HTTP_CUSTOM_VERB, format!("`:{given}` does not match the RPC's name"))
            }
            (Some(given), Some(companion)) if given != companion.custom_verb() => (
                rule_for(companion).only("http-uri-suffix"),
                format!("`:{given}` is not the standard verb"),
            ),
            _ => return,
        };
        let whole = name.to_lower_camel_case();
        let fix = match (companion, self.verb_before_resource(&name_words, verb_length)) {
            (Some(companion), _) => format!("end the path in `:{}`", companion.custom_verb()),
            (None, Some(verb)) if Verb::of(name).is_none() => {
                format!("end the path in `:{verb}` or `:{whole}`")
            }
            _ => format!("end the path in `:{whole}`"),
        };
        self.report(rule, cause, fix);
    }

    /// What the RPC's name has before that of a resource. Nothing else shows where a verb such as
    /// `CheckOut` ends.
    fn verb_before_resource(&self, name: &[String], shortest: usize) -> Option<String> {
        let length = (shortest..name.len().min(shortest + 2)).find(|&length| {
            let noun = name[length..].join("_").to_upper_camel_case();
            self.rpc.resource_called(self.linter.api, &noun).is_some()
        })?;
        Some(name[..length].join("_").to_lower_camel_case())
    }
}

fn rule_for(companion: Companion) -> Rule {
    companion.cite(match companion {
        Companion::Undelete => rules::UNDELETE_HTTP,
        Companion::Batch(_) => rules::BATCH_HTTP,
    })
}

/// Whether `given` starts with the RPC's `verb`, and its first word also starts the RPC's `name`.
/// The two may break words differently, as `LookUpBook` and `:lookup` do.
fn starts_alike(verb: &str, given: &str, name: &str) -> bool {
    given.to_lowercase().starts_with(&verb.to_lowercase())
        && name.to_lowercase().starts_with(&words::split(given)[0])
}
