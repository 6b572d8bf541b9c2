//! An update, all or nothing: the check, and then its plan.

use super::check::Check;
use super::plan::Plan;
use crate::error::Error;
use crate::error::trail::Trail;
use crate::mask::{Branch, Mask};
use crate::message::table::MessageTable;
use crate::message::{Fields, Message};
use crate::validate::Violations;

impl<M: Message> Mask<M> {
    /// Replaces what the mask names in `stored` with what `patch` has there. An empty mask changes nothing.
    ///
    /// `OUTPUT_ONLY` fields, the resource's name and `etag` keep their stored values. An `INPUT_ONLY` or
    /// `IMMUTABLE` field keeps its value too, if the patch leaves it out and no path names it.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if an `IMMUTABLE` field would change, a `REQUIRED` one would be empty, a new
    /// value lacks its format, or the elements of a list do not pair up. Then `stored` is as it was.
    #[inline]
    pub fn update(&self, stored: &mut M, patch: &M) -> Result<(), Error> {
        update(self.root(), stored, patch, M::TABLE, &Trail::Root).map(drop)
    }
}

/// Returns whether anything changed. Errors name their fields from `trail` on.
pub(crate) fn update(
    mask: Branch<'_>,
    stored: &mut dyn Fields,
    patch: &dyn Fields,
    table: &'static MessageTable,
    trail: &Trail<'_>,
) -> Result<bool, Error> {
    let plan = &mut Plan::default();
    Violations::collect(table.domain, |violations| {
        plan.writes.clear();
        Check::new(plan, violations).resource(mask, table, Some(stored), patch, trail);
    })?;
    Ok(plan.carry_out(stored))
}
