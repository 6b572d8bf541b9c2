//! The fields of a patch that say what an Update acts on, apart from a resource's name.

use crate::mask::Mask;
use crate::message::role::{set_scalar, unwrapped};
use crate::message::table::MessageTable;
use crate::message::{Fields, Message, Value};

/// One such field. Each path is of field numbers.
pub struct Identity {
    /// The way to it from the patch.
    pub path: &'static [u32],
    /// The way to the request's own field for it. It is empty if there is none.
    pub own: &'static [u32],
    /// Whether only some HTTP paths bind `own`, so that it counts only in a request that sets it.
    pub is_optional: bool,
}

impl Identity {
    fn counts_in<Q: Message>(&self, request: &Q) -> bool {
        let mut is_set = false;
        read(request, Q::TABLE, self.own, &mut |value| is_set = !value.is_zero());
        is_set || !self.is_optional
    }
}

/// `mask` without the fields that say what `request` acts on.
pub(super) fn without<Q: Message, R: Message>(
    all: &[Identity],
    request: &Q,
    mask: Mask<R>,
) -> Mask<R> {
    let paths: Vec<_> = all.iter().filter(|it| it.counts_in(request)).map(|it| it.path).collect();
    if paths.is_empty() { mask } else { mask.except(&paths) }
}

/// Makes a new `resource` the one that `request` and its `patch` ask for.
pub(super) fn give_to_resource<Q: Message, R: Message>(
    all: &[Identity],
    request: &Q,
    patch: &R,
    resource: &mut R,
) {
    for identity @ Identity { path, own, .. } in all {
        let mut give = |value: Value<'_>| write(resource, R::TABLE, path, value);
        if own.is_empty() {
            read(patch, R::TABLE, path, &mut give);
        } else if identity.counts_in(request) {
            read(request, Q::TABLE, own, &mut give);
        }
    }
}

/// Makes `request` and its `patch` act on `resource`, by the fields that always say what it acts on.
pub(super) fn take_from_resource<Q: Message, R: Message>(
    all: &[Identity],
    resource: &R,
    request: &mut Q,
    patch: &mut R,
) {
    for Identity { path, own, .. } in all.iter().filter(|it| !it.is_optional) {
        read(resource, R::TABLE, path, &mut |value| {
            write(patch, R::TABLE, path, value);
            write(request, Q::TABLE, own, value);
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
