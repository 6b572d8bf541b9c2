//! The mask of an Update request, and the check of its patch without a stored message.

use std::borrow::Cow;

use super::check::Check;
use super::plan::Plan;
use crate::error::trail::Trail;
use crate::mask::{Nodes, ROOT, Tree};
use crate::message::table::{Field, MessageTable};
use crate::message::{Fields, Value, flag};
use crate::validate::{Patch, Violations};

/// What an update mask that is absent or empty means.
///
/// ```
/// # use doc_api::{Book, UpdateBookRequest};
/// use prost_aip::{EmptyMask, prelude::*};
///
/// # let name = String::from("shelves/fiction/books/dune");
/// let mut stored = Book { name: name.clone(), title: "Dune".into(), rating: 5, ..Default::default() };
/// let patch = Book { name, title: "Dune Messiah".into(), ..Default::default() };
/// let request = UpdateBookRequest { book: Some(patch), update_mask: None };
///
/// request.apply_update_with(&mut stored, EmptyMask::Populated)?;
/// assert_eq!(stored.rating, 5);
/// request.apply_update_with(&mut stored, EmptyMask::Replace)?;
/// assert_eq!(stored.rating, 0);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EmptyMask {
    /// The fields that are set in the patch, as AIP-134 has it.
    #[default]
    Populated,
    /// Every field, like `*`.
    Replace,
}

/// Fills the empty mask `tree` with what it means for `patch`, which is in the request's `field`.
pub(crate) fn imply_mask<'t>(
    tree: &mut Tree<'t, impl Nodes<'t>>,
    empty_mask: EmptyMask,
    field: Option<&Field>,
    patch: &dyn Fields,
    table: &MessageTable,
) {
    if empty_mask == EmptyMask::Replace || field.is_some_and(|field| field.is(flag::REPLACES)) {
        tree.finish(ROOT);
    } else {
        tree.add_populated(patch, table);
    }
}

/// Reports what is wrong with a patch, as far as that shows without the stored message.
pub(crate) fn check_patch(violations: &mut Violations, patch: &Patch<'_>, empty_mask: EmptyMask) {
    let Patch { request, field, trail, .. } = *patch;
    let (Some(table), value) = (field.table(), request.get(field)) else { return };
    // The mask of an operation that has no patch may be for another of its fields.
    let is_rival = |other: &Field| other.is(flag::PATCH) && other.number != field.number;
    let is_sent = value.fills(field.shape);
    if !is_sent && (field.in_oneof() || patch.table.fields.iter().any(is_rival)) {
        return;
    }
    let (mut mask, mut is_valid) = (Tree::on_stack(), true);
    if let Some(mask_field) = patch.table.find(flag::UPDATE_MASK)
        && let Err(error) = mask.read_field(request.get(mask_field), table, Cow::Borrowed)
    {
        violations.report_error(&Trail::Field(trail, mask_field), &error);
        is_valid = false;
    }
    let has_target = patch.table.find(flag::TARGET).is_some();
    // Beside a target, a patch that may be left out counts as empty.
    if !is_sent && (field.is(flag::REQUIRED) || !has_target) {
        return;
    }
    let name = table.find(flag::NAME).filter(|_| !has_target);
    violations.each_element(
        value,
        &Trail::Field(trail, field),
        |violations, _, sent: Value<'_>, trail| {
            let sent = &*sent.open_or_absent(table);
            if let Some(name) = name.filter(|name| sent.get(name).is_zero()) {
                violations.report_missing(&Trail::Field(trail, name));
            }
            if !is_valid {
                return;
            }
            let mut implied;
            let mask = if mask.is_empty() {
                implied = Tree::on_stack();
                imply_mask(&mut implied, empty_mask, Some(field), sent, table);
                &implied
            } else {
                &mask
            };
            let plan = &mut Plan::default();
            Check::new(plan, violations).resource(mask.root(), table, None, sent, trail);
        },
    );
}
