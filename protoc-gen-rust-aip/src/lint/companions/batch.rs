//! The Batch methods (AIP-231, AIP-233 to AIP-235).

use heck::{ToSnakeCase, ToUpperCamelCase};

use super::request::Request;
use crate::api::methods::Verb;
use crate::api::patterns::Pattern;
use crate::descriptors::{Field, Kind, ProtoType, Shape};
use crate::lint::element::Element;
use crate::lint::linter::{Linter, rename_or};
use crate::lint::rpc::plural_of;
use crate::lint::{rules, words};

pub(super) fn check(linter: &mut Linter<'_>, request: &Request<'_>, verb: Verb) {
    check_plural(linter, request, verb);
    check_items(linter, request, verb);
    check_parent(linter, request);
    check_response(linter, request, verb);
}

fn check_plural(linter: &mut Linter<'_>, request: &Request<'_>, verb: Verb) {
    let (rpc, subject) = (request.rpc, request.subject);
    let plural = plural_of(subject).filter(|plural| !words::is_alike(plural, rpc.noun));
    if let Some(plural) = plural.filter(|_| words::is_alike(rpc.noun, &subject.name)) {
        let wanted = format!("Batch{verb:?}{}", plural.to_upper_camel_case());
        let is_taken = rpc.service.methods.iter().any(|method| method.name == wanted);
        let fix = rename_or((!is_taken).then_some(wanted), "use the plural");
        let cause = "its name has the resource in the singular";
        linter.report(request.companion.cite(rules::BATCH_PLURAL), &rpc.element, cause, fix);
    }
}

/// `names`, or `requests` that are those of the standard method.
fn check_items(linter: &mut Linter<'_>, request: &Request<'_>, verb: Verb) {
    let (message, subject, pool) = (request.rpc.request, request.subject, linter.pool);
    let is_by_name = matches!(verb, Verb::Get | Verb::Delete);
    let single = format!("{verb:?}{}Request", subject.name);
    let (names_rule, requests_rule) =
        (request.rule("request-names-field"), request.rule("request-requests-field"));
    let holds_requests = |field: &Field| {
        pool.message_of(field).is_some_and(|held| {
            let mut standards = linter.api.methods.taking(held.id).iter();
            held.name == single
                || standards.any(|found| {
                    found.verb == verb && found.resource_type == Some(request.resource.type_name)
                })
        })
    };
    let holds_strings = |field: &Field| field.kind == Kind::Scalar(ProtoType::String);
    let lists = || message.fields.iter().filter(|field| field.shape == Shape::List);

    let names = message.field("names").or_else(|| {
        let refers = |field: &&Field| {
            field.reference.as_ref().is_some_and(|found| found.r#type == request.resource.type_name)
        };
        lists().find(refers).filter(|_| message.field("requests").is_none())
    });
    let requests =
        message.field("requests").or_else(|| lists().find(|field| holds_requests(field)));
    match (names.filter(|_| is_by_name), requests) {
        (Some(names), _) => {
            let is_named =
                names.name == "names" || names.name == format!("{}s", request.name_field.name);
            if is_named && names.shape == Shape::List && holds_strings(names) {
                request.check_required(linter, names, "request-names-behavior");
                request.check_reference(linter, names, "request-names-reference");
            } else {
                let fix = "declare it as `repeated string names`";
                request.report(
                    linter,
                    names_rule,
                    Some(names),
                    "it has the wrong name or type",
                    fix,
                );
            }
        }
        (None, Some(list)) => {
            if list.name == "requests" && list.shape == Shape::List && holds_requests(list) {
                request.check_required(linter, list, "request-requests-behavior");
            } else {
                let rule = if is_by_name { names_rule } else { requests_rule };
                let fix = format!("declare it as `repeated {single} requests`");
                request.report(linter, rule, Some(list), "it has the wrong name or type", &fix);
            }
        }
        (None, None) => {
            let (rule, wanted) = if is_by_name {
                (names_rule, "`repeated string names`".to_owned())
            } else {
                (requests_rule, format!("`repeated {single} requests`"))
            };
            let cause = format!("the request has no {wanted}");
            request.report(linter, rule, None, &cause, &format!("add {wanted}"));
        }
    }
}

fn check_parent(linter: &mut Linter<'_>, request: &Request<'_>) {
    let (message, resource) = (request.rpc.request, request.resource);
    let rule = request.companion.cite(rules::BATCH_PARENT);
    match message.field("parent") {
        Some(parent) if parent.is_single_string() => {
            let cause = match &parent.reference {
                _ if !resource.has_parent() => return,
                None => "it has no reference",
                Some(found) if found.r#type == resource.type_name => {
                    "its reference is to the wrong resource"
                }
                Some(_) => return,
            };
            let fix = format!(
                "write `(google.api.resource_reference).child_type = {:?}`",
                resource.type_name
            );
            let rule = rule.only("request-parent-reference");
            request.report(linter, rule, Some(parent), cause, &fix);
        }
        parent if resource.has_parent() && resource.patterns.iter().all(has_many_parents) => {
            let fix = parent.map_or("add `string parent`", |_| "declare it as `string parent`");
            let cause = "the request has no `string parent`";
            request.report(linter, rule.only("request-parent-field"), parent, cause, fix);
        }
        _ => {}
    }
}

/// The parent in `instance/settings/{setting}` is always the same.
fn has_many_parents(pattern: &Pattern) -> bool {
    pattern.is_any() || !pattern.parent().variables.is_empty()
}

fn check_response(linter: &mut Linter<'_>, request: &Request<'_>, verb: Verb) {
    let (rpc, subject) = (request.rpc, request.subject);
    let Some(response) = rpc.response else { return };
    let is_delete = verb == Verb::Delete;
    if is_delete && response.full_name == "google.protobuf.Empty" {
        return;
    }
    let rule = request.companion.cite(rules::BATCH_RESPONSE);
    let wanted = format!("{}Response", rpc.method.name);
    let list = match plural_of(subject) {
        Some(plural) => format!("`repeated {} {}`", subject.name, plural.to_snake_case()),
        None => format!("a `repeated {}` field", subject.name),
    };
    let has_list = (response.fields.iter())
        .any(|field| field.shape == Shape::List && field.message() == Some(subject.id));
    let or_empty = if is_delete { ", or return `google.protobuf.Empty`" } else { "" };
    if response.name != wanted && !(rpc.noun.is_empty() && response.name.ends_with("Response")) {
        let cause = format!("it returns `{}`", response.name);
        let fix = format!("return a `{wanted}` that has {list}{or_empty}");
        linter.report(rule.only("response-message-name"), &rpc.element, cause, fix);
    } else if !has_list {
        let element = if linter.pool[response.site.file].requested {
            Element::message(response)
        } else {
            rpc.element.clone()
        };
        let cause = format!("the response has no list of `{}`", subject.name);
        let fix = format!("add {list}{or_empty}");
        linter.report(rule.only("response-resource-field"), &element, cause, fix);
    }
}
