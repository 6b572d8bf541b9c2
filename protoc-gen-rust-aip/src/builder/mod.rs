//! Generation from a build script.
//!
//! `config` is `Builder`. `overrides`, `strictness` and `openapi` have more of its options, and `run` takes it
//! through the steps. `compile` turns protos into descriptors, with the `built_in` files and the
//! `encoding` that editors save. `packages` chooses what to generate, `prost_run` runs prost and
//! tonic once their `settings` are checked, and warns of `client_clashes`. `output` writes the files.

mod built_in;
mod client_clashes;
mod compile;
mod config;
mod encoding;
mod openapi;
mod output;
mod overrides;
mod packages;
mod prost_run;
mod run;
mod settings;
mod strictness;

pub use config::Builder;
