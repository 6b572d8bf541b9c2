//! The resource that a request carries.

use crate::message::flag::{self, Flags};
use crate::message::role::set_role;
use crate::message::{Edit, Message, Value};

#[inline]
pub(super) fn resource_mut<Q: Message, R: Message>(
    request: &mut Q,
    wanted: Flags,
) -> Option<&mut R> {
    request.edit_field(Q::TABLE.find(wanted)?.number, Edit::Open).downcast()
}

/// Takes the resource out of the request's field that has `wanted`, gives it `name`, and clears what
/// the server owns.
#[inline]
pub(super) fn take_as_new<Q: Message, R: Message>(request: &mut Q, wanted: Flags, name: &str) -> R {
    let Some(resource) = resource_mut::<Q, R>(request, wanted) else { return R::default() };
    resource.clear_output_only();
    set_role(resource, flag::NAME, Value::Str(name));
    set_role(resource, flag::ETAG, Value::Unset);
    std::mem::take(resource)
}
