//! The code generated for the fixtures in `proto/`.
#![allow(missing_docs, clippy::pedantic, clippy::large_enum_variant, reason = "prost's output")]

pub mod library {
    prost_aip::include_proto!("library");
}

pub mod loose {
    prost_aip::include_proto!("loose");
}

pub mod newer {
    prost_aip::include_proto!("newer");
}
