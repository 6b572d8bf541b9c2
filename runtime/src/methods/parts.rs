//! The mask and the resource that a request carries.

use crate::error::Error;
use crate::mask::Mask;
use crate::message::flag::{self, Flags};
use crate::message::role::{role, set_role};
use crate::message::{Edit, Message, Value};

/// The mask in the field that has `wanted`, unless that is absent or empty.
pub(super) fn mask_in<Q: Message, R: Message>(
    request: &Q,
    wanted: Flags,
) -> Result<Option<Mask<R>>, Error> {
    let Some((field, mask)) = role(request, wanted) else { return Ok(None) };
    let mask = Mask::from_field(mask).map_err(|error| error.with_field(field.name))?;
    Ok((!mask.is_empty()).then_some(mask))
}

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
