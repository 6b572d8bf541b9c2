#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod api;
mod builder;
mod descriptors;
mod diagnostics;
mod emit;
mod error;
mod generate;
mod lint;
mod model;
mod options;
#[doc(hidden)]
pub mod plugin;
mod suggest;

pub use builder::Builder;
pub use error::Error;
pub use options::{Lint, Part, RuleSet};
