//! Field behaviors, and the fields that need a certain one or type (AIP-154, AIP-203, AIP-216).

use std::collections::HashSet;

use heck::ToShoutySnakeCase;

use super::linter::{Element, Linter};
use super::{rules, words};
use crate::descriptors::{Behavior, Field, Kind, Message, MessageId, Shape};

const CONFLICTS: [(Behavior, Behavior); 3] = [
    (Behavior::Required, Behavior::Optional),
    (Behavior::Required, Behavior::OutputOnly),
    (Behavior::InputOnly, Behavior::OutputOnly),
];

/// Each says whether a client sets the field.
const NECESSITIES: [Behavior; 4] =
    [Behavior::Required, Behavior::Optional, Behavior::OutputOnly, Behavior::Identifier];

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
        check_state(linter, &element, message, field);
        if field.name == "etag" && !field.is_single_string() {
            let cause = "it is not a string, so the helpers do not take it for an etag";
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

fn check_state(linter: &mut Linter<'_>, element: &Element, message: &Message, field: &Field) {
    // Other fields that end in `_state`, such as `desired_state`, are often settings.
    let is_own_state = field.name == "state"
        || (field.name.strip_suffix("_state"))
            .is_some_and(|whose| whose == "lifecycle" || words::is_alike(whose, &message.name));
    if is_own_state
        && message.resource.is_some()
        && matches!(field.kind, Kind::Enum(_))
        && !field.has(Behavior::OutputOnly)
    {
        let cause = "the resource's state is not `OUTPUT_ONLY`, so an update can overwrite it";
        let fix =
            "give it `(google.api.field_behavior) = OUTPUT_ONLY`, and change it by custom methods";
        linter.report(rules::STATE_OUTPUT_ONLY, element, cause, fix);
    }
}
