//! For those who write a store: a library that keeps resources of any type, as `prost-aip-sqlx` does.
//!
//! A server does not need this module. To serve an API, use `prost_aip_sqlx::Store`, or the `plan_`
//! methods over storage of your own. These functions read a resource or a request without naming its
//! fields. They check no permission, and clear no secret.
//!
//! ```
//! # use change_tests::library::Book;
//! use prost_aip::store;
//!
//! let book = Book { name: "shelves/a/books/dune".into(), ..Book::default() };
//! assert_eq!(store::parent_of(&book), "shelves/a");
//! assert_eq!(store::is_deleted(&book), Some(false));
//! ```

// `resources` reads a resource's keys, `singletons` names those of a resource, and `requests` reads the
// fields of a request that are for the store.
// `unknown` carries over the fields that prost drops, unless they are `removed`. `etags` serves an API
// that gains its etag late. Those two work on the `wire`.
mod etags;
#[doc(hidden)]
pub mod internal;
mod removed;
mod requests;
mod resources;
mod singletons;
mod unknown;
mod wire;

pub use super::version::version_of;
pub use etags::{etag_number, renew_unknown_etag, supply_etag};
pub use removed::RemovedFields;
pub use requests::{
    is_validate_only, list_parent, request_digest, request_id, shows_deleted, wants_total_size,
};
pub use resources::{
    check_parent, check_parent_type, domain, has_parents, is_deleted, name_field, name_of,
    parent_of,
};
pub use singletons::singletons_of;
pub use unknown::keep_unknown_fields;
