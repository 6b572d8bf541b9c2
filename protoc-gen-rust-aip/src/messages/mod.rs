//! prost's code, and tonic's inside it, as both the plugin and a build script write them.
//!
//! `run` runs prost-build in memory, which may `panic`, and warns of `client_clashes`. `services` holds
//! tonic's code meanwhile, and `tree` declares the modules.

mod client_clashes;
mod panic;
mod run;
mod services;
mod tree;

pub(crate) use panic::catch_panic;
#[cfg(feature = "tonic")]
pub(crate) use run::add_tonic;
pub(crate) use run::{Modules, generate};
pub(crate) use services::Services;
pub(crate) use tree::{HEADER, tree};
