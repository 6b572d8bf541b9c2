//! Validates requests, with the update engine for the patches in them.

use crate::error::Error;
use crate::error::trail::Trail;
use crate::message::table::MessageTable;
use crate::message::{Fields, Message};
use crate::update::{EmptyMask, check_patch};
use crate::validate::{Context, Patch, Violations, check};

const USUAL: &dyn Fn(&mut Violations, &Patch<'_>) =
    &|violations, patch| check_patch(violations, patch, EmptyMask::Populated);

pub(crate) fn validate_request(
    request: &dyn Fields,
    table: &'static MessageTable,
    empty_mask: EmptyMask,
) -> Result<(), Error> {
    let patches =
        |violations: &mut Violations, patch: &Patch<'_>| check_patch(violations, patch, empty_mask);
    check(request, table, &Trail::Root, Context::new(&patches))
}

/// All of an Update request but its own patch, which is judged beside the stored message.
#[inline]
pub(super) fn validate_beside_patch<Q: Message>(request: &Q) -> Result<(), Error> {
    check(request, Q::TABLE, &Trail::Root, Context::new(&check_nested_patch))
}

/// All of an Update request but its own patch and its mask, for a resource that is to be created.
#[cfg(feature = "changes")]
pub(super) fn validate_upsert<Q: Message>(request: &Q) -> Result<(), Error> {
    check(request, Q::TABLE, &Trail::Root, Context::new(&check_nested_patch).without_mask())
}

fn check_nested_patch(violations: &mut Violations, patch: &Patch<'_>) {
    if patch.depth > 0 {
        USUAL(violations, patch);
    }
}

/// A Create request whose resource will get its name and etag from the server.
pub(super) fn validate_create_request(
    request: &dyn Fields,
    table: &'static MessageTable,
) -> Result<(), Error> {
    check(request, table, &Trail::Root, Context::new(USUAL).of_create_request())
}

/// A resource that is about to be created from a patch.
pub(super) fn validate_new_resource(
    resource: &dyn Fields,
    table: &'static MessageTable,
    trail: &Trail<'_>,
) -> Result<(), Error> {
    check(resource, table, trail, Context::new(USUAL).of_new_resource())
}
