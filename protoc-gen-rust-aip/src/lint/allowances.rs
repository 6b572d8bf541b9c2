//! What the rules allow APIs in other styles than the AIPs'.
//!
//! The generator has come to recognise more shapes than it did when set 1 was released. A finding
//! that only shows for that reason counts as one of set 2, so that it fails no build that passed.

use std::collections::HashSet;

use super::linter::Finding;
use super::rpc::Rpc;
use super::rules::{self, Rule};
use crate::api::Api;
use crate::api::methods::{Standard, Verb};
use crate::descriptors::{Behavior, Field, Message};
use crate::options::RuleSet;

/// Where the AEPs (aep.dev) ask for something else.
const NOT_IN_THE_AEPS: [Rule; 11] = [
    rules::RESOURCE_TYPE,
    rules::RESOURCE_SINGULAR,
    rules::RESOURCE_PLURAL,
    rules::RESOURCE_NAME_FIELD,
    rules::RESOURCE_NAME_FIRST,
    rules::RESOURCE_IDENTIFIER,
    rules::PATTERN_COLLECTION_CASE,
    rules::PATTERN_VARIABLE_ID,
    rules::STANDARD_NAME_FIELD,
    rules::STANDARD_ID_FIELD,
    rules::STANDARD_SIGNATURE,
];

/// What a custom method is held to, and the AEPs' Apply is not.
const NOT_FOR_APPLY: [Rule; 3] = [rules::HTTP_VERB, rules::HTTP_BODY, rules::HTTP_CUSTOM_VERB];

/// The starts of the ids of the rules that depend on which messages are resources.
const ABOUT_RESOURCES: [&str; 10] = [
    "behavior-conflict",
    "behavior-identifier",
    "file-layout",
    "http-body",
    "http-path",
    "http-reference",
    "pattern-",
    "resource-",
    "standard-",
    "state-",
];

/// The rules that only look at a method that the generator has recognised.
const ABOUT_HELPERS: [Rule; 3] =
    [rules::STANDARD_ID_FIELD, rules::STANDARD_SIGNATURE, rules::HTTP_PATH];

fn is_among(rules: &[Rule], finding: &Finding) -> bool {
    rules.iter().any(|rule| rule.id == finding.rule.id)
}

fn move_to_set_2(finding: &mut Finding) {
    finding.rule.set = finding.rule.set.max(RuleSet::V2);
}

/// `findings` are those on `rpc`.
pub(super) fn for_method<'a>(api: &Api<'a>, rpc: &Rpc<'a>, findings: &mut Vec<Finding>) {
    if is_apply(api, rpc) {
        findings.retain(|finding| !is_among(&NOT_FOR_APPLY, finding));
    }
    match rpc.helpers {
        Some(helpers) if helpers.verb == Verb::Delete => for_delete(api, rpc, helpers, findings),
        Some(helpers) => for_recognised(api, rpc, helpers, findings),
        None => for_flat_update(api, rpc, findings),
    }
}

/// The AEPs have a sixth standard method, which puts a whole resource at its path (AEP-137).
fn is_apply(api: &Api<'_>, rpc: &Rpc<'_>) -> bool {
    rpc.method.name.starts_with("Apply")
        && rpc.response.is_some_and(|response| response.is_aep_resource)
        && api.http.main_binding(rpc.method).is_some_and(|main| main.verb == "put")
}

/// Set 1 knew the resource of a Delete only by the RPC's whole noun, or by a reference.
fn for_delete(api: &Api<'_>, rpc: &Rpc<'_>, helpers: &Standard<'_>, findings: &mut [Finding]) {
    let (Some(type_name), Some(target)) = (helpers.resource_type, helpers.target) else { return };
    let resource = api.resources.lookup(api.pool.package_of(&rpc.request.site), type_name);
    let was_known = target.reference.is_some()
        || type_name.rsplit('/').next().is_some_and(|kind| kind.eq_ignore_ascii_case(rpc.noun))
        || resource.is_some_and(|found| found.messages().any(|own| own.name == rpc.noun));
    if !was_known {
        findings.iter_mut().filter(|found| follows_from_subject(found)).for_each(move_to_set_2);
    }
}

