//! Calls generated handlers through tonic's clients and servers, in one process.

mod access;
mod awkward;
mod overrides;
mod standard;
mod support;
mod wrapped;
