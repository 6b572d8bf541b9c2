//! The pager traits that a package implements for its messages.

use super::domain::domain;
use super::rust::{self, Ident, Storage, TypePath};
use crate::api::Api;
use crate::descriptors::{Field, Kind, Message, ProtoType, Shape};

#[derive(Default)]
pub(crate) struct Pagers {
    pub requests: Vec<RequestFields>,
    pub responses: Vec<ResponseFields>,
}

pub(crate) struct RequestFields {
    pub message: TypePath,
    pub token: Storage,
    pub skip: Option<Storage>,
    pub domain: String,
}

pub(crate) struct ResponseFields {
    pub message: TypePath,
    pub token: Storage,
    pub items: Ident,
    pub item: TypePath,
    pub total_size: Option<Storage>,
    pub unreachable: Option<Ident>,
}

pub(super) fn build(api: &Api<'_>, package: &str, messages: &[&Message]) -> Pagers {
    let mut pagers = Pagers::default();
    for message in messages.iter().filter(|message| api.run.generates(message)) {
        let storage = |field| rust::storage(api, message, field);
        if let Some(request) = api.paging.request(message.id) {
            pagers.requests.push(RequestFields {
                message: rust::path(api, package, message),
                token: storage(request.token),
                skip: request.skip.map(storage),
                domain: domain(api, message).to_owned(),
            });
        }
        if let Some(response) = api.paging.response(message.id) {
            pagers.responses.push(ResponseFields {
                message: rust::path(api, package, message),
                token: storage(response.token),
                items: Ident::snake(&response.items.name),
                item: item_type(api, package, response.items),
                total_size: response.total_size.map(storage),
                unreachable: response.unreachable.map(|field| Ident::snake(&field.name)),
            });
        }
    }
    pagers
}

fn item_type(api: &Api<'_>, package: &str, items: &Field) -> TypePath {
    let value = match items.kind {
        Kind::Scalar(scalar) => TypePath::new(rust::scalar_type(scalar)),
        Kind::Enum(_) => TypePath::new(rust::scalar_type(ProtoType::Enum)),
        Kind::Message(id) | Kind::Group(id) => rust::path(api, package, &api.pool[id]),
    };
    match items.shape {
        Shape::Map(key) => TypePath::new(format!("({}, {value})", rust::scalar_type(key))),
        _ => value,
    }
}
