//! The Rust snippets of the README and the manual, as doctests on the API of `examples/library`.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));
