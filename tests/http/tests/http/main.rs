//! The layer as its clients and its inner service see it.

mod bindings;
mod bodies;
mod errors;
mod googleapis;
mod masks;
mod metadata;
mod paths;
mod queries;
mod responses;
mod server;
mod support;
