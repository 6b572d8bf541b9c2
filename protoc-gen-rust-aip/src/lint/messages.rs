//! The names of types and values, and comments (AIP-126, AIP-190, AIP-192).

use std::collections::HashSet;

use heck::{ToShoutySnakeCase, ToUpperCamelCase};

use super::linter::{Element, Linter, rename_to};
use super::{rules, words};
use crate::descriptors::{Enum, Message};

/// The field of `EnumDescriptorProto`.
const VALUE: usize = 2;

pub(super) fn check(linter: &mut Linter<'_>) {
    let pool = linter.pool;
    let methods: HashSet<&str> = pool.methods().map(|method| method.name.as_str()).collect();
    for message in linter.messages() {
        let element = Element::message(message);
        check_case(linter, &element, &message.name);
        check_comment(linter, &element);
        check_prepositions(linter, message, &methods);
    }
    for (message, field) in linter.fields() {
        check_comment(linter, &Element::field(message, field));
    }
    for file in linter.files() {
        for &id in &file.enums {
            check_enum(linter, &pool[id]);
        }
        for service in &file.services {
            let methods = service.methods.iter().filter(|method| !method.options.deprecated);
            let methods = methods.map(|method| (&method.site, &method.full_name, &method.name));
            for (site, full_name, name) in
                methods.chain([(&service.site, &service.full_name, &service.name)])
            {
                let element = Element::new(site, full_name);
                check_case(linter, &element, name);
                check_comment(linter, &element);
            }
        }
    }
}

fn check_case(linter: &mut Linter<'_>, element: &Element, name: &str) {
    if !words::is_upper_camel(name) {
        let fix = rename_to(&name.to_upper_camel_case());
        linter.report(rules::NAME_CASE, element, "it is not PascalCase", fix);
    }
}

fn check_prepositions(linter: &mut Linter<'_>, message: &Message, methods: &HashSet<&str>) {
    let ends = ["Request", "Response", "Metadata", "OperationMetadata"];
    let mut stems = ends.iter().filter_map(|end| message.name.strip_suffix(end));
    // A message that is named for its RPC changes with it.
    if let Some(word) = words::preposition(&words::split(&message.name))
        && !stems.any(|stem| methods.contains(stem))
    {
        let cause = format!("its name has the preposition `{word}`");
        let fix = "name the thing itself, and let fields say the rest";
        linter.report(rules::MESSAGE_PREPOSITION, &Element::message(message), cause, fix);
    }
}

fn check_comment(linter: &mut Linter<'_>, element: &Element) {
    if linter.comments(&element.site).is_some_and(|both| !both.into_iter().any(has_public_text)) {
        linter.report(rules::COMMENT_MISSING, element, "it has no comment", "say what it is for");
    }
}

/// Text between `(--` and `--)` is internal.
fn has_public_text(comment: &[u8]) -> bool {
    let comment = String::from_utf8_lossy(comment);
    let mut pieces = comment.split("(--");
    let first = pieces.next();
    let later = pieces.filter_map(|piece| Some(piece.split_once("--)")?.1));
    first.into_iter().chain(later).any(|text| !text.trim().is_empty())
}

fn check_enum(linter: &mut Linter<'_>, enumeration: &Enum) {
    let Enum { name, full_name, site, values, .. } = enumeration;
    check_case(linter, &Element::new(site, full_name), name);
    let element = |index: usize| {
        Element::new(&site.child(VALUE, index), &format!("{full_name}.{}", values[index].name))
    };
    for (index, value) in values.iter().enumerate() {
        if !words::is_snake(&value.name.to_lowercase()) || value.name.contains(char::is_lowercase) {
            let fix = rename_to(&value.name.to_shouty_snake_case());
            linter.report(
                rules::ENUM_VALUE_CASE,
                &element(index),
                "it is not UPPER_SNAKE_CASE",
                fix,
            );
        }
    }

    let Some(first) = values.first() else { return };
    let wanted = format!("{}_UNSPECIFIED", name.to_shouty_snake_case());
    let is_accepted = |name: &str| {
        words::is_alike(name, &wanted) || name.split('_').any(|word| word == "UNKNOWN")
    };
    // An alias of the first value will do.
    let mut defaults = values.iter().filter(|value| value.number == first.number);
    if !defaults.any(|value| is_accepted(&value.name)) {
        let fix = if first.name.contains("UNSPECIFIED") {
            rename_to(&wanted)
        } else {
            format!("start the enum with `{wanted} = 0`")
        };
        let cause = format!("the enum's first value is not `{wanted}`");
        linter.report(rules::ENUM_UNSPECIFIED, &element(0), cause, fix);
    }
}
