//! The fields of a request that the store would ignore, and so refuses.

use super::call::{Act, Call, Form};
use super::refusal::Refusal;
use crate::api::behaviors::Flags;
use crate::api::facts::Api;
use crate::api::forms::Type;
use crate::api::shared::shared;
use crate::descriptors::{Behavior, Field, Kind, Message, Method, Shape};
use crate::diagnostics::Diagnostics;
use crate::options::NO_ROLE;

/// Each is the way from the request to a field.
pub(super) fn unread<'a>(
    api: &Api<'a>,
    call: &Call<'a>,
) -> Result<Vec<Vec<&'a Field>>, Refusal<'a>> {
    let Call { request, single, .. } = *call;
    let (roles, flags) = (heeded(api, call), &api.flags(single.id).fields);
    let is_read = |field: &Field| flags[field.index].has(roles);
    let own = match call.form {
        Form::Single => others(api, request, is_read)?,
        Form::Names(names) => others(api, request, |field| {
            field.index == names.index || is_read(field) || flags[field.index].has(Flags::PARENT)
        })?,
        Form::Requests { items } => {
            let shared = shared(api, request, items, single, &mut Diagnostics::muted(api.pool));
            let flags = &api.flags(request.id).fields;
            others(api, request, |field| {
                field.index == items.index
                    || flags[field.index].has(Flags::PARENT.with(Flags::REQUEST_ID))
                    || (shared.iter())
                        .any(|it| it.field.index == field.index && it.like.is_some_and(is_read))
            })?
        }
    };
    let mut ways: Vec<_> = own.into_iter().map(|field| vec![field]).collect();
    if let Form::Requests { items } = call.form {
        // A batch is logged as a whole, so an item's id would not keep a retry from writing twice.
        let is_logged = |it: &Field| call.act != Act::Get && flags[it.index].has(Flags::REQUEST_ID);
        let inner = others(api, single, |field| is_read(field) && !is_logged(field))?;
        if items.message().is_some() {
            ways.extend(inner.into_iter().map(|field| vec![items, field]));
        }
    }
    Ok(ways)
}

/// The roles that the store follows in a request for one resource.
fn heeded(api: &Api<'_>, call: &Call<'_>) -> Flags {
    let only_if = |is_so: bool, flags: Flags| if is_so { flags } else { Flags::default() };
    let has_etag = api.flags(call.resource.id).fields.iter().any(|it| it.has(Flags::ETAG));
    let etag = only_if(has_etag, Flags::ETAG);
    let is_idle = call.standard.is_some_and(|standard| standard.idle_parent.is_some());
    let parent = only_if(call.declared.has_parent() || is_idle, Flags::PARENT);
    let roles: &[Flags] = match call.act {
        // A Get shows a deleted resource unasked (AIP-164).
        Act::Get => &[Flags::TARGET, Flags::READ_MASK, Flags::SHOW_DELETED],
        Act::List => &[
            parent,
            Flags::PAGE_TOKEN,
            Flags::PAGE_SIZE,
            Flags::SKIP,
            Flags::FILTER,
            Flags::ORDER_BY,
            Flags::READ_MASK,
            Flags::SHOW_DELETED,
        ],
        Act::Create => &[parent, Flags::CREATED, Flags::RESOURCE_ID, Flags::VALIDATE_ONLY],
        Act::Update => &[
            Flags::TARGET,
            Flags::PATCH,
            Flags::UPDATE_MASK,
            Flags::ALLOW_MISSING,
            Flags::VALIDATE_ONLY,
            etag,
        ],
        Act::Delete => {
            &[Flags::TARGET, Flags::ALLOW_MISSING, Flags::FORCE, Flags::VALIDATE_ONLY, etag]
        }
        Act::Undelete => &[Flags::TARGET, Flags::VALIDATE_ONLY, etag],
    };
    roles.iter().fold(Flags::REQUEST_ID, |all, role| all.with(*role))
}

/// The fields of `request` that would be lost. If one is required, no call could succeed.
fn others<'a>(
    api: &Api<'_>,
    request: &'a Message,
    is_read: impl Fn(&Field) -> bool,
) -> Result<Vec<&'a Field>, Refusal<'a>> {
    let lost = request.fields.iter().filter(|it| !is_read(it) && !may_be_ignored(api, it));
    lost.map(|field| {
        if field.has(Behavior::Required) || field.shape == Shape::Required {
            Err(Refusal::Required(request, field))
        } else {
            Ok(field)
        }
    })
    .collect()
}

/// A whole resource satisfies any view (AIP-157), and a whole answer any wish for a part (AIP-217).
fn may_be_ignored(api: &Api<'_>, field: &Field) -> bool {
    match field.snake_name() {
        "view" => field.is_single() && matches!(field.kind, Kind::Enum(_)),
        "return_partial_success" => Type::Bool.fits(api.pool, field),
        _ => false,
    }
}

/// One warning for an RPC. The fields of a batch's items have that of their own method.
pub(crate) fn warn_of_unread(
    api: &Api<'_>,
    method: &Method,
    unread: &[Vec<&Field>],
    diagnostics: &mut Diagnostics<'_>,
) {
    let request = &api.pool[method.input];
    let own = unread.iter().filter(|way| way.len() == 1).map(|way| way[0]);
    let own: Vec<_> = own.filter(|field| !api.roles.is_ordinary(request, field)).collect();
    let Some(first) = own.first() else { return };
    let names: Vec<_> = own.iter().map(|field| format!("`{}`", field.name)).collect();
    diagnostics.warn(
        &method.site,
        &method.full_name,
        format!(
            "the store answers `UNIMPLEMENTED` to a request that sets {}, which it would ignore",
            names.join(" or ")
        ),
        format!(
            "give such a field a role, or take it out of the request in a handler of your own \
             (the option `role=.{}={NO_ROLE}` ends the warning for that field)",
            request.field_full_name(first)
        ),
    );
}
