//! Resource names (AIP-122, AIP-4231).
//!
//! `macros` makes each generated name type a wrapper of `raw`'s one type, with a static `spec` of its
//! patterns. `scan` matches text against those, `build` makes text from ids, and `explain` says why
//! either failed. `typed` and `reference` serve names of any type, and `parents` those whose type is
//! known only by its patterns. `any` is the name that fits every resource, and `id` is the rule for chosen ids.

mod any;
mod build;
mod explain;
mod id;
mod macros;
mod parents;
mod raw;
mod reference;
mod scan;
mod spec;
mod typed;

pub use any::AnyName;
pub(crate) use build::child_name;
pub use id::validate_resource_id;
pub use raw::{RawName, Text};
pub use reference::Reference;
pub use spec::{End, NameSpec, Pattern, Variable};
pub use typed::{ResourceName, SameName, ancestor, parse, parse_full};
