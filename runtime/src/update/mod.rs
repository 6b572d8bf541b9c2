//! The one engine under `Mask::update` and `apply_update` (AIP-134).
//!
//! `check` reads the stored message, the patch and the mask. It holds every rule, finds every refusal,
//! and writes nothing but a `plan`, which cannot fail and tells whether it changed anything. `collections` is
//! its part for lists and maps, whose elements `pairing` matches up by their `fingerprints`, and `site` is
//! where it stands.
//! `apply` runs the two in turn, and `request` says what an empty mask means, and checks a patch alone.
#![expect(
    clippy::inline_always,
    reason = "a call for each field costs more than the field's check"
)]

mod apply;
mod check;
mod collections;
mod fingerprints;
mod pairing;
mod plan;
mod request;
mod site;

pub(crate) use apply::update;
pub use request::EmptyMask;
pub(crate) use request::{check_patch, imply_mask};
