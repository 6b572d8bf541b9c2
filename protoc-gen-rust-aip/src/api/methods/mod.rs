//! Recognises the standard methods by their verb and shape (AIP-131 to AIP-135).
//!
//! `collect` looks at each RPC as a `shape`, and gives it to `named` (Get and Delete), `create`,
//! `update` or `reads` (List, and other RPCs that read as Get and List do). They describe it as a
//! `standard` method. `choices` holds the options that settle what a shape leaves open.

mod choices;
mod collect;
mod create;
mod named;
mod reads;
mod shape;
mod standard;
mod update;

pub(crate) use collect::Methods;
pub(super) use collect::collect;
pub(super) use shape::{Known, mask_field, target_candidates};
pub(crate) use standard::{Standard, Verb};
