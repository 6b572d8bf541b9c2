//! The resource that a request carries.

use crate::message::flag::{self, Flags};
use crate::message::role::set_role;
use crate::message::{Edit, Message, Value};

/// Takes the resource out of the request's field that has `wanted`.
pub(super) fn take_resource<Q: Message, R: Message>(request: &mut Q, wanted: Flags) -> R {
    resource_mut(request, wanted).map(std::mem::take).unwrap_or_default()
}

pub(super) fn resource_mut<Q: Message, R: Message>(
    request: &mut Q,
    wanted: Flags,
) -> Option<&mut R> {
    request.edit_field(Q::TABLE.find(wanted)?.number, Edit::Open).downcast()
}

/// Gives a resource that came from a client its name, and clears what the server owns.
pub(super) fn make_new<R: Message>(resource: &mut R, name: &str) {
    resource.clear_output_only();
    set_role(resource, flag::NAME, Value::Str(name));
    set_role(resource, flag::ETAG, Value::Unset);
}
