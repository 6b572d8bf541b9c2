//! The fields that hold the names and parents that an RPC acts on, for a server to authorize.

use super::call::{Call, Form};
use crate::api::behaviors::Flags;
use crate::api::facts::Api;
use crate::api::identity::numbers;
use crate::descriptors::{Field, Kind, Message, Method, ProtoType, Shape};

/// Each is a path of field numbers, from the request to a string. `served` is the call, if the store
/// serves it. Otherwise a handler may act on any field that looks like a name.
pub(crate) fn names(api: &Api<'_>, method: &Method, served: Option<&Call<'_>>) -> Vec<Vec<u32>> {
    // A stream is authorized before its first message.
    if method.client_streaming {
        return Vec::new();
    }
    let request = &api.pool[method.input];
    let mut paths = by_role(api, request);
    let items = match served.map(|call| call.form) {
        Some(Form::Single) => None,
        Some(Form::Names(items) | Form::Requests { items }) => Some(items),
        None => {
            paths.extend(by_looks(api, method, request));
            api.changes.items(request.id)
        }
    };
    if let Some(items) = items {
        let inner = api.pool.message_of(items).map_or(vec![Vec::new()], |it| by_role(api, it));
        paths.extend(inner.into_iter().map(|path| [vec![items.number], path].concat()));
    }
    paths.sort();
    paths.dedup();
    paths
}

/// The parent, and the target or else the patch's name.
fn by_role(api: &Api<'_>, request: &Message) -> Vec<Vec<u32>> {
    let own = |role| api.field_with(request, role).map(|field| vec![field.number]);
    let in_patch = || {
        let patch = api.field_with(request, Flags::PATCH)?;
        let name = api.field_with(&api.pool[patch.message()?], Flags::NAME)?;
        Some(vec![patch.number, name.number])
    };
    [own(Flags::PARENT), own(Flags::TARGET).or_else(in_patch)].into_iter().flatten().collect()
}

fn by_looks<'a>(api: &Api<'a>, method: &Method, request: &'a Message) -> Vec<Vec<u32>> {
    let is_text = |field: &Field| {
        field.kind == Kind::Scalar(ProtoType::String) && !matches!(field.shape, Shape::Map(_))
    };
    let flags = &api.flags(request.id).fields;
    let own = request.fields.iter().filter(|field| {
        field.reference.is_some()
            || matches!(field.snake_name(), "name" | "names" | "parent")
            || flags[field.index].has(Flags::NAME)
    });
    let variables = api.http.bindings(method).iter().flat_map(|it| &it.path.variables);
    let bound = variables.filter_map(|variable| api.pool.fields_at(request, variable.field));
    let ways = own.map(|field| vec![field]).chain(bound);
    ways.filter(|way| way.last().is_some_and(|it| is_text(it))).map(|way| numbers(&way)).collect()
}
