//! The functions that set each RPC's routing header.

use super::rust::{self, Ident, Storage, TypePath};
use crate::api::{Api, routing};
use crate::descriptors::{Field, Message, Method};
use crate::diagnostics::Diagnostics;

/// A routing function. Paths are from its module.
pub(crate) struct Route {
    pub rpc: String,
    pub function: Ident,
    pub request: TypePath,
    pub takes_stream: bool,
    pub parameters: Vec<Parameter>,
}

/// A [`routing::Parameter`], with the way to its value in Rust.
pub(crate) struct Parameter {
    pub key: String,
    /// From the request to the value, through the messages whose Rust fields we know. Paths are
    /// from the routing module.
    pub steps: Vec<Storage>,
    /// The rest of the way, inside a message under `extern_path`.
    pub encoded: Option<Encoded>,
    /// The template's segments before, inside and after its variable. `None` takes the whole value.
    pub template: Option<[String; 3]>,
}

pub(crate) struct Encoded {
    pub numbers: Vec<u32>,
    pub scalar: &'static str,
}

pub(super) fn route(
    api: &Api<'_>,
    package: &str,
    method: &Method,
    diagnostics: &mut Diagnostics<'_>,
) -> Route {
    let parameters = routing::parameters(api, method, diagnostics);
    Route {
        rpc: method.name.clone(),
        function: Ident::snake(&method.name),
        request: rust::path_through(api, package, "super", &api.pool[method.input]),
        takes_stream: method.client_streaming,
        parameters: parameters.iter().map(|found| parameter(api, package, found)).collect(),
    }
}

fn parameter(api: &Api<'_>, package: &str, found: &routing::Parameter<'_>) -> Parameter {
    let steps = found.known.iter().map(|(message, field)| storage(api, package, message, field));
    Parameter {
        key: found.key.to_owned(),
        steps: steps.collect(),
        encoded: (!found.encoded.is_empty()).then(|| Encoded {
            numbers: found.encoded.iter().map(|field| field.number).collect(),
            scalar: rust::scalar_type(found.scalar),
        }),
        template: found.template.map(|parts| parts.map(str::to_owned)),
    }
}

/// Where `field` is, as seen from a module inside that of `package`.
fn storage(api: &Api<'_>, package: &str, message: &Message, field: &Field) -> Storage {
    let mut storage = rust::storage(api, message, field);
    if let Storage::Member { oneof, .. } = &mut storage {
        let (from_home, from_here) = (
            rust::path(api, api.pool.package_of(&message.site), message),
            rust::path(api, package, message),
        );
        let to_home = from_here.as_str().strip_suffix(from_home.as_str()).unwrap_or_default();
        *oneof = TypePath::new(format!("super::{to_home}{oneof}"));
    }
    storage
}
