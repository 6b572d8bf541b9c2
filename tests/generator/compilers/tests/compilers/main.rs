//! The three routes to the generator: protoc, buf and build.rs.
//!
//! The ignored tests need `scripts/install-tools` or build another project. `.ci/steps/compilers` runs them.

mod annotations;
mod beside_prost;
mod builder;
mod built_in;
mod choices;
mod compiled;
mod diagnostics;
mod editions;
mod encodings;
mod google;
mod messages;
mod openapi;
mod options;
mod plugin;
mod support;
