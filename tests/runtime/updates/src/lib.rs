//! The generated fixtures, and the schema that one of them is made from.
// The grid's types hold each other in long cycles.
#![recursion_limit = "1024"]

pub mod schema;

#[allow(missing_docs, clippy::pedantic, clippy::large_enum_variant, reason = "prost's output")]
mod generated {
    pub mod grid {
        prost_aip::include_proto!("grid");
    }

    pub mod items {
        prost_aip::include_proto!("items");
    }

    /// The messages that it holds are outside its run, so it has no accessors for them.
    pub mod holder {
        include!(concat!(env!("OUT_DIR"), "/extern/holder.rs"));
    }
}

pub use generated::{grid, holder, items};
