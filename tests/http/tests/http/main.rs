//! The layer as its clients and its inner service see it.

mod bindings;
mod bodies;
mod errors;
mod googleapis;
mod json;
mod masks;
mod metadata;
mod mutations;
mod paths;
mod python;
mod queries;
mod responses;
mod server;
mod support;
