//! The constants that type the operations of long-running RPCs.

use heck::ToShoutySnakeCase;

use super::domain::domain;
use super::rust::{self, Ident, TypePath};
use crate::api::Api;
use crate::descriptors::{Message, Method};

/// A constant that types an RPC's operations. Paths are from its module.
pub(crate) struct OperationType {
    pub rpc: String,
    pub constant: Ident,
    pub operation: TypePath,
    /// The full proto name and the Rust type.
    pub response: (String, TypePath),
    pub metadata: (String, TypePath),
    pub domain: String,
}

pub(super) fn operation_type(
    api: &Api<'_>,
    package: &str,
    method: &Method,
    [response, metadata]: [&Message; 2],
) -> OperationType {
    let path = |message: &Message| rust::path_through(api, package, "super", message);
    let named = |message: &Message| (message.full_name.clone(), path(message));
    OperationType {
        rpc: method.name.clone(),
        constant: Ident::new(method.name.to_shouty_snake_case()),
        operation: path(&api.pool[method.output]),
        response: named(response),
        metadata: named(metadata),
        domain: domain(api, &api.pool[method.input]).to_owned(),
    }
}
