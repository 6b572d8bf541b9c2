//! The traits of the Delete, Undelete, Batch and custom requests.

use super::methods::{Constant, RequestImpl};
use super::names::idents::NameIdents;
use super::rust::{self, TypePath};
use crate::api::Api;
use crate::api::changes::Action;
use crate::api::shared::shared;
use crate::descriptors::Message;
use crate::diagnostics::Diagnostics;

/// `standard` is what `request` implements as a standard request.
pub(super) fn impls<'a>(
    api: &Api<'a>,
    package: &str,
    request: &'a Message,
    idents: &NameIdents<'_>,
    standard: &[RequestImpl],
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<RequestImpl> {
    let Some((subject, actions)) = api.changes.taking(request.id) else { return Vec::new() };
    let Some(name) = idents.of(subject.type_name) else { return Vec::new() };
    let generated = |message| api.run.generates(message).then(|| rust::path(api, package, message));
    let name = ("Name", Some(TypePath::new(name.name.as_str())));
    let resource = ("Resource", generated(subject.message));

    let mut impls: Vec<RequestImpl> = Vec::new();
    let mut add = |trait_name, types: &[&(&'static str, Option<TypePath>)], constants| {
        let mut earlier = standard.iter().chain(&impls);
        let is_new = earlier.all(|earlier| earlier.trait_name != trait_name);
        let types: Option<_> =
            types.iter().map(|(name, path)| Some((*name, path.clone()?))).collect();
        if let Some(types) = types.filter(|_| is_new) {
            let request = rust::path(api, package, request);
            impls.push(RequestImpl { request, trait_name, types, constants });
        }
    };
    for &action in actions {
        if action.target().is_some() {
            add("TargetRequest", &[&name], Vec::new());
        }
        match action {
            Action::Delete { is_soft } => {
                add("DeleteRequest", &[&resource], vec![("IS_SOFT", Constant::Bool(is_soft))]);
            }
            Action::Undelete { .. } => add("UndeleteRequest", &[&resource], Vec::new()),
            Action::Edit { .. } => add("EditRequest", &[&resource], Vec::new()),
            Action::GetNames { names } | Action::DeleteNames { names } => {
                add(
                    "BatchNamesRequest",
                    &[&name],
                    vec![("NAMES", Constant::FieldNumber(names.number))],
                );
                if matches!(action, Action::GetNames { .. }) {
                    add("ReadRequest", &[&resource], Vec::new());
                }
            }
            Action::Split { items, request: item } => {
                let shared = shared(api, request, items, item, diagnostics).into_iter();
                let shared =
                    shared.map(|it| (it.field.number, it.like.map_or(0, |like| like.number)));
                let constants = vec![
                    ("ITEMS", Constant::FieldNumber(items.number)),
                    ("SHARED", Constant::Shared(shared.collect())),
                ];
                add("BatchRequest", &[&("Request", generated(item)), &name], constants);
            }
        }
    }
    impls
}
