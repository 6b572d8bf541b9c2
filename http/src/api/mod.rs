//! What the descriptors say, worked out once.
//!
//! `template` parses a path template, and `binding` checks one against its RPC. `router` finds the
//! binding of a request. `schema` holds the types, `kinds` says how each is written in JSON, `roles` which
//! fields are masks, by the generator's notes or a `guess`, and `load` reads the annotations into all of these.
//! `tables` lays the types out for transcoding, and `etags` finds the fields of conditional requests.

pub mod binding;
pub mod etags;
mod guess;
pub mod kinds;
pub mod load;
pub mod roles;
pub mod router;
pub mod schema;
pub mod tables;
pub mod template;
