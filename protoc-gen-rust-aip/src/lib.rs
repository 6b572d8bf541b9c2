#![doc = include_str!("../README.md")]
//!
//! # Generating outside a build script
//!
//! Name an output folder, and [`Builder`] runs in any program. One use is to commit the generated code.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! prost_aip_build::Builder::new()
//!     .out_dir(&folder)
//!     .compile_protos(&["proto/library.proto"], &["proto"])?;
//!
//! let generated = std::fs::read_to_string(folder.path().join("library.aip.rs"))?;
//! assert!(generated.contains("pub struct BookName"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![cfg_attr(docsrs, feature(doc_cfg))]

mod api;
mod builder;
mod descriptors;
mod diagnostics;
mod emit;
mod error;
mod generate;
mod lint;
mod messages;
mod model;
mod openapi;
mod options;
#[doc(hidden)]
pub mod plugin;
mod suggest;

pub use builder::Builder;
pub use error::Error;
pub use options::{Lint, Part, RuleSet};
