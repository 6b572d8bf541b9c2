//! For `prost-aip-sqlx` only: what its `Store` needs beyond the public functions.
//!
//! `names` checks names and tells singletons, `requests` reads the rest of a request, `written` says which
//! fields a client writes, and `retention` when a soft-deleted resource goes.

mod names;
mod requests;
mod retention;
mod written;

pub use names::{blank, check_name, check_upserted_id, is_singleton, patterns, target_of};
pub use requests::{
    body_field, holds_names, is_forced, items_field, own_names, texts_in, values_at,
};
pub use retention::{is_due, schedule_purge};
pub use written::{first_outside, first_unwritable};

/// The full proto name of an `M`.
#[must_use]
pub fn message_name<M: crate::Message>() -> &'static str {
    M::TABLE.name
}
