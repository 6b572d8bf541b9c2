//! Roles guessed from names, for a descriptor set that our generator did not write.
//!
//! No other file compares a field's name with a role's.

use prost_reflect::{FieldDescriptor, MessageDescriptor, MethodDescriptor};

use super::kinds::{is_mask, nested};

pub fn update_mask(rpc: &MethodDescriptor) -> Option<FieldDescriptor> {
    let names = ["update_mask", "updateMask", "field_mask", "fieldMask"].into_iter();
    names.filter_map(|name| rpc.input().get_field_by_name(name)).find(is_mask)
}

pub fn is_read_mask(mask: &FieldDescriptor) -> bool {
    mask.name().starts_with("read") || mask.name().contains("_read")
}

pub fn is_etag(field: &FieldDescriptor) -> bool {
    field.name() == "etag"
}

pub fn is_allow_missing(field: &FieldDescriptor) -> bool {
    matches!(field.name(), "allow_missing" | "allowMissing")
}

/// A Create also takes a resource, but checks no etag.
pub fn is_update(rpc: &MethodDescriptor) -> bool {
    rpc.name().starts_with("Update") || update_mask(rpc).is_some()
}

/// The one field that has the response's type, or else that the RPC is named after, or else that is
/// the only message and has a part in the path. Being the only message is not enough: the request
/// may list the resource's own fields.
pub fn patch(
    rpc: &MethodDescriptor,
    variables: &[Vec<FieldDescriptor>],
) -> Option<FieldDescriptor> {
    let request = rpc.input();
    let messages: Vec<_> = request.fields().filter_map(|it| Some((nested(&it)?, it))).collect();
    let only = |fits: &dyn Fn(&MessageDescriptor, &FieldDescriptor) -> bool| {
        let mut fitting = messages.iter().filter(|(message, field)| fits(message, field));
        fitting.next().filter(|_| fitting.next().is_none()).map(|(_, field)| field.clone())
    };
    let rpc_name = rpc.name().to_ascii_lowercase();
    let ends_rpc_name =
        |name: &str| rpc_name.ends_with(&name.replace('_', "").to_ascii_lowercase());
    let is_in_path = |field: &FieldDescriptor| variables.iter().any(|it| it.first() == Some(field));
    only(&|message, _| *message == rpc.output())
        .or_else(|| {
            only(&|message, field| ends_rpc_name(message.name()) || ends_rpc_name(field.name()))
        })
        .or_else(|| only(&|_, field| messages.len() == 1 && is_in_path(field)))
}
