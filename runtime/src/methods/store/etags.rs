//! Etags for an API that gains its `etag` field after resources have been stored.

use super::wire::{records, write};
use crate::message::encoding::WireType;
use crate::message::role::role;
use crate::message::{Message, flag};
use crate::methods::change::random::new_etag;
use crate::methods::change::stamps::set_etag;

/// Gives a resource that was stored without an etag a digest of its visible fields as one, so that a
/// client can guard its next write. Call it on every resource that you load.
pub fn supply_etag<R: Message>(resource: &mut R) {
    let missing = role(resource, flag::ETAG).filter(|(_, etag)| etag.as_bytes().is_empty());
    if let Some((field, _)) = missing {
        let etag = resource.compute_etag();
        set_etag(resource, field, &etag);
    }
}

/// The number of the field `etag`, if an `R` has one. Store it beside the resource, where a server that
/// lacks the field finds it for [`renew_unknown_etag`].
#[must_use]
pub fn etag_number<R: Message>() -> Option<u32> {
    R::TABLE.find(flag::ETAG).map(|field| field.number)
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
