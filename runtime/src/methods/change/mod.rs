//! What a write must do, without the I/O. The server loads, a request's `plan_` method decides, and
//! the server writes.
//!
//! | Request | Method |
//! | --- | --- |
//! | Create | [`plan_create`](crate::CreateRequest::plan_create) |
//! | Update | [`plan_update`](crate::UpdateRequest::plan_update) |
//! | Delete | [`plan_delete`](crate::DeleteRequest::plan_delete) |
//! | Undelete | [`plan_undelete`](crate::UndeleteRequest::plan_undelete) |
//! | a custom method | [`plan_edit`](crate::EditRequest::plan_edit) |
//!
//! Each gives a [`Change`], and [`Change::create`] and its kin make one with no request. The fields `uid`, `create_time`, `update_time`, `delete_time`, `deleted`
//! and `etag` are the server's: a plan sets them, and no client can.
//!
//! ```
//! # use change_tests::library::{Book, UpdateBookRequest};
//! use prost_aip::change::Write;
//! use prost_aip::prelude::*;
//!
//! let stored = Book { name: "shelves/a/books/dune".into(), title: "Dune".into(), ..Book::default() };
//! let request = UpdateBookRequest::from_diff(&stored, Book { rating: 5, ..stored.clone() }).unwrap();
//!
//! let change = request.plan_update(Some(stored))?;
//! let Write::Replace(book) = change.write() else { panic!("the rating has changed") };
//! assert!(book.rating == 5 && book.update_time.is_some() && !book.etag.is_empty());
//! # Ok::<(), prost_aip::Error>(())
//! ```

// `plan` has each method's rules, and makes an `outcome` of some `kind`. `direct` uses them with no request.
// `stamps` are the server's fields, which come
// from the `clock` and from `random`. `secrets` finds the requests that could hold a guess at one.
pub(super) mod clock;
mod direct;
mod kind;
mod outcome;
pub(super) mod plan;
pub(super) mod random;
pub(super) mod secrets;
pub(super) mod stamps;

pub use clock::{TestClock, now};
pub use kind::Kind;
pub use outcome::{Change, Write};
pub use random::new_id;
