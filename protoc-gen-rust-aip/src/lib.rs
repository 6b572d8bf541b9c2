//! Generates typed resource names, pagers and field-mask helpers for prost and tonic.

mod descriptors;
mod diagnostics;
mod error;
mod generate;
mod options;

pub use error::Error;
