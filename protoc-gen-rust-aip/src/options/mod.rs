//! What the user asked for, from the plugin's parameter or from `Builder`.
//!
//! `values` holds the options, `parse` reads them from the parameter, and `check` finds the bad
//! values that show without the protos. `role` has the values of the option of that name, and
//! `openapi` the settings of the documents.

mod check;
mod openapi;
mod parse;
mod role;
mod values;

pub(crate) use openapi::security_scheme;
pub(crate) use role::{NO_ROLE, Role};
pub(crate) use values::Options;
pub use values::{Lint, Part, RuleSet};
