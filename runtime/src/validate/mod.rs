//! Checks `REQUIRED` fields, formats and references (AIP-202, AIP-203).
//!
//! `walk` checks a whole message, and leaves each patch in it to the update engine. `references` is
//! the walk for resource names, and both report to `violations`. Generated code strings `rule`s
//! together, which can only spare `walk` the work.

mod references;
pub mod rule;
mod violations;
mod walk;

pub(crate) use references::{nested_references, references};
pub(crate) use violations::Violations;
pub(crate) use walk::{Context, Patch, check, is_blank_mask};
