//! The name types of a package.

pub(crate) mod idents;
mod types;

pub(super) use types::name_types;
pub(crate) use types::{NamePattern, NameRole, NameType};
