//! The code generated for the fixtures in `proto/`.
#![allow(missing_docs, clippy::pedantic, clippy::large_enum_variant, reason = "prost's output")]

macro_rules! packages {
    ($($module:ident $package:literal)*) => {$(
        pub mod $module {
            pub mod v1 {
                prost_aip::include_proto!($package);
            }
        }
    )*};
}

packages!(books "books.v1" kinds "kinds.v1" names "names.v1" shapes "shapes.v1" wire "wire.v1");

pub mod google {
    pub mod longrunning {
        prost_aip::include_proto!("google.longrunning");
    }
    pub mod rpc {
        prost_aip::include_proto!("google.rpc");
    }
}

/// `wire.v1` again, with the messages that it holds outside the run.
pub mod wire_extern {
    include!(concat!(env!("OUT_DIR"), "/extern/wire.v1.rs"));
}
