//! The fields that hold resource names, and the resources that they name.

use super::facts::Api;
use super::resources::{Resource, kind_of};
use crate::descriptors::{Field, Kind, Message, ProtoType, Shape};
use crate::diagnostics::Diagnostics;
use crate::suggest::nearest;

const NO_ACCESSORS: &str = "so no field that refers to it gets an accessor";

/// What sort of name a field holds.
#[derive(Clone, Copy)]
pub(crate) enum Referent<'a> {
    Name(&'a Resource<'a>),
    ParentOf(&'a Resource<'a>),
    Any,
}

/// A message and those of its fields that hold names.
pub(crate) struct Referrer<'a> {
    pub message: &'a Message,
    pub fields: Vec<(&'a Field, Referent<'a>)>,
}

impl<'a> Referent<'a> {
    pub fn resource(self) -> Option<&'a Resource<'a>> {
        match self {
            Self::Name(resource) | Self::ParentOf(resource) => Some(resource),
            Self::Any => None,
        }
    }
}

pub(crate) fn resolve<'a>(
    api: &'a Api<'a>,
    package: &str,
    messages: &[&'a Message],
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<Referrer<'a>> {
    let referrers = messages.iter().map(|&message| {
        let fields = message.fields.iter().filter_map(|field| {
            Some((field, referent(api, package, message, field, diagnostics)?))
        });
        Referrer { message, fields: fields.collect() }
    });
    referrers.filter(|referrer| !referrer.fields.is_empty()).collect()
}

pub(crate) fn referent<'a>(
    api: &'a Api<'a>,
    package: &str,
    message: &Message,
    field: &Field,
    diagnostics: &mut Diagnostics<'_>,
) -> Option<Referent<'a>> {
    let own_type = api
        .resources
        .of_message(message.id)
        .filter(|own| own.name_field.index == field.index)
        .map(|own| own.type_name);
    let own = own_type
        .and_then(|type_name| api.resources.lookup(package, type_name))
        .filter(|own| own.has_name_type())
        .map(Referent::Name);
    let Some(reference) = &field.reference else { return own };
    let (site, element) = (message.field_site(field), message.field_full_name(field));
    if !reference.r#type.is_empty() && !reference.child_type.is_empty() {
        diagnostics.warn(
            &site,
            &element,
            "the reference sets both `type` and `child_type`, and `child_type` is ignored",
            "remove one of them",
        );
    }
    if let Some(own_type) = own_type {
        if reference.r#type != own_type {
            let ignored = if reference.r#type.is_empty() {
                "`child_type`"
            } else {
                "reference to another type"
            };
            diagnostics.warn(
                &site,
                &element,
                format!("it is the name field of {own_type}, so its {ignored} is ignored"),
                "remove the reference, or set `name_field` to another field",
            );
        }
        return own;
    }

    let mut no_accessor = |cause: String, fix: &str| {
        diagnostics.warn(&site, &element, format!("{cause}, so the field gets no accessor"), fix);
        None
    };
    if field.kind != Kind::Scalar(ProtoType::String) || matches!(field.shape, Shape::Map(_)) {
        let fix = match api.pool.message_of(field) {
            Some(held) if held.full_name != "google.protobuf.StringValue" => "remove the reference",
            _ => "make it a `string`, or remove the reference",
        };
        return no_accessor("the reference is on a field that is not a string".to_owned(), fix);
    }
    let wants_parent = reference.r#type.is_empty();
    let type_name = if wants_parent { &reference.child_type } else { &reference.r#type };
    match api.resources.lookup(package, type_name) {
        _ if type_name == "*" => Some(Referent::Any),
        _ if type_name.is_empty() => {
            no_accessor("the reference is empty".to_owned(), "set its `type` or its `child_type`")
        }
        Some(resource) if !resource.has_name_type() => {
            // Where the declaration has a diagnostic of its own, that says all there is to say.
            let is_reported = if resource.is_broken {
                resource.package.is_some_and(|home| api.run.contains(home))
            } else {
                resource.declarations.iter().any(|one| api.pool[one.site.file].requested)
            };
            if !is_reported && diagnostics.is_first(type_name) {
                let (fault, fix) = if resource.is_broken {
                    ("is malformed", "mend its type and patterns")
                } else {
                    ("has no pattern", "add a `google.api.resource_definition` that has one")
                };
                let cause = format!("the declaration of {type_name} {fault}, {NO_ACCESSORS}");
                diagnostics.warn(&site, &element, cause, fix);
            }
            None
        }
        Some(resource) if !wants_parent => Some(Referent::Name(resource)),
        Some(resource) if resource.has_parent() => Some(Referent::ParentOf(resource)),
        Some(_) => no_accessor(
            format!("`child_type` asks for the parent of {type_name}, which has none"),
            "refer to the parent with `type`",
        ),
        None => {
            if diagnostics.is_first(type_name) {
                let (cause, fix) = undeclared(api, package, type_name, diagnostics);
                diagnostics.warn(&site, &element, format!("{cause}, {NO_ACCESSORS}"), fix);
            }
            None
        }
    }
}

/// The cause and the fix for a type that nothing declares.
fn undeclared(
    api: &Api<'_>,
    package: &str,
    type_name: &str,
    diagnostics: &mut Diagnostics<'_>,
) -> (String, String) {
    let cause = format!("the resource type {type_name:?} is not declared");
    let kind = kind_of(type_name);
    let known = || api.resources.all().iter();
    let same_kind = || {
        let found = known().find(|own| own.package == Some(package) && own.kind() == kind);
        found.map(|own| own.type_name)
    };
    let meant = nearest(type_name, known().map(|resource| resource.type_name)).or_else(same_kind);
    let namesake = api.pool.message_named(format!("{package}.{kind}").trim_start_matches('.'));
    let untyped = namesake.filter(|it| it.resource.is_none() || it.implied_type.is_some());
    let has_advice = |it: &&Message| !diagnostics.is_first(&format!("type of {}", it.full_name));
    if let Some(message) = untyped.filter(has_advice) {
        return (
            format!("{cause}: another reference gives `{}` another type", message.name),
            "use one type for it in all references, and declare that; if this one means another \
             resource, import the file that declares it or add a `google.api.resource_definition`"
                .to_owned(),
        );
    }
    if let Some(message) = namesake.filter(|message| message.resource.is_none()) {
        // The option on a message without a name field would be an error.
        let fix = match message.string_field("name") {
            Some(_) => "give it that option, with this type and a pattern",
            None => {
                "it has no `name`, so add a `google.api.resource_definition` to the file, with \
                 this type and a pattern"
            }
        };
        return (
            format!("{cause}: the message `{}` here lacks `google.api.resource`", message.name),
            fix.to_owned(),
        );
    }
    if let Some(message) = namesake.filter(|message| message.implied_type.is_some()) {
        return (
            format!("{cause}: the resource `{}` here has no `type`", message.name),
            "give it this one".to_owned(),
        );
    }
    let hint = meant.map(|meant| format!("if you meant {meant}, write that; else "));
    let fix = format!(
        "{}import the file that declares it or add a `google.api.resource_definition` \
         (buf shows a plugin other folders only with `strategy: all`)",
        hint.unwrap_or_default()
    );
    (cause, fix)
}
