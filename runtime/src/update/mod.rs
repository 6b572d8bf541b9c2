//! Updates a stored message under a mask (AIP-134), for `Mask::update` and `apply_update`.
//!
//! `merge` writes, `immutable` checks what it wrote, and `undo` makes the two all or nothing.

mod immutable;
mod merge;
mod undo;

pub(crate) use undo::update_or_undo;
