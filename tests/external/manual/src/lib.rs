//! The Rust snippets of the README and the manual, as doctests on the API of `examples/library`.

pub use generated::{google, library};

/// That API again, with the option `store`.
#[allow(missing_docs, clippy::all, clippy::pedantic, reason = "prost's and tonic's output")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/packages.rs"));
}

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));
