//! The fields that hold resource names, and the resources that they name.

use super::facts::Api;
use super::resources::Resource;
use crate::descriptors::{Field, Kind, Message, ProtoType, Shape};
use crate::diagnostics::Diagnostics;
use crate::suggest::nearest;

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
        .filter(|own| !own.is_broken)
        .map(Referent::Name);
    let Some(reference) = &field.reference else { return own };
    let (site, element) = (message.field_site(field), message.field_full_name(field));
    if !reference.r#type.is_empty() && !reference.child_type.is_empty() {
        diagnostics.error(
            &site,
            &element,
            "the reference sets both `type` and `child_type`",
            "remove one of them",
        );
        return None;
    }
    if let Some(own_type) = own_type {
        if reference.r#type != own_type {
            let cause = format!(
                "it is the name field of {own_type}, so its reference to another type is ignored"
            );
            diagnostics.warn(
                &site,
                &element,
                cause,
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
        return no_accessor(
            "the reference is on a field that is not a string".to_owned(),
            "make it a `string`, or remove the reference",
        );
    }
    let wants_parent = reference.r#type.is_empty();
    let type_name = if wants_parent { &reference.child_type } else { &reference.r#type };
    match api.resources.lookup(package, type_name) {
        _ if type_name == "*" => Some(Referent::Any),
        _ if type_name.is_empty() => {
            no_accessor("the reference is empty".to_owned(), "set its `type` or its `child_type`")
        }
        // The declaration's own error says all there is to say.
        Some(resource)
            if resource.is_broken
                && resource.package.is_some_and(|home| api.run.contains(home)) =>
        {
            None
        }
        Some(resource) if resource.is_broken => no_accessor(
            format!("the declaration of {type_name} is malformed"),
            "mend its type and patterns",
        ),
        Some(resource) if !wants_parent => Some(Referent::Name(resource)),
        Some(resource) if resource.has_parent() => Some(Referent::ParentOf(resource)),
        Some(_) => no_accessor(
            format!("`child_type` asks for the parent of {type_name}, which has none"),
            "refer to the parent with `type`",
        ),
        None => {
            let known = api.resources.all().iter().map(|resource| resource.type_name);
            let hint = nearest(type_name, known)
                .map(|meant| format!("if you meant {meant}, write that; else "))
                .unwrap_or_default();
            let fix = format!(
                "{hint}import the file that declares it or add a `google.api.resource_definition` \
                 (buf shows a plugin other folders only with `strategy: all`)"
            );
            no_accessor(format!("the resource type {type_name:?} is not declared"), &fix)
        }
    }
}
