//! The code generated for the fixtures in `proto/`.
#![allow(missing_docs, clippy::pedantic, clippy::large_enum_variant, reason = "prost's output")]

pub mod figures {
    prost_aip::include_proto!("figures");
}

pub mod library {
    prost_aip::include_proto!("library");
}

pub mod loose {
    prost_aip::include_proto!("loose");
}

pub mod newer {
    prost_aip::include_proto!("newer");
}

pub mod older {
    prost_aip::include_proto!("older");
}
