//! Recognises the standard methods by their verb and shape (AIP-131 to AIP-135).
//!
//! `collect` looks at each RPC as a `shape`, and gives it to `named` (Get and Delete), `create`,
//! `update` or `reads` (List, and other RPCs that read as Get and List do). They describe it as a
//! `standard` method. `update_mask` finds the mask of an Update, `http_patch` that of any PATCH,
//! and `choices` holds the options that settle what a shape leaves open.

mod choices;
mod collect;
mod create;
mod http_patch;
mod named;
mod reads;
mod shape;
mod standard;
mod update;
mod update_mask;

pub(crate) use collect::Methods;
pub(super) use collect::collect;
pub(super) use shape::{Known, target_candidates};
pub(crate) use standard::{Standard, Verb};
