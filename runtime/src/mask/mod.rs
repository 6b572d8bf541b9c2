//! Field masks (AIP-157, AIP-161): paths, and what can be done with them short of an update.
//!
//! `typed` is the public `Mask`, over a `tree` of paths. `parse` reads text by the rules of
//! `syntax`, `literal` is `mask!`, both `resolve` each segment, and `explain` says why one is wrong.
//! `sets` has the set operations, which heed each mask's `origin`, `derive` works a mask out from
//! messages, and `except` from what it leaves out. A walk follows one with a `scope`, as `project` does to read under it.

mod derive;
mod except;
mod explain;
mod literal;
mod origin;
mod parse;
mod project;
mod resolve;
mod scope;
mod sets;
mod syntax;
mod tree;
mod typed;

#[cfg(feature = "changes")]
pub(crate) use derive::Diff;
pub(crate) use derive::unwritable;
pub use literal::{first_fault, literal_mask};
pub(crate) use parse::is_blank;
pub(crate) use project::project;
pub(crate) use scope::{Branches, Scope, Writable};
pub use syntax::Segment;
pub(crate) use tree::{Branch, Nodes, ROOT, Step, Tree};
pub use typed::Mask;
