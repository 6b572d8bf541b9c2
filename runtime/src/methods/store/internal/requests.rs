//! The parts of a request that only a whole server reads.

use crate::message::role::{is_on, role_name};
use crate::message::table::Kind;
use crate::message::{Message, flag};
use crate::methods::names::target;
use crate::methods::store::wire::records;

/// Whether it has `force` set (AIP-135).
#[must_use]
pub fn is_forced<Q: Message>(request: &Q) -> bool {
    is_on(request, flag::FORCE)
}

/// Its target and its parent, unchecked. Either may be empty.
#[must_use]
pub fn own_names<Q: Message>(request: &Q) -> [&str; 2] {
    [target(request).text, role_name(request, flag::PARENT)]
}

/// The name of the field that holds the resource to create or update. Empty if there is none.
#[must_use]
pub fn body_field<Q: Message>() -> &'static str {
    let field = Q::TABLE.find(flag::CREATED).or_else(|| Q::TABLE.find(flag::PATCH));
    field.map_or("", |field| field.name)
}

/// The name of the field with `number`.
#[must_use]
pub fn items_field<Q: Message>(number: u32) -> &'static str {
    Q::TABLE.numbered(number).map_or("", |field| field.name)
}

/// Whether the field with `number` holds strings.
#[must_use]
pub fn holds_names<Q: Message>(number: u32) -> bool {
    Q::TABLE.numbered(number).is_some_and(|field| matches!(field.kind, Kind::String))
}

/// The list of strings in the field with `number`.
#[must_use]
pub fn texts_in<Q: Message>(request: &Q, number: u32) -> Vec<&str> {
    let list = request.get_field(number);
    (0..list.count()).map(|index| list.element(index).as_str()).collect()
}

/// Calls `found` with the payload of each field that the numbers of `path` lead to in `encoded`.
pub fn values_at(encoded: &[u8], path: &[u32], found: &mut impl FnMut(&[u8])) {
    let Some((number, rest)) = path.split_first() else { return found(encoded) };
    for (record, _) in records(encoded).filter(|(record, _)| record.number == *number) {
        values_at(record.payload, rest, found);
    }
}
