//! The segments of resource patterns (AIP-122, AIP-123).

use std::collections::HashSet;

use heck::{ToLowerCamelCase, ToSnakeCase};

use super::element::Element;
use super::linter::Linter;
use super::resources::{Declared, declarations};
use super::{rules, words};
use crate::api::patterns::{Pattern, is_id};
use crate::api::resources::{Resource, kind_of};

pub(super) fn check(linter: &mut Linter<'_>) {
    let all = linter.api.resources.all().iter().flat_map(|resource| &resource.patterns);
    let singletons: HashSet<String> = all
        .filter(|pattern| pattern.is_singleton())
        .map(|pattern| outline(&pattern.text))
        .collect();
    for Declared { declaration, type_name, is_foreign } in declarations(linter) {
        let element = Element::new(&declaration.site, declaration.element());
        let annotation = declaration.annotation;
        let patterns = annotation.pattern.iter().filter_map(|text| Pattern::parse(text).ok());
        // A pattern without variables is one fixed name, such as a placeholder.
        for pattern in patterns.filter(|pattern| !pattern.variables.is_empty()) {
            if !is_foreign {
                check_collections(linter, &element, &pattern.text, &singletons);
            }
            if !is_foreign && words::is_lower_camel(&annotation.plural) {
                check_plural(linter, &element, &pattern, &annotation.plural);
            }
            let kind = declaration.message.map(|_| kind_of(type_name));
            check_variables(linter, &element, &pattern, kind.as_deref());
        }
    }
}

pub(super) fn is_always_nested(resource: &Resource<'_>) -> bool {
    let mut patterns = resource.patterns.iter().filter(|pattern| !pattern.is_any());
    resource.has_parent() && patterns.all(Pattern::is_nested)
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
            let fix = match segment.to_lower_camel_case() {
                mended if words::is_lower_camel(&mended) => format!("write `{mended}`"),
                _ => "use ASCII letters and digits, and start with a letter".to_owned(),
            };
            linter.report(rules::PATTERN_COLLECTION_CASE, element, cause, fix);
        }
        if !seen.insert(segment) {
            let cause = format!("the collection `{segment}` is in {text:?} twice");
            linter.report(rules::PATTERN_COLLECTION_UNIQUE, element, cause, "rename one of them");
        }
    }
}

fn check_plural(linter: &mut Linter<'_>, element: &Element, pattern: &Pattern, plural: &str) {
    let mut segments = pattern.text.rsplit('/');
    let (Some(id), Some(collection)) = (segments.next(), segments.next()) else { return };
    // Its letter case has a rule of its own.
    let letters = collection.replace(['_', '-'], "").to_lowercase();
    let words_of = |segment: &str| segment.to_snake_case().trim_end_matches("_id").to_owned();
    let mut outer: Vec<_> = segments.map(words_of).collect();
    outer.reverse();
    // `ShelfBookLoan` drops the variables' words, and `InstanceSetting` a singleton's.
    let variables = pattern.parent().variables.into_iter().map(|found| words_of(&found.name));
    outer.extend(variables);
    if is_id(id) && !is_id(collection) && !is_named_for(plural, &letters, &outer) {
        let cause = format!("the collection `{collection}` is not the plural, {plural:?}");
        let fix = "change one to match the other";
        linter.report(rules::PATTERN_COLLECTION_PLURAL, element, cause, fix);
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
        let fix = offer(pattern, name, noun);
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
        let fix = offer(pattern, &pattern.variables[outer.len()].name, &kind.to_snake_case());
        linter.report(rules::PATTERN_VARIABLE_SINGULAR, element, cause, fix);
    }
}

/// The fix that offers `wanted` for the variable `given`, if the pattern can have it.
fn offer(pattern: &Pattern, given: &str, wanted: &str) -> String {
    let mut others = pattern.variables.iter().filter(|other| other.name != given);
    if words::is_snake(wanted) && others.all(|other| other.name.to_snake_case() != wanted) {
        format!("write `{{{wanted}}}`")
    } else {
        "give each variable a snake_case noun of its own".to_owned()
    }
}

/// A nested collection may drop what its parents say: `users/{user}/events/{event}` for `UserEvent`.
fn is_named_for(kind: &str, variable: &str, outer: &[String]) -> bool {
    let (kind, variable) = (kind.to_lowercase(), variable.replace('_', ""));
    let parents = outer.concat().replace('_', "");
    kind.strip_suffix(&variable).is_some_and(|dropped| parents.contains(dropped))
}
