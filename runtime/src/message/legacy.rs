//! The roles that files of formats 1 and 2 do not carry, guessed from names as their releases did.
//!
//! No other file compares a field's name with a role's. Nothing here may change.

use std::mem::discriminant;

use super::flag::{self, Flags};
use super::table::{Field, Kind, MessageTable, Shape, WellKnown, same_text};

/// The roles that [`guess`] knows.
pub(super) const GUESSED: Flags = flag::SWITCHES
    | flag::REQUEST_ID
    | flag::UID
    | flag::CREATE_TIME
    | flag::UPDATE_TIME
    | flag::DELETE_TIME
    | flag::DELETED
    | flag::ROW_ID
    | flag::PAGE_TOKEN;

/// The field that has `role`, in a table where no field has its flag.
pub(super) const fn guess(table: &MessageTable, role: Flags) -> Option<&'static Field> {
    match role {
        flag::VALIDATE_ONLY => single(table, "validate_only", Type::Switch),
        flag::SHOW_DELETED => single(table, "show_deleted", Type::Switch),
        // An Update has its flag.
        flag::ALLOW_MISSING if table.flagged(flag::PATCH).is_none() => {
            single(table, "allow_missing", Type::Switch)
        }
        flag::REQUEST_ID => single(table, "request_id", Type::String),
        flag::UID => servers(single(table, "uid", Type::String)),
        flag::CREATE_TIME => servers(single(table, "create_time", Type::Time)),
        flag::UPDATE_TIME => servers(single(table, "update_time", Type::Time)),
        flag::DELETE_TIME => single(table, "delete_time", Type::Time),
        flag::DELETED if guess(table, flag::DELETE_TIME).is_some() => {
            servers(single(table, "deleted", Type::Bool))
        }
        flag::ROW_ID => single(table, "id", Type::Any),
        // A request that was not known to be paged has no flag for it.
        flag::PAGE_TOKEN => first_named(table, &["page_token", "next_page_token"]),
        _ => None,
    }
}

#[derive(Clone, Copy)]
enum Type {
    Any,
    Bool,
    /// A bool, bare or in a `BoolValue`.
    Switch,
    String,
    Time,
}

const fn single(table: &MessageTable, name: &str, wanted: Type) -> Option<&'static Field> {
    let Some(field) = table.named(name) else { return None };
    let fits = match (wanted, field.kind, field.table()) {
        (Type::Any, ..)
        | (Type::Bool | Type::Switch, Kind::Bool, _)
        | (Type::String, Kind::String, _) => true,
        (
            Type::Switch,
            _,
            Some(MessageTable { well_known: Some(WellKnown::Wrapper), fields, .. }),
        ) => {
            matches!(fields[0].kind, Kind::Bool)
        }
        (Type::Time, _, Some(MessageTable { well_known: Some(WellKnown::Timestamp), .. })) => {
            !field.in_oneof()
        }
        _ => false,
    };
    // `named` finds JSON names too.
    if fits && field.is_single() && same_text(field.name, name) { Some(field) } else { None }
}

const fn servers(found: Option<&'static Field>) -> Option<&'static Field> {
    let Some(field) = found else { return None };
    let is_clients = field.is(flag::INPUT_ONLY | flag::NAME)
        || (field.is(flag::REQUIRED) && !field.is(flag::OUTPUT_ONLY));
    if is_clients || field.in_oneof() { None } else { found }
}

const fn first_named(table: &MessageTable, mut names: &[&str]) -> Option<&'static Field> {
    while let [name, others @ ..] = names {
        if let Some(field) = table.named(name) {
            return Some(field);
        }
        names = others;
    }
    None
}

/// The size in a request that was not known to be paged. It serves only to bind tokens.
#[cfg(feature = "tokens")]
pub(crate) fn page_size(table: &MessageTable) -> Option<&'static Field> {
    first_named(table, &["page_size", "max_results", "max_page_size"]).filter(|_| table.is_legacy)
}

/// Whether a page token leaves `field` out of what it is bound to, beside the token and `skip`.
#[cfg(feature = "tokens")]
pub(crate) fn is_unbound(table: &MessageTable, field: &Field) -> bool {
    table.is_legacy && matches!(field.name, "page_token" | "page_size" | "max_results" | "skip")
}

/// Whether it is an etag of a type that has no flag.
#[cfg(feature = "filter")]
pub(crate) fn is_wrapped_etag(table: &MessageTable, field: &Field) -> bool {
    table.is_legacy && field.name == "etag"
}

/// The field of `request` to which a batch hands its `field`.
pub(crate) fn like(field: &Field, request: &MessageTable) -> Option<&'static Field> {
    if is_kept_by_batch(field) {
        return None;
    }
    let mut fitting = request.fields.iter().filter(|other| {
        !other.is(flag::TARGET | flag::RESOURCE_ID)
            && other.is_single()
            && field.is_single()
            && discriminant(&other.kind) == discriminant(&field.kind)
            && other.table().map(|it| it.name) == field.table().map(|it| it.name)
    });
    (fitting.clone().find(|other| other.name == field.name)).or_else(|| {
        fitting.find(|other| is_called_update_mask(field) && other.is(flag::UPDATE_MASK))
    })
}

/// Whether a `request` without a batch's `field` would write what the batch says not to.
pub(crate) fn limits_writes(field: &Field, request: &MessageTable) -> bool {
    !is_kept_by_batch(field)
        && (is_called_update_mask(field)
            || field.name == "validate_only"
            || (request.flagged(flag::PATCH).is_some() && may_list_paths(field)))
}

fn is_kept_by_batch(field: &Field) -> bool {
    field.is(flag::PARENT | flag::ETAG) || field.name == "request_id"
}

fn is_called_update_mask(field: &Field) -> bool {
    let names = ["update_mask", "updateMask", "field_mask", "fieldMask"];
    names.iter().any(|name| field.name.eq_ignore_ascii_case(name))
}

/// Whether it could be a mask of any type, or a message of options that has one, but is no read mask.
fn may_list_paths(field: &Field) -> bool {
    let name = field.name.to_ascii_lowercase();
    let is_named_so =
        ["mask", "fields", "field_names", "paths"].iter().any(|word| name.contains(word));
    let has_paths = match field.table() {
        Some(table) => {
            table.name.ends_with("Mask") || table.fields.iter().any(is_called_update_mask)
        }
        None => is_named_so && matches!(field.kind, Kind::String | Kind::Enum(_)),
    };
    has_paths && !field.is(flag::READ_MASK) && !matches!(field.shape, Shape::Map(_))
}
