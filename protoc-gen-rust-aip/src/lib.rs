//! Generates typed resource names, pagers and field-mask helpers for prost and tonic.

mod builder;
mod descriptors;
mod diagnostics;
mod error;
mod generate;
mod options;
#[doc(hidden)]
pub mod plugin;

pub use builder::Builder;
pub use error::Error;
pub use options::{Lint, Part};
