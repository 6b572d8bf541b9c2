//! What the user asked for, from the plugin's parameter or from `Builder`.
//!
//! `values` holds the options, `parse` reads them from the parameter, and `check` finds the bad
//! values that show without the protos.

mod check;
mod parse;
mod values;

pub(crate) use values::Options;
pub use values::{Lint, Part, RuleSet};
