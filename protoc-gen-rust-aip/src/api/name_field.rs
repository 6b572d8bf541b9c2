//! Which field of a resource message holds its name (AIP-122, AIP-4231).

use crate::descriptors::{Behavior, Field, Message, raw};
use crate::diagnostics::Diagnostics;
use crate::options::Options;

pub(super) fn name_field<'a>(
    message: &'a Message,
    annotation: &raw::Resource,
    options: &Options,
    diagnostics: &mut Diagnostics<'_>,
) -> Option<&'a Field> {
    let wanted = match annotation.name_field.as_str() {
        "" => implied(message, annotation, diagnostics).map_or("name", |field| &field.name),
        given => given,
    };
    let (site, element, cause) = match message.field(wanted) {
        Some(field) if field.is_single_string() => return Some(field),
        // Without a pattern there are no names to hold.
        _ if annotation.pattern.is_empty() => return None,
        Some(field) => {
            let fault = if field.is_single() { "not a string" } else { "repeated" };
            (
                message.field_site(field),
                message.field_full_name(field),
                format!("the resource's name field is {fault}"),
            )
        }
        None => (
            message.site.clone(),
            message.full_name.clone(),
            format!("the resource has no name field `{wanted}`"),
        ),
    };
    let loss = "it gets only a name type";
    let fix =
        "give it a `string name`, or set `name_field` to the string field that holds the name";
    if options.allow_missing_name_field || options.lenient || !diagnostics.is_users(&site) {
        diagnostics.warn(&site, &element, format!("{cause}, so {loss}"), fix);
    } else {
        let fix = format!("{fix}, or pass the option `allow_missing_name_field`");
        diagnostics.malformed(&site, &element, &cause, loss, &fix);
    }
    None
}

/// The field that takes the place of `name`.
fn implied<'a>(
    message: &'a Message,
    annotation: &raw::Resource,
    diagnostics: &mut Diagnostics<'_>,
) -> Option<&'a Field> {
    if let Some(identifier) = message.fields.iter().find(|field| field.has(Behavior::Identifier)) {
        return Some(identifier);
    }
    let path = message.string_field("path");
    // In the AEPs, `name` is an ordinary field.
    if message.is_aep_resource && path.is_some() {
        return path;
    }
    let resource_name = message.field("resource_name");
    let Some(name) = message.field("name") else { return resource_name.or(path) };
    let chosen = resource_name.filter(|field| {
        field.reference.as_ref().is_some_and(|reference| reference.r#type == annotation.r#type)
    })?;
    // Where `resource_name` comes first, as in Google Ads, `name` is only for display.
    if name.is_single_string() && name.index < chosen.index {
        diagnostics.warn(
            &message.field_site(chosen),
            &message.field_full_name(chosen),
            "it refers to its own type, so it is the name field, though `name` comes first",
            "choose with `name_field` in the resource's annotation",
        );
    }
    Some(chosen)
}
