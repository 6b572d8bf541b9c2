//! Rewrites a file in an edition as proto2 or proto3, which is all that prost and the rest of us read.
//!
//! `wire` has every field of the descriptors, `features` resolves what an element inherits, and `lower`
//! says the same in the older words, for `spell` to write. `cycles` finds the fields that prost must be told to box.

mod cycles;
mod features;
mod lower;
mod spell;
mod wire;

pub(crate) use lower::LAST as LAST_EDITION;
pub(super) use lower::lower;
