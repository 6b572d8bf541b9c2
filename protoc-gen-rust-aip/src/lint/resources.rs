//! A resource's annotation and its own fields (AIP-122, AIP-123).

use std::collections::{HashMap, HashSet};

use heck::{ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};

use super::element::Element;
use super::linter::Linter;
use super::{rules, words};
use crate::api::resources::{Declaration, kind_of, service_of};
use crate::descriptors::{Behavior, Field, Message, Shape, Syntax, raw};

pub(super) fn check(linter: &mut Linter<'_>) {
    for Declared { declaration, type_name, is_foreign } in declarations(linter) {
        let element = Element::new(&declaration.site, declaration.element());
        // The generator warns of a missing type.
        if !is_foreign && !declaration.annotation.r#type.is_empty() {
            check_type(linter, &element, type_name);
        }
        if declaration.annotation.history != 0 {
            linter.report(
                rules::RESOURCE_HISTORY,
                &element,
                "`history` is deprecated",
                "remove it",
            );
        }
        if let Some(message) = declaration.message {
            check_nouns(linter, message, type_name, declaration.annotation);
            check_embedding(linter, message);
            if let Some(own) = linter.api.resources.of_message(message.id) {
                check_name_field(linter, message, own.name_field);
            }
        }
    }
}

pub(super) struct Declared<'a> {
    pub declaration: &'a Declaration<'a>,
    pub type_name: &'a str,
    /// It describes another service's resource, whose type and names the author cannot change.
    pub is_foreign: bool,
}

/// Those in the requested files, without the ones that have an error already.
pub(super) fn declarations<'a>(linter: &Linter<'a>) -> Vec<Declared<'a>> {
    let all = linter.api.resources.all();
    let mut services: HashMap<_, HashSet<_>> = HashMap::new();
    for resource in all.iter().filter(|resource| resource.is_on_message()) {
        services.entry(resource.package).or_default().insert(resource.service());
    }
    let declared = all.iter().filter(|resource| !resource.is_broken).flat_map(|resource| {
        let own = services.get(&resource.package);
        let is_foreign = own.is_some_and(|own| !own.contains(resource.service()));
        resource.declarations.iter().map(move |declaration| Declared {
            declaration,
            type_name: resource.type_name,
            is_foreign,
        })
    });
    declared.filter(|found| linter.pool[found.declaration.site.file].requested).collect()
}

fn check_type(linter: &mut Linter<'_>, element: &Element, type_name: &str) {
    let (service, kind) = type_name.split_once('/').unwrap_or_default();
    let is_label = |label: &str| {
        !label.is_empty() && label.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-')
    };
    if !service.contains('.') || !service.split('.').all(is_label) {
        let cause = format!("the service in {type_name:?} is not a domain name");
        let fix = "write one like \"library.example.com\"";
        linter.report(rules::RESOURCE_TYPE, element, cause, fix);
    }
    if !words::is_upper_camel(kind) {
        let cause = format!("the Kind in {type_name:?} is not PascalCase");
        let fix = match kind_of(type_name) {
            mended if words::is_upper_camel(&mended) => format!("write \"{service}/{mended}\""),
            _ => "use ASCII letters and digits, and start with a capital".to_owned(),
        };
        linter.report(rules::RESOURCE_TYPE, element, cause, fix);
    }
}

