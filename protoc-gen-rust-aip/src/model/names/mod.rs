//! The name types of a package.
//!
//! `idents` chooses what each is called, and `types` gives it constructors, getters and parts.

pub(super) mod idents;
mod types;

pub(super) use types::name_types;
pub(crate) use types::{NamePattern, NameRole, NameType};
