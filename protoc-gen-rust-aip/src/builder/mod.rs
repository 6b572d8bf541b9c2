//! Generation from a build script.
//!
//! `config` is `Builder`. `overrides`, `strictness` and `openapi` have more of its options, and `run` takes it
//! through the steps. `sources` finds the protos, among them the `built_in` ones, and reads each in the
//! `encoding` that an editor saved. `compile` turns them into descriptors, by `protoc` if their `statements`
//! name an edition. `packages` chooses what to generate, `prost_run` checks prost's and tonic's `settings`,
//! and `output` writes the files.

mod built_in;
mod compile;
mod config;
mod encoding;
mod openapi;
mod output;
mod overrides;
mod packages;
mod prost_run;
mod protoc;
mod run;
mod settings;
mod sources;
mod statements;
mod strictness;

pub use config::Builder;
