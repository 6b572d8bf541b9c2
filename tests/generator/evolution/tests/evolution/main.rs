//! One client program, against the first version of an API and against each later one.

macro_rules! api {
    ($version:ident) => {
        #[allow(
            dead_code,
            missing_docs,
            clippy::all,
            clippy::pedantic,
            reason = "prost's and tonic's output"
        )]
        pub mod api {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($version), "/mod.rs"));
        }
    };
}

macro_rules! version {
    ($version:ident, $report:literal, $client:literal) => {
        pub mod $version {
            api!($version);

            #[path = $client]
            mod client;

            #[test]
            fn the_generator_reports_nothing() {
                assert_eq!($report, "");
            }
        }
    };
}

api!(first);

#[allow(clippy::duplicate_mod, reason = "every version has the same client")]
mod client;
mod gains;
mod offline;
mod rivals;

#[allow(clippy::duplicate_mod, reason = "every version has the same client")]
mod versions {
    include!(concat!(env!("OUT_DIR"), "/versions.rs"));
}
