//! What prost-reflect's JSON mapping needs around it.
//!
//! `parse` reads text into a tree. `read` checks the tree, has prost-reflect make a message of it,
//! and asks `blame` to explain a failure. `write` goes the other way. Both leave masks to `masks`,
//! because prost-reflect would respell their keys.

mod blame;
mod masks;
pub mod parse;
pub mod read;
pub mod write;
