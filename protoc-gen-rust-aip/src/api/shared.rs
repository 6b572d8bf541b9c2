//! The fields that a batch hands down to its requests (AIP-233 to AIP-235).

use super::behaviors::Flags;
use super::facts::Api;
use super::forms::Type;
use crate::descriptors::{Field, Kind, Message, ProtoType, Shape};
use crate::diagnostics::Diagnostics;
use crate::options::NO_ROLE;

/// A batch's field, and its like in a request.
pub(crate) struct Shared<'a> {
    pub field: &'a Field,
    /// `None` if the request has none, and would then write what the batch says not to.
    pub like: Option<&'a Field>,
}

const SWITCHES: [Flags; 4] =
    [Flags::VALIDATE_ONLY, Flags::ALLOW_MISSING, Flags::SHOW_DELETED, Flags::FORCE];

/// `items` is the field of `batch` that stands for each `request`. The parent has rules of its own.
pub(crate) fn shared<'a>(
    api: &Api<'a>,
    batch: &'a Message,
    items: &Field,
    request: &'a Message,
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<Shared<'a>> {
    let (own_flags, flags) = (&api.flags(batch.id).fields, &api.flags(request.id).fields);
    let with = |role| api.field_with(request, role);
    let mut all = Vec::new();
    for field in batch.fields.iter().filter(|field| field.index != items.index) {
        let roles = own_flags[field.index];
        if roles.has(Flags::PARENT.with(Flags::ETAG).with(Flags::REQUEST_ID)) {
            continue;
        }
        let is_ordinary = api.roles.is_ordinary(batch, field);
        let is_mask = is_called_update_mask(field) && !is_ordinary;
        let fits = |other: &&Field| {
            field.is_single()
                && other.is_single()
                && field.kind == other.kind
                && !flags[other.index].has(Flags::TARGET.with(Flags::RESOURCE_ID))
        };
        let namesake =
            || request.fields.iter().filter(fits).find(|it| it.snake_name() == field.snake_name());
        let like = match SWITCHES.into_iter().find(|switch| roles.has(*switch)) {
            Some(switch) => with(switch),
            None => {
                namesake().or_else(|| with(Flags::UPDATE_MASK).filter(|_| is_mask).filter(fits))
            }
        };
        let may_be_mask = with(Flags::PATCH).is_some()
            && !is_ordinary
            && !roles.has(Flags::READ_MASK)
            && may_list_paths(api, field);
        let is_trial = roles.has(Flags::VALIDATE_ONLY)
            || (field.snake_name() == "validate_only" && !is_ordinary);
        if like.is_none() && !(is_mask || may_be_mask || is_trial) {
            continue;
        }
        if like.is_none() {
            warn_of_unshared(batch, field, request, diagnostics);
        }
        all.push(Shared { field, like });
    }
    all
}

fn warn_of_unshared(
    batch: &Message,
    field: &Field,
    request: &Message,
    diagnostics: &mut Diagnostics<'_>,
) {
    let (path, request) = (batch.field_full_name(field), &request.name);
    diagnostics.warn(
        &batch.field_site(field),
        &path,
        format!(
            "it may limit what the batch writes, but `{request}` cannot take it, so `into_requests()` \
             refuses a batch that sets it"
        ),
        format!(
            "give `{request}` a field of the same name and type or, if the server heeds it itself, \
             pass the option `role=.{path}={NO_ROLE}`"
        ),
    );
}

fn is_called_update_mask(field: &Field) -> bool {
    matches!(field.snake_name(), "update_mask" | "field_mask" | "updatemask" | "fieldmask")
}

/// Whether it could be a mask of any type, or a message of options that has one.
fn may_list_paths(api: &Api<'_>, field: &Field) -> bool {
    let is_named_so =
        ["mask", "fields", "field_names", "paths"].iter().any(|it| field.snake_name().contains(it));
    let has_paths = match api.pool.message_of(field) {
        _ if Type::Text.fits(api.pool, field) => is_named_so,
        Some(held) => held.name.ends_with("Mask") || held.fields.iter().any(is_called_update_mask),
        None => {
            is_named_so && matches!(field.kind, Kind::Scalar(ProtoType::String) | Kind::Enum(_))
        }
    };
    has_paths && !matches!(field.shape, Shape::Map(_))
}
