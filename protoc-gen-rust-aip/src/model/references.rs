//! The `parse_<field>()` accessors of the fields that hold resource names.

use std::collections::HashSet;

use heck::ToSnakeCase;

use super::names::idents::NameIdents;
use super::rust::{self, Ident, Storage, TypePath};
use crate::api::Api;
use crate::api::references::Referrer;
use crate::descriptors::{Behavior, Field, Kind, Shape};
use crate::diagnostics::Diagnostics;

pub(crate) struct Accessors {
    pub message: TypePath,
    pub methods: Vec<Accessor>,
}

pub(crate) struct Accessor {
    pub method: Ident,
    pub field_name: String,
    pub storage: Storage,
    pub is_list: bool,
    /// Errors must not show its text.
    pub is_secret: bool,
    pub name_type: TypePath,
}

pub(super) fn accessors(
    api: &Api<'_>,
    package: &str,
    referrer: &Referrer<'_>,
    idents: &NameIdents<'_>,
    diagnostics: &mut Diagnostics<'_>,
) -> Accessors {
    let message = referrer.message;
    // prost gives these fields a method of their own name.
    let has_getter = |field: &&Field| {
        matches!(field.kind, Kind::Enum(_))
            || (field.shape == Shape::Optional && field.message().is_none())
    };
    let taken: HashSet<Ident> =
        message.fields.iter().filter(has_getter).map(|field| Ident::snake(&field.name)).collect();
    let mut methods = Vec::new();
    for &(field, referent) in &referrer.fields {
        let method = Ident::new(format!("parse_{}", field.name.to_snake_case()));
        if taken.contains(&method) {
            let cause = format!(
                "prost already gives the message a method `{method}`, so the field gets no accessor"
            );
            diagnostics.warn(
                &message.field_site(field),
                &message.field_full_name(field),
                cause,
                "rename one of the two fields",
            );
            continue;
        }
        methods.push(Accessor {
            method,
            field_name: field.name.clone(),
            storage: rust::storage(api, message, field),
            is_list: field.shape == Shape::List,
            is_secret: field.has(Behavior::InputOnly),
            name_type: idents.type_of(referent),
        });
    }
    Accessors { message: rust::path(api, package, message), methods }
}
