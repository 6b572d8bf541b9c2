//! Generates typed resource names, pagers and field-mask helpers for prost and tonic.

mod builder;
mod descriptors;
mod diagnostics;
mod emit;
mod error;
mod generate;
mod model;
mod options;
#[doc(hidden)]
pub mod plugin;
mod suggest;

pub use builder::Builder;
pub use error::Error;
pub use options::{Lint, Part};
