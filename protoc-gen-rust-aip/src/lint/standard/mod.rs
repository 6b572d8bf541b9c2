//! The standard methods (AIP-131 to AIP-135).
//!
//! This file checks the RPC and its response, and `request` the fields of its request.

mod request;

use super::linter::Linter;
use super::rpc::Rpc;
use super::rules;
use crate::api::methods::{Standard, Verb};
use crate::api::resources::Resource;
use crate::descriptors::{Behavior, Message, Shape};

pub(super) fn check(linter: &mut Linter<'_>, rpc: &Rpc<'_>) {
    let Some(verb) = rpc.verb else { return };
    if !rpc.method.is_unary() {
        let fix = "make it unary, or give it a verb of its own, such as `Stream`";
        let cause = rpc.with_loss("it streams");
        return linter.report(rules::STANDARD_UNARY.of(verb), &rpc.element, cause, fix);
    }
    let wanted = format!("{}Request", rpc.method.name);
    let fix = format!("take a message of its own, called `{wanted}`");
    let rule = rules::STANDARD_REQUEST_NAME.of(verb);
    if rpc.request.resource.is_some() {
        return linter.report(rule, &rpc.element, rpc.with_loss("its request is a resource"), fix);
    }
    // A bare `Get` cannot have `GetRequest` to itself in a package of several services.
    if rpc.request.name != wanted && !rpc.noun.is_empty() {
        linter.report(rule, &rpc.element, format!("its request is `{}`", rpc.request.name), fix);
    }

    let resource = resource_of(linter, rpc);
    if resource.is_none() {
        report_no_resource(linter, rpc, verb);
    }
    check_response(linter, rpc, verb);
    request::check(linter, rpc, verb, resource);
    // With the parent under another name, the signature to ask for is not known.
    let lacks_parent = matches!(verb, Verb::List | Verb::Create)
        && resource.is_some_and(Resource::has_parent)
        && rpc.request.string_field("parent").is_none();
    if let Some(standard) = rpc.standard.filter(|_| !lacks_parent) {
        check_signature(linter, rpc, standard);
    }
}

fn resource_of<'a>(linter: &Linter<'a>, rpc: &Rpc<'_>) -> Option<&'a Resource<'a>> {
    let recognised = rpc.standard.and_then(|standard| standard.resource_type);
    let type_name = recognised.or_else(|| {
        let subject = rpc.subject?;
        let given = subject.resource.as_ref()?.r#type.as_str();
        if given.is_empty() { subject.implied_type.as_deref() } else { Some(given) }
    })?;
    linter.api.resources.lookup(linter.pool.package_of(&rpc.request.site), type_name)
}

fn report_no_resource(linter: &mut Linter<'_>, rpc: &Rpc<'_>, verb: Verb) {
    let or_custom = "or make this a custom method";
    let (cause, fix) = match rpc.subject {
        Some(subject) => (
            format!("`{}` is not a resource", subject.name),
            format!("give `{}` a `google.api.resource`, {or_custom}", subject.name),
        ),
        // What the operation gives is unknown, and `operation_info` has its own rule.
        None if rpc.response.is_none() && verb != Verb::Delete => return,
        None => {
            let fix = match verb {
                Verb::List => "return a list of messages that have a `google.api.resource`",
                Verb::Delete => "give `name` a `google.api.resource_reference` to a declared type",
                _ => "return a message that has a `google.api.resource`",
            };
            ("it acts on no resource".to_owned(), format!("{fix}, {or_custom}"))
        }
    };
    let element = rpc.element.or_at(rpc.subject.map(|subject| &subject.site));
    linter.report(rules::STANDARD_RESOURCE.of(verb), &element, rpc.with_loss(&cause), fix);
}

fn check_response(linter: &mut Linter<'_>, rpc: &Rpc<'_>, verb: Verb) {
    let Some(response) = rpc.response else { return };
    let mut cause = format!("it returns `{}`", response.name);
    let is_subject = rpc.subject.is_some_and(|subject| subject.id == response.id);
    let items = linter.api.paging.response(response.id).map(|paged| paged.items);
    let fix = match (verb, rpc.subject) {
        (Verb::List, _) if items.is_some_and(|items| items.shape != Shape::List) => {
            cause = rpc.with_loss("its items are in a map");
            "return them in a `repeated` field".to_owned()
        }
        (Verb::List, _) => {
            let wanted = format!("{}Response", rpc.method.name);
            if response.name == wanted || rpc.noun.is_empty() {
                return;
            }
            format!("return a message of its own, called `{wanted}`")
        }
        _ if is_subject => return,
        (Verb::Delete, _) if response.full_name != "google.protobuf.Empty" => {
            "return `google.protobuf.Empty`, or the resource after a soft delete".to_owned()
        }
        (
            Verb::Get | Verb::Create | Verb::Update,
            Some(Message { name, resource: Some(_), .. }),
        ) => {
            if verb != Verb::Update {
                cause = rpc.with_loss(&cause);
            }
            format!("return `{name}` itself")
        }
        _ => return,
    };
    linter.report(rules::STANDARD_RESPONSE.of(verb), &rpc.element, cause, fix);
}

fn check_signature(linter: &mut Linter<'_>, rpc: &Rpc<'_>, standard: &Standard<'_>) {
    let request = rpc.request;
    let parent = request.string_field("parent");
    let (fields, extras) = match standard.verb {
        Verb::Get => (vec![standard.target], vec![]),
        Verb::List => (vec![parent], vec![]),
        Verb::Create => {
            let optional_id = standard
                .id
                .filter(|id| !id.has(Behavior::Required) || standard.conventional_id().is_none());
            (vec![parent, standard.body, standard.id], vec![optional_id])
        }
        Verb::Update => (vec![standard.target, standard.body, standard.mask], vec![]),
        Verb::Delete => {
            (vec![standard.target], vec![request.field("etag"), request.field("force")])
        }
    };
    let wanted: Vec<&str> = fields.iter().flatten().map(|field| field.name.as_str()).collect();
    // A signature may have these or not.
    let is_fixed = |name: &&str| extras.iter().flatten().all(|extra| extra.name != *name);
    let fits = |signature: &String| {
        let given = signature.split(',').map(str::trim);
        given.filter(is_fixed).eq(wanted.iter().copied().filter(is_fixed))
    };
    let signatures = &rpc.method.options.method_signature;
    if !wanted.is_empty() && !signatures.iter().any(fits) {
        let cause = match signatures.first() {
            Some(first) => format!("its signature is {first:?}"),
            None => "it has no signature".to_owned(),
        };
        let fix = format!("write `option (google.api.method_signature) = {:?};`", wanted.join(","));
        linter.report(rules::STANDARD_SIGNATURE.of(standard.verb), &rpc.element, cause, fix);
    }
}
