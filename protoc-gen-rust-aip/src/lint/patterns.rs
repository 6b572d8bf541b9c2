//! The segments of resource patterns (AIP-122, AIP-123).

use std::collections::HashSet;

use heck::{ToLowerCamelCase, ToSnakeCase};

use super::linter::{Element, Linter};
use super::resources::{Declared, declarations};
use super::{rules, words};
use crate::api::patterns::{Pattern, is_id};
use crate::api::resources::kind_of;

pub(super) fn check(linter: &mut Linter<'_>) {
    let all = linter.api.resources.all().iter().flat_map(|resource| &resource.patterns);
    let singletons: HashSet<String> =
        all.filter(|pattern| is_singleton(pattern)).map(|pattern| outline(&pattern.text)).collect();
    for Declared { declaration, is_foreign } in declarations(linter) {
        let element = Element::new(&declaration.site, declaration.element());
        let annotation = declaration.annotation;
        let patterns = annotation.pattern.iter().filter_map(|text| Pattern::parse(text).ok());
        // A pattern without variables is one fixed name, such as a placeholder.
        for pattern in patterns.filter(|pattern| !pattern.variables.is_empty()) {
            if !is_foreign {
                check_collections(linter, &element, &pattern.text, &singletons);
            }
            let kind = declaration.message.map(|_| kind_of(&annotation.r#type));
            check_variables(linter, &element, &pattern, kind.as_deref());
        }
    }
}

pub(super) fn is_singleton(pattern: &Pattern) -> bool {
    !pattern.tail.is_empty()
}

/// The pattern with `*` for each segment of variables, since their names do not tell names apart.
pub(super) fn outline(pattern: &str) -> String {
    let segments = pattern.split('/').map(|segment| if is_id(segment) { "*" } else { segment });
    segments.collect::<Vec<_>>().join("/")
}

fn check_collections(
    linter: &mut Linter<'_>,
    element: &Element,
    text: &str,
    singletons: &HashSet<String>,
) {
    let mut seen = HashSet::new();
    let mut so_far = String::new();
    let mut expects_id = false;
    for segment in text.split('/') {
        let follows_singleton = expects_id && !is_id(segment) && singletons.contains(&so_far);
        if !so_far.is_empty() {
            so_far.push('/');
        }
        so_far += &outline(segment);
        // An id may be fixed, as in `locations/global`.
        if expects_id && !follows_singleton {
            expects_id = false;
            continue;
        }
        if is_id(segment) {
            let cause = format!("collections and ids do not alternate in {text:?}");
            let fix = "follow each collection with one id, as in \"shelves/{shelf}/books/{book}\"";
            linter.report(rules::PATTERN_ALTERNATION, element, cause, fix);
            continue;
        }
        expects_id = true;
        if !words::is_lower_camel(segment) {
            let cause = format!("the collection `{segment}` is not camelCase");
            let fix = format!("write `{}`", segment.to_lower_camel_case());
            linter.report(rules::PATTERN_COLLECTION_CASE, element, cause, fix);
        }
        if !seen.insert(segment) {
            let cause = format!("the collection `{segment}` is in {text:?} twice");
            linter.report(rules::PATTERN_COLLECTION_UNIQUE, element, cause, "rename one of them");
        }
    }
}

fn check_variables(
    linter: &mut Linter<'_>,
    element: &Element,
    pattern: &Pattern,
    kind: Option<&str>,
) {
    let mut nouns = Vec::new();
    for variable in &pattern.variables {
        let (name, snake) = (&variable.name, variable.name.to_snake_case());
        let noun = snake.strip_suffix("_id").unwrap_or(&snake);
        let fix = format!("write `{{{noun}}}`");
        if !words::is_snake(name) {
            let cause = format!("the variable `{{{name}}}` is not snake_case");
            linter.report(rules::PATTERN_VARIABLE_CASE, element, cause, &fix);
        }
        // A resource may itself be called `DeviceId`.
        let is_kind = kind.is_some_and(|kind| words::is_alike(kind, name));
        if noun != snake && !is_kind {
            let cause = format!("the variable `{{{name}}}` ends in `_id`");
            linter.report(rules::PATTERN_VARIABLE_ID, element, cause, fix);
        }
        nouns.push(if is_kind { snake.clone() } else { noun.to_owned() });
    }

    let last_segment = pattern.text.rsplit('/').next().unwrap_or_default();
    if let Some(kind) = kind
        && last_segment.matches('{').count() == 1
        && let Some((last, outer)) = nouns.split_last()
        && !is_named_for(kind, last, outer)
    {
        let cause = format!("the last variable, `{last_segment}`, is not the resource's singular");
        let fix = format!("write `{{{}}}`", kind.to_snake_case());
        linter.report(rules::PATTERN_VARIABLE_SINGULAR, element, cause, fix);
    }
}

/// A nested collection may drop what its parents say: `users/{user}/events/{event}` for `UserEvent`.
fn is_named_for(kind: &str, variable: &str, outer: &[String]) -> bool {
    let (kind, variable) = (kind.to_lowercase(), variable.replace('_', ""));
    let parents = outer.concat().replace('_', "");
    kind.strip_suffix(&variable).is_some_and(|dropped| parents.contains(dropped))
}
