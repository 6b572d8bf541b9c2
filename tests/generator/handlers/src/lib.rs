//! The code generated for the fixtures in `proto/`.
#![allow(
    missing_docs,
    clippy::pedantic,
    clippy::match_single_binding,
    reason = "prost's and tonic's"
)]

pub mod front {
    prost_aip::include_proto!("front");
}

pub mod library {
    prost_aip::include_proto!("library");
}

pub mod wrapped {
    prost_aip::include_proto!("wrapped");
}
