//! The generated code and the databases that the tests and the benchmark share.
#![allow(
    missing_docs,
    clippy::missing_errors_doc,
    clippy::missing_panics_doc,
    clippy::must_use_candidate
)]

pub mod database;
pub mod shapes;
mod terms;

#[allow(clippy::pedantic)]
pub mod library {
    pub mod v1 {
        prost_aip::include_proto!("library.v1");
    }
}

#[allow(clippy::pedantic)]
pub mod loose {
    pub mod v1 {
        prost_aip::include_proto!("loose.v1");
    }
}

#[allow(clippy::pedantic)]
pub mod people {
    pub mod v1 {
        prost_aip::include_proto!("people.v1");
    }
}

/// The library again, reaching people and the well-known types only through their encoding.
#[allow(clippy::pedantic)]
pub mod foreign {
    prost_aip::include_proto!("foreign/library.v1");
}
