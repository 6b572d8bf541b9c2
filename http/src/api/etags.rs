//! Where the messages of a binding have the fields that conditional requests need.

use prost_reflect::{FieldDescriptor, Kind, MessageDescriptor, MethodDescriptor};

use super::kinds::{is_mask, is_single, nested, unwrapped};
use super::roles::Roles;

pub struct EtagField {
    /// The numbers of the fields that lead to its text or bytes.
    pub path: Vec<u32>,
    pub is_text: bool,
}

pub struct Etags {
    /// The request's own, and then its patch's.
    pub request: Vec<EtagField>,
    /// That of the message which is the response's body.
    pub response: Option<EtagField>,
    /// The path to the request's bool.
    pub allow_missing: Option<Vec<u32>>,
    /// The field's number in the request.
    pub read_mask: Option<u32>,
}

impl Etags {
    pub fn new(
        rpc: &MethodDescriptor,
        roles: &Roles,
        variables: &[Vec<FieldDescriptor>],
        response_body: Option<&FieldDescriptor>,
    ) -> Self {
        let find = |message: &MessageDescriptor, outer: Option<&FieldDescriptor>| {
            let field = message.fields().find(|it| is_free(it) && roles.is_etag(rpc, it))?;
            let kind = Some(unwrapped(field.kind()));
            let kind = kind.filter(|kind| matches!(kind, Kind::String | Kind::Bytes))?;
            let path = outer.map(FieldDescriptor::number).into_iter().chain(path_to(&field));
            Some(EtagField { path: path.collect(), is_text: kind == Kind::String })
        };
        let inside = |outer: &FieldDescriptor| find(&nested(outer)?, Some(outer));
        let request = rpc.input();
        let patch = roles.checked_patch(rpc, variables).filter(is_free);
        let sent = find(&request, None).into_iter().chain(patch.as_ref().and_then(inside));
        let allow_missing = request.fields().find(|it| roles.is_allow_missing(rpc, it));
        let read_mask = request.fields().find(|it| is_mask(it) && roles.is_read_mask(rpc, it));
        Self {
            request: sent.filter(|_| !rpc.is_client_streaming()).collect(),
            response: response_body.map_or_else(|| find(&rpc.output(), None), inside),
            allow_missing: allow_missing.map(|field| path_to(&field).collect()),
            read_mask: read_mask.map(|field| field.number()),
        }
    }
}

/// Whether setting it leaves the other fields as they are.
fn is_free(field: &FieldDescriptor) -> bool {
    is_single(field)
        && !field.is_group()
        && field.containing_oneof().is_none_or(|oneof| oneof.is_synthetic())
}

/// To the value of a scalar, which may be wrapped.
fn path_to(field: &FieldDescriptor) -> impl Iterator<Item = u32> + use<> {
    [field.number()].into_iter().chain(field.kind().as_message().map(|_| 1))
}
