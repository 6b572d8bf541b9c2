//! Etags for an API that gains its `etag` field after resources have been stored.

use super::wire::{records, write};
use crate::message::encoding::WireType;
use crate::message::role::{role_bytes, set_role, wrapper};
use crate::message::{Message, Value, flag};
use crate::methods::change::random::new_etag;

/// Gives a resource that was stored without an etag a digest of its visible fields as one, so that a
/// client can guard its next write. Call it on every resource that you load.
pub fn supply_etag<R: Message>(resource: &mut R) {
    if R::TABLE.find(flag::ETAG).is_some() && role_bytes(resource, flag::ETAG).is_empty() {
        let etag = resource.compute_etag();
        set_role(resource, flag::ETAG, Value::Str(&etag));
    }
}

/// The number of the field `etag`, if an `R` has one that is not wrapped. Store it beside the resource, where a server that
/// lacks the field finds it for [`renew_unknown_etag`].
#[must_use]
pub fn etag_number<R: Message>() -> Option<u32> {
    R::TABLE.find(flag::ETAG).filter(|field| wrapper(field).is_none()).map(|field| field.number)
}

/// Gives `encoded` a new etag in place of the one in field `number`, unless an `R` knows that field.
///
/// Call it on what [`keep_unknown_fields`](super::keep_unknown_fields) gives. Otherwise a write by a
/// server that lacks the field would leave the etag as it was, and a stale one would still pass.
#[must_use]
pub fn renew_unknown_etag<R: Message>(encoded: &[u8], number: u32) -> Vec<u8> {
    let is_unknown = R::TABLE.numbered(number).is_none();
    let mut out = Vec::with_capacity(encoded.len());
    for (record, whole) in records(encoded) {
        if is_unknown && (record.number, record.wire_type) == (number, WireType::LengthDelimited) {
            write(number, record.wire_type, new_etag().as_bytes(), &mut out);
        } else {
            out.extend(whole);
        }
    }
    out
}
