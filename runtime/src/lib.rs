//! What the code from `protoc-gen-rust-aip` calls.
#![forbid(unsafe_code)]
