//! `Builder`, as a build script uses it.

mod inputs;
mod outputs;
mod settings;