/// The fields that set 1 chose an Update's patch from: the resources, or else any messages.
fn patch_candidates<'a>(api: &Api<'a>, rpc: &Rpc<'a>) -> Vec<(&'a Field, &'a Message)> {
    let singles = rpc.request.fields.iter().filter(|field| field.is_single());
    let held = singles.filter_map(|field| Some((field, api.pool.message_of(field)?)));
    let (resources, plain): (Vec<_>, Vec<_>) = held
        .filter(|(_, held)| api.pool.package_of(&held.site) != "google.protobuf")
        .partition(|(_, held)| held.resource.is_some());
    if resources.is_empty() { plain } else { resources }
}

/// Set 1 took the one message in a flat Update for its patch.
fn for_flat_update<'a>(api: &Api<'a>, rpc: &Rpc<'a>, findings: &mut [Finding]) {
    if !matches!(Verb::of(&rpc.method.name), Some((Verb::Update, _))) {
        return;
    }
    let [(field, held)] = patch_candidates(api, rpc)[..] else { return };
    let name = rpc.request.field_full_name(field);
    let has_other_subject =
        held.resource.is_some() && rpc.subject.is_some_and(|subject| subject.id != held.id);
    for finding in findings {
        if (is_among(&[rules::STANDARD_FIELD_TYPE], finding) && finding.element.name == name)
            || (has_other_subject && follows_from_subject(finding))
        {
            move_to_set_2(finding);
        }
    }
}

fn for_recognised<'a>(
    api: &Api<'a>,
    rpc: &Rpc<'a>,
    helpers: &Standard<'_>,
    findings: &mut [Finding],
) {
    let (Some(subject), Some(response)) = (helpers.resource, rpc.response) else { return };
    let is_wrapped = response.fields.iter().any(|field| field.message() == Some(subject.id))
        && response.id != subject.id;
    let is_only_in_wrapper = is_wrapped && subject.name != rpc.noun;
    for finding in findings {
        let is_new = match helpers.verb {
            Verb::List => {
                let has_usual_tokens = rpc.request.string_field("page_token").is_some()
                    && response.string_field("next_page_token").is_some();
                !has_usual_tokens && is_among(&ABOUT_HELPERS, finding)
            }
            Verb::Update => {
                let had_rivals = response.id != subject.id && patch_candidates(api, rpc).len() > 1;
                if api.resources.of_message(subject.id).is_some() {
                    had_rivals && is_among(&ABOUT_HELPERS, finding)
                } else {
                    (is_wrapped || had_rivals)
                        && is_among(&[rules::HTTP_BODY, rules::STANDARD_UPDATE_MASK], finding)
                }
            }
            _ if is_only_in_wrapper => follows_from_subject(finding),
            _ => is_wrapped && is_among(&ABOUT_HELPERS, finding),
        };
        if is_new {
            move_to_set_2(finding);
        }
    }
}

fn is_about_resources(finding: &Finding) -> bool {
    ABOUT_RESOURCES.iter().any(|start| finding.rule.id.starts_with(start))
}

/// Whether a finding on a method depends on which resource that is taken to act on.
fn follows_from_subject(finding: &Finding) -> bool {
    is_about_resources(finding) && !is_among(&[rules::STANDARD_REQUEST_NAME], finding)
}

/// For packages that follow the AEPs, or in which `path` stands in for a resource's `name`.
pub(super) fn for_packages(api: &Api<'_>, findings: &mut Vec<Finding>) {
    let pool = api.pool;
    let packages_with = |test: &dyn Fn(&Message) -> bool| -> HashSet<&str> {
        pool.messages()
            .filter(|found| test(found))
            .map(|found| pool.package_of(&found.site))
            .collect()
    };
    let following_aeps = packages_with(&|message| message.is_aep_resource);
    let naming_by_path = packages_with(&|message| {
        let name_field = api.resources.of_message(message.id).map(|own| own.name_field);
        name_field.is_some_and(|field| field.name == "path" && !field.has(Behavior::Identifier))
            && message.resource.as_ref().is_some_and(|found| found.name_field.is_empty())
    });
    findings.retain_mut(|finding| {
        let package = pool.package_of(&finding.element.site);
        let follows_aeps = following_aeps.contains(package);
        if (follows_aeps || naming_by_path.contains(package)) && is_about_resources(finding) {
            move_to_set_2(finding);
        }
        !(follows_aeps && is_among(&NOT_IN_THE_AEPS, finding))
    });
}
