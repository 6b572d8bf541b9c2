//! The layer as its clients and its inner service see it.

mod bindings;
mod bodies;
mod conditions;
mod errors;
mod failures;
mod googleapis;
mod json;
mod masks;
mod metadata;
mod mutations;
mod openapi;
mod paths;
mod protocol;
mod python;
mod queries;
mod responses;
mod server;
mod streams;
mod support;
