//! Field masks (AIP-157, AIP-161): paths, and what can be done with them short of an update.
//!
//! `typed` is the public `Mask`, over a `tree` of paths. `parse` and `simple` read text by the rules of
//! `syntax`, `literal` is `mask!`, both `resolve` each segment, and `explain` says why one is wrong.
//! `sets` has the set operations, `project` reads under a mask, and `derive` works one out from messages.

mod derive;
mod explain;
mod literal;
mod parse;
mod project;
mod resolve;
mod sets;
mod simple;
mod syntax;
mod tree;
mod typed;

pub(crate) use derive::{has_writable, plain_message, unwritable};
pub use literal::{first_fault, literal_mask};
pub(crate) use parse::is_blank;
pub(crate) use simple::simple_path;
pub use syntax::Segment;
pub(crate) use tree::{Branch, Step, Tree};
pub use typed::Mask;
