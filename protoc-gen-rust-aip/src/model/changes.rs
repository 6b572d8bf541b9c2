//! The traits of the Delete, Undelete, Batch and custom requests.

use super::methods::RequestImpl;
use super::names::idents::NameIdents;
use super::rust::{self, TypePath};
use crate::api::Api;
use crate::api::changes::Action;
use crate::descriptors::Message;

/// An implementation of one of the runtime's traits.
pub(crate) struct ChangeImpl {
    pub base: RequestImpl,
    /// Its one constant, if it has one.
    pub constant: Option<(&'static str, Constant)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Constant {
    Bool(bool),
    FieldNumber(u32),
}

/// `standard` is what `request` implements as a standard request.
pub(super) fn impls(
    api: &Api<'_>,
    package: &str,
    request: &Message,
    idents: &NameIdents<'_>,
    standard: &[RequestImpl],
) -> Vec<ChangeImpl> {
    let Some((subject, actions)) = api.changes.taking(request.id) else { return Vec::new() };
    let Some(name) = idents.of(subject.type_name) else { return Vec::new() };
    let generated = |message| api.run.generates(message).then(|| rust::path(api, package, message));
    let name = ("Name", Some(TypePath::new(name.name.as_str())));
    let resource = ("Resource", generated(subject.message));

    let mut impls: Vec<ChangeImpl> = Vec::new();
    let mut add = |trait_name, types: &[&(&'static str, Option<TypePath>)], constant| {
        let mut earlier = standard.iter().chain(impls.iter().map(|it| &it.base));
        let is_new = earlier.all(|earlier| earlier.trait_name != trait_name);
        let types: Option<_> =
            types.iter().map(|(name, path)| Some((*name, path.clone()?))).collect();
        if let Some(types) = types.filter(|_| is_new) {
            let request = rust::path(api, package, request);
            impls.push(ChangeImpl { base: RequestImpl { request, trait_name, types }, constant });
        }
    };
    for &action in actions {
        if action.target().is_some() {
            add("TargetRequest", &[&name], None);
        }
        match action {
            Action::Delete { is_soft } => {
                add("DeleteRequest", &[&resource], Some(("IS_SOFT", Constant::Bool(is_soft))));
            }
            Action::Undelete { .. } => add("UndeleteRequest", &[&resource], None),
            Action::Edit { .. } => add("EditRequest", &[&resource], None),
            Action::GetNames { names } | Action::DeleteNames { names } => {
                add(
                    "BatchNamesRequest",
                    &[&name],
                    Some(("NAMES", Constant::FieldNumber(names.number))),
                );
                if matches!(action, Action::GetNames { .. }) {
                    add("ReadRequest", &[&resource], None);
                }
            }
            Action::Split { items, request } => {
                let constant = Some(("ITEMS", Constant::FieldNumber(items.number)));
                add("BatchRequest", &[&("Request", generated(request)), &name], constant);
            }
        }
    }
    impls
}
