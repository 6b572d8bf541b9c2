//! Long-running operations (AIP-151), typed by their RPC's `operation_info`.
//!
//! A tonic client's `<rpc>_operation` method starts an [`Operation`], and an [`OperationsClient`]
//! follows it. The RPC's [`OperationType`], a constant in the generated module
//! `<service>_operations`, resumes one by name and packs the messages that a server returns.

// `typed` starts an `operation`, which asks the `client` at the pace of `polling`. `wire` has the
// messages that they exchange.

mod client;
mod operation;
mod polling;
mod typed;
mod wire;

pub use client::{OperationsClient, Transport};
pub use operation::Operation;
pub use typed::OperationType;