fn check_nouns(
    linter: &mut Linter<'_>,
    message: &Message,
    type_name: &str,
    annotation: &raw::Resource,
) {
    let element = Element::message(message);
    let kind = kind_of(type_name);
    let outer = message.parent.map_or("", |parent| &linter.pool[parent].name);
    let names = [message.name.clone(), format!("{outer}{}", message.name)];
    if names.iter().all(|name| name.to_upper_camel_case() != kind) {
        let cause = format!("the Kind in {type_name:?} is not the message's name");
        let fix = format!(
            "write \"{}/{}\", or rename the message to `{kind}`",
            service_of(type_name),
            message.name
        );
        linter.report(rules::RESOURCE_KIND, &element, cause, fix);
    }

    let singular = kind.to_lower_camel_case();
    let given = &annotation.singular;
    if !words::is_lower_camel(given) || !words::is_alike(given, &singular) {
        let cause = match given.as_str() {
            "" => "the resource has no `singular`".to_owned(),
            _ => format!("the singular {given:?} is not the Kind in camelCase"),
        };
        let fix = format!("write `singular: \"{singular}\"`");
        linter.report(rules::RESOURCE_SINGULAR, &element, cause, fix);
    }

    let given = &annotation.plural;
    if !words::is_lower_camel(given) {
        let (cause, plural) = match given.as_str() {
            "" => ("the resource has no `plural`".to_owned(), guess_plural(annotation, singular)),
            _ => (
                format!("the plural {given:?} is not camelCase"),
                Some(given.to_lower_camel_case()),
            ),
        };
        let fix = match plural.filter(|plural| words::is_lower_camel(plural)) {
            Some(plural) => format!("write `plural: \"{plural}\"`"),
            None => "write the Kind's plural there, in camelCase".to_owned(),
        };
        linter.report(rules::RESOURCE_PLURAL, &element, cause, fix);
    }
}

/// The collection knows irregular plurals (`shelves`), if it is named for the whole Kind.
fn guess_plural(annotation: &raw::Resource, singular: String) -> Option<String> {
    let collection = annotation.pattern.iter().find_map(|pattern| {
        let mut segments = pattern.rsplit('/');
        let variable = segments.next()?.strip_prefix('{')?.strip_suffix('}')?;
        segments
            .next()
            .filter(|found| words::is_alike(variable, &singular) && words::is_lower_camel(found))
    });
    match collection {
        Some(collection) => Some(collection.to_owned()),
        None if words::split(&singular).last().is_some_and(|last| words::may_be_plural(last)) => {
            Some(singular)
        }
        None => Some(words::plural(&singular.to_snake_case())?.to_lower_camel_case()),
    }
}

fn check_name_field(linter: &mut Linter<'_>, message: &Message, field: &Field) {
    let element = Element::field(message, field);
    if field.name != "name" {
        let fix = match message.field("name") {
            Some(_) => "rename it to `name`, and give the field `name` another name",
            None => "rename it to `name`",
        };
        linter.report(rules::RESOURCE_NAME_FIELD, &element, "it holds the resource's name", fix);
    }
    if field.index != 0 {
        let cause = "the resource's name is not its first field";
        let fix = "move it to the top, keeping its number";
        linter.report(rules::RESOURCE_NAME_FIRST, &element, cause, fix);
    }
    if field.shape == Shape::Optional
        && linter.pool[message.site.file].written_as == Some(Syntax::Proto3)
    {
        let cause = "the resource's name is `optional`";
        linter.report(rules::RESOURCE_NAME_OPTIONAL, &element, cause, "remove that word");
    }
    if !field.has(Behavior::Identifier) {
        let cause = "the resource's name is not `IDENTIFIER`";
        let fix = "give it `(google.api.field_behavior) = IDENTIFIER`";
        linter.report(rules::RESOURCE_IDENTIFIER, &element, cause, fix);
    }
}

fn check_embedding(linter: &mut Linter<'_>, message: &Message) {
    for field in message.fields.iter().filter(|field| !field.deprecated) {
        let Some(inner) = linter.pool.message_of(field) else { continue };
        // A copy from one moment is not what the name would fetch (AIP-162).
        let is_snapshot = (field.name.ends_with("snapshot") && !inner.name.ends_with("Snapshot"))
            || message.name.strip_suffix("Revision") == Some(&inner.name);
        if let Some(other) = linter.api.resources.of_message(inner.id)
            && inner.id != message.id
            && !is_snapshot
        {
            let cause = format!("it embeds the resource {}", inner.full_name);
            let fix = format!("hold its name, in a string that refers to {:?}", other.type_name);
            linter.report(rules::RESOURCE_EMBEDDED, &Element::field(message, field), cause, fix);
        }
    }
}
