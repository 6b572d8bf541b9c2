//! Changes, batches and the helpers for stores, through generated code.

mod batches;
mod generator;
mod plans;
mod secrets;
mod support;
mod unknown;
