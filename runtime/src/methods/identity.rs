//! The fields of a patch that say what an Update acts on, apart from a resource's name.

use crate::message::role::{set_scalar, unwrapped};
use crate::message::table::MessageTable;
use crate::message::{Fields, Message, Value};

/// The way to such a field from the patch, and the request's own field for it. That is 0 if the HTTP
/// path binds the field inside the patch.
pub type Identity = (&'static [u32], u32);

/// Gives a new `resource` what `request` says of it.
pub(super) fn copy_to_resource<Q: Message, R: Message>(
    all: &[Identity],
    request: &Q,
    resource: &mut R,
) {
    for &(path, own) in all {
        if let Some(field) = Q::TABLE.numbered(own) {
            unwrapped(field, request.get_field(own), |value| {
                if !value.is_zero() {
                    write(resource, R::TABLE, path, value);
                }
            });
        }
    }
}

/// Makes `request` and its `patch` act on `resource`.
pub(super) fn copy_from_resource<Q: Message, R: Message>(
    all: &[Identity],
    resource: &R,
    request: &mut Q,
    patch: &mut R,
) {
    for &(path, own) in all {
        read(resource, R::TABLE, path, &mut |value| {
            write(patch, R::TABLE, path, value);
            if let Some(field) = Q::TABLE.numbered(own) {
                set_scalar(request, field, value);
            }
        });
    }
}

fn read(
    message: &dyn Fields,
    table: &MessageTable,
    path: &[u32],
    visit: &mut dyn FnMut(Value<'_>),
) {
    let Some(field) = path.first().and_then(|&number| table.numbered(number)) else { return };
    match (field.table(), &path[1..]) {
        (Some(inner), rest @ [_, ..]) => {
            if let Some(message) = message.get(field).open(inner) {
                read(&*message, inner, rest, visit);
            }
        }
        _ => unwrapped(field, message.get(field), visit),
    }
}

fn write(message: &mut dyn Fields, table: &MessageTable, path: &[u32], value: Value<'_>) {
    let Some(field) = path.first().and_then(|&number| table.numbered(number)) else { return };
    match (field.table(), &path[1..]) {
        // A new scalar cannot keep a message from decoding.
        (Some(inner), rest @ [_, ..]) => {
            _ = message.open(field).modify(inner, |message| {
                write(message, inner, rest, value);
                Ok(())
            });
        }
        _ => set_scalar(message, field, value),
    }
}
