//! Field behaviors, and the fields that need a certain one or type (AIP-148, AIP-154, AIP-203, AIP-216).

use std::collections::HashSet;

use heck::ToShoutySnakeCase;

use super::element::Element;
use super::linter::Linter;
use super::{rules, words};
use crate::descriptors::{Behavior, Enum, Field, Kind, Message, MessageId, Shape};
use crate::options::Role;

const CONFLICTS: [(Behavior, Behavior); 3] = [
    (Behavior::Required, Behavior::Optional),
    (Behavior::Required, Behavior::OutputOnly),
    (Behavior::InputOnly, Behavior::OutputOnly),
];

/// Each says whether a client sets the field.
const NECESSITIES: [Behavior; 4] =
    [Behavior::Required, Behavior::Optional, Behavior::OutputOnly, Behavior::Identifier];

/// With one of these, a state is what the client asks for, and not what the resource is in.
const SETTING_WORDS: [&str; 9] = [
    "default",
    "desired",
    "expected",
    "initial",
    "intended",
    "opt",
    "requested",
    "target",
    "wanted",
];

/// An enum with a value that ends in one of these is a switch.
const SWITCH_WORDS: [&str; 3] = ["DISABLED", "ENABLED", "OFF"];

pub(super) fn check(linter: &mut Linter<'_>) {
    let requests: HashSet<MessageId> = linter.pool.methods().map(|method| method.input).collect();
    for (message, field) in linter.fields() {
        let element = Element::field(message, field);
        // A oneof's members are optional by nature, and a resource's etag takes no behavior.
        let is_exempt = matches!(field.shape, Shape::Oneof(_))
            || (field.name == "etag" && message.resource.is_some());
        if field.has(Behavior::Unspecified) {
            let cause = "its behavior is `FIELD_BEHAVIOR_UNSPECIFIED`";
            let fix = "write `REQUIRED`, `OPTIONAL` or `OUTPUT_ONLY` instead";
            linter.report(rules::BEHAVIOR_UNSPECIFIED, &element, cause, fix);
        } else if requests.contains(&message.id)
            && !is_exempt
            && !NECESSITIES.iter().any(|&behavior| field.has(behavior))
        {
            let cause = "the request's field does not say whether it is required";
            let fix = "give it `(google.api.field_behavior) = REQUIRED` or `OPTIONAL`";
            linter.report(rules::BEHAVIOR_MISSING, &element, cause, fix);
        }
        check_conflicts(linter, &element, field);
        check_identifier(linter, &element, message, field);
        if message.resource.is_some() && !field.has(Behavior::OutputOnly) {
            check_server_field(linter, &element, message, field);
            check_state(linter, &element, message, field);
        }
        if field.name == "etag" && !field.is_single_string() {
            let cause = match linter.api.roles.find(message, Role::Etag) {
                Some(_) => "it is not a string",
                None => "it is not a string, so the helpers do not take it for an etag",
            };
            linter.report(rules::ETAG_TYPE, &element, cause, "declare it as `string etag`");
        }
    }
}

fn check_conflicts(linter: &mut Linter<'_>, element: &Element, field: &Field) {
    for (a, b) in CONFLICTS.into_iter().filter(|&(a, b)| field.has(a) && field.has(b)) {
        let [a, b] = [a, b].map(|behavior| format!("{behavior:?}").to_shouty_snake_case());
        let cause = format!("it is both `{a}` and `{b}`");
        linter.report(rules::BEHAVIOR_CONFLICT, element, cause, "remove one of them");
    }
    if field.has(Behavior::UnorderedList) && field.is_single() {
        let cause = "it is `UNORDERED_LIST` but not a list";
        linter.report(rules::BEHAVIOR_CONFLICT, element, cause, "remove the behavior");
    }
}

fn check_identifier(linter: &mut Linter<'_>, element: &Element, message: &Message, field: &Field) {
    if !field.has(Behavior::Identifier) {
        return;
    }
    let fix = match linter.api.resources.of_message(message.id) {
        Some(own) if own.name_field.index != field.index => "remove the behavior",
        None if message.resource.is_none() => {
            "remove the behavior, or give the message a `google.api.resource`"
        }
        _ => return,
    };
    let cause = "it is `IDENTIFIER` but not a resource's name";
    linter.report(rules::BEHAVIOR_IDENTIFIER, element, cause, fix);
}

fn check_server_field(
    linter: &mut Linter<'_>,
    element: &Element,
    message: &Message,
    field: &Field,
) {
    let is_the_servers = match field.name.as_str() {
        // A number is a POSIX user's.
        "uid" => field.is_single_string(),
        "create_time" | "update_time" | "delete_time" => field.is_single(),
        _ => false,
    };
    if is_the_servers
        && !linter.api.roles.is_ordinary(message, field)
        && !field.has(Behavior::Identifier)
    {
        let cause =
            format!("the server sets a resource's `{}`, but it is not `OUTPUT_ONLY`", field.name);
        linter.report(rules::BEHAVIOR_OUTPUT_ONLY, element, cause, make_output_only(field));
    }
}

fn check_state(linter: &mut Linter<'_>, element: &Element, message: &Message, field: &Field) {
    let Kind::Enum(id) = field.kind else { return };
    let is_own = |noun: &str| {
        let whose = field.name.strip_suffix(noun).and_then(|start| start.strip_suffix('_'));
        field.name == noun
            || whose
                .is_some_and(|whose| whose == "lifecycle" || words::is_alike(whose, &message.name))
    };
    let rule = if is_own("state") {
        rules::STATE_OUTPUT_ONLY
    } else if (is_own("status") || linter.pool[id].name.ends_with("State"))
        && field.is_single()
        && !is_setting(field, &linter.pool[id])
    {
        rules::STATE_ENUM_OUTPUT_ONLY
    } else {
        return;
    };
    let cause = "the resource's state is not `OUTPUT_ONLY`, so an update can overwrite it";
    let fix = format!("{}, and change it by custom methods", make_output_only(field));
    linter.report(rule, element, cause, fix);
}

/// Whether a state is the client's to choose, by its name, its behaviors or its values.
fn is_setting(field: &Field, state: &Enum) -> bool {
    let name = [words::split(&field.name), words::split(&state.name)].concat();
    let mut last_words = state.values.iter().filter_map(|value| value.name.rsplit('_').next());
    name.iter().any(|word| SETTING_WORDS.contains(&word.as_str()))
        || last_words.any(|word| SWITCH_WORDS.contains(&word))
        || [Behavior::InputOnly, Behavior::Immutable].iter().any(|&behavior| field.has(behavior))
}

fn make_output_only(field: &Field) -> &'static str {
    if field.behaviors.is_empty() {
        "give it `(google.api.field_behavior) = OUTPUT_ONLY`"
    } else {
        "make `OUTPUT_ONLY` its only `(google.api.field_behavior)`"
    }
}
