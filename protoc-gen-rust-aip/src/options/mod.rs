//! What the user asked for, from the plugin's parameter or from `Builder`.
//!
//! `values` holds the options, `parse` reads them from the parameter, and `check` finds the bad
//! values that show without the protos. `role` has the values of the option of that name,
//! `openapi` the settings of the documents, and
//! `passed` the options that are only for prost and tonic.

mod check;
mod openapi;
mod parse;
mod passed;
mod role;
mod values;

pub(crate) use openapi::security_scheme;
pub(crate) use passed::ProstSetting;
#[cfg(feature = "tonic")]
pub(crate) use passed::TonicSetting;
pub(crate) use role::{NO_ROLE, Role};
pub(crate) use values::Options;
pub use values::{Lint, Part, RuleSet};
