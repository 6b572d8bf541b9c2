//! The names of types and values, and comments (AIP-126, AIP-190, AIP-192).

use std::collections::HashSet;

use heck::{ToShoutySnakeCase, ToUpperCamelCase};

use super::element::Element;
use super::linter::{Linter, rename_or};
use super::{rules, words};
use crate::descriptors::{Enum, Message, Pool};

/// The field of `EnumDescriptorProto`.
const VALUE: usize = 2;

pub(super) fn check(linter: &mut Linter<'_>) {
    let pool = linter.pool;
    let methods: HashSet<&str> = pool.methods().map(|method| method.name.as_str()).collect();
    let mut taken = full_names(pool);
    for message in linter.messages() {
        let element = Element::message(message);
        check_case(linter, &element, &message.name, &mut taken);
        check_comment(linter, &element);
        check_prepositions(linter, message, &methods);
    }
    for (message, field) in linter.fields() {
        check_comment(linter, &Element::field(message, field));
    }
    for file in linter.files() {
        for &id in &file.enums {
            check_enum(linter, &pool[id], &mut taken);
        }
        for service in &file.services {
            let methods = service.methods.iter().filter(|method| !method.options.deprecated);
            let methods = methods.map(|method| (&method.site, &method.full_name, &method.name));
            for (site, full_name, name) in
                methods.chain([(&service.site, &service.full_name, &service.name)])
            {
                let element = Element::new(site, full_name);
                check_case(linter, &element, name, &mut taken);
                check_comment(linter, &element);
            }
        }
    }
}

/// Those of all types, services, RPCs and enum values. A value is named in the scope around its enum.
fn full_names(pool: &Pool) -> HashSet<String> {
    let mut names: HashSet<_> = pool.messages().map(|found| found.full_name.clone()).collect();
    names.extend(pool.methods().map(|method| method.full_name.clone()));
    for file in pool.files() {
        names.extend(file.services.iter().map(|service| service.full_name.clone()));
        for Enum { full_name, values, .. } in file.enums.iter().map(|&id| &pool[id]) {
            names.extend(values.iter().map(|value| beside(full_name, &value.name)));
            names.insert(full_name.clone());
        }
    }
    names
}

/// The full name of `name` in the scope that has `full_name`.
fn beside(full_name: &str, name: &str) -> String {
    format!("{}{name}", &full_name[..full_name.rfind('.').map_or(0, |at| at + 1)])
}

fn check_case(linter: &mut Linter<'_>, element: &Element, name: &str, taken: &mut HashSet<String>) {
    if !words::is_upper_camel(name) {
        let mended = Some(name.to_upper_camel_case()).filter(|mended| {
            words::is_upper_camel(mended) && taken.insert(beside(&element.name, mended))
        });
        let fix = rename_or(mended, "give it a PascalCase name that is free");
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

fn check_enum(linter: &mut Linter<'_>, enumeration: &Enum, taken: &mut HashSet<String>) {
    let Enum { name, full_name, site, values, .. } = enumeration;
    check_case(linter, &Element::new(site, full_name), name, taken);
    let element = |index: usize| {
        Element::new(&site.child(VALUE, index), &format!("{full_name}.{}", values[index].name))
    };
    for (index, value) in values.iter().enumerate() {
        if !words::is_snake(&value.name.to_lowercase()) || value.name.contains(char::is_lowercase) {
            let mended = Some(value.name.to_shouty_snake_case()).filter(|mended| {
                words::is_snake(&mended.to_lowercase()) && taken.insert(beside(full_name, mended))
            });
            let fix = rename_or(mended, "give it an UPPER_SNAKE_CASE name that is free");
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
        let fix = if values.iter().any(|value| value.name == wanted) {
            format!("move `{wanted}` to the top, with the number 0")
        } else if first.name.contains("UNSPECIFIED") {
            format!("rename it to `{wanted}`")
        } else {
            format!("start the enum with `{wanted} = 0`")
        };
        let cause = format!("the enum's first value is not `{wanted}`");
        linter.report(rules::ENUM_UNSPECIFIED, &element(0), cause, fix);
    }
}
