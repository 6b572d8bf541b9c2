//! What the rules allow APIs in other styles than the AIPs'.
//!
//! The generator has come to recognise more shapes than it did when set 1 was released. A finding
//! that only shows for that reason counts as one of set 2, so that it fails no build that passed.

use std::collections::HashSet;

use super::linter::Finding;
use super::rpc::Rpc;
use super::rules::{self, Rule};
use crate::api::Api;
use crate::api::methods::Verb;
use crate::descriptors::{Behavior, Message};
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
pub(super) fn for_method(api: &Api<'_>, rpc: &Rpc<'_>, findings: &mut [Finding]) {
    let (Some(helpers), Some(response)) = (rpc.helpers, rpc.response) else { return };
    let Some(subject) = helpers.resource else { return };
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
                is_wrapped
                    && api.resources.of_message(subject.id).is_none()
                    && is_among(&[rules::HTTP_BODY, rules::STANDARD_UPDATE_MASK], finding)
            }
            _ if is_only_in_wrapper => {
                is_about_resources(finding) && !is_among(&[rules::STANDARD_REQUEST_NAME], finding)
            }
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
