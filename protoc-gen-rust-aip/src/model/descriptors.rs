//! The descriptor sets that we write, which tell the HTTP layer the roles that it needs.
//!
//! The roles are one more field of the set, which other readers pass over. `prost-aip-http` reads it in
//! `api/roles.rs`, so these numbers never change.

use prost::Message;

use crate::api::behaviors::Flags;
use crate::api::{Api, servable};
use crate::descriptors::{File, FileId};
use crate::diagnostics::Diagnostics;
use crate::options::Role;

#[derive(Message)]
struct Set {
    #[prost(message, optional, tag = "417702301")]
    roles: Option<Roles>,
}

#[derive(Message)]
struct Roles {
    /// Every RPC of the set.
    #[prost(message, repeated, tag = "1")]
    rpcs: Vec<Rpc>,
    /// The full names of the fields, like the next two.
    #[prost(string, repeated, tag = "2")]
    read_masks: Vec<String>,
    #[prost(string, repeated, tag = "3")]
    etags: Vec<String>,
    #[prost(string, repeated, tag = "4")]
    allow_missing: Vec<String>,
}

#[derive(Message)]
struct Rpc {
    #[prost(string, tag = "1")]
    full_name: String,
    /// A field number or 0, like `mask`.
    #[prost(uint32, tag = "2")]
    patch: u32,
    #[prost(uint32, tag = "3")]
    mask: u32,
    /// Whether a binding whose body is one field has that for its patch.
    #[prost(bool, tag = "4")]
    takes_any_body: bool,
    /// The patch whose etag `check_etag` reads, with or without a mask, or 0. A set that lacks this
    /// lacks `etags` and `allow_missing` too.
    #[prost(uint32, optional, tag = "5")]
    checked_patch: Option<u32>,
}

/// `DESCRIPTORS`, for a package of `files` that has a service.
pub(super) fn build(
    api: &Api<'_>,
    files: &[&File],
    diagnostics: &mut Diagnostics<'_>,
) -> Option<Vec<u8>> {
    if !api.options.descriptors || files.iter().all(|file| file.services.is_empty()) {
        return None;
    }
    for method in files.iter().flat_map(|file| &file.services).flat_map(|it| &it.methods) {
        for path in api.http.bindings(method).iter().map(|binding| &binding.path) {
            if let Some(fault) = servable::fault(api.pool, &api.pool[method.input], path) {
                let cause =
                    format!("the path {:?} {fault}, so `HttpLayer::new` refuses it", path.text);
                diagnostics.warn(&method.site, &method.full_name, cause, "mend the path");
            }
        }
    }
    let files = api.pool.with_imports(files.iter().map(|file| file.id));
    Some([api.pool.encode_set(&files), roles(api, &files)].concat())
}

/// What follows the encoded set of `files`.
pub(crate) fn roles(api: &Api<'_>, files: &[FileId]) -> Vec<u8> {
    let files = || files.iter().map(|&id| &api.pool[id]);
    let methods = files().flat_map(|file| &file.services).flat_map(|service| &service.methods);
    let rpcs = methods.map(|method| {
        let masked = api.methods.masked(method);
        let checked = api.field_with(&api.pool[method.input], Flags::PATCH);
        Rpc {
            full_name: method.full_name.clone(),
            patch: masked.and_then(|it| it.patch).map_or(0, |patch| patch.number),
            mask: masked.map_or(0, |it| it.mask.number),
            takes_any_body: masked.is_some_and(|it| it.takes_any_body),
            checked_patch: Some(checked.map_or(0, |patch| patch.number)),
        }
    });
    let fields_with = |role| {
        let messages = files().flat_map(|file| api.pool.messages_in(file));
        messages.filter_map(|it| Some(it.field_full_name(api.roles.find(it, role)?))).collect()
    };
    let roles = Roles {
        rpcs: rpcs.collect(),
        read_masks: fields_with(Role::ReadMask),
        etags: fields_with(Role::Etag),
        allow_missing: fields_with(Role::AllowMissing),
    };
    Set { roles: Some(roles) }.encode_to_vec()
}
