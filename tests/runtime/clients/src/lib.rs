//! The test protos, generated under each set of options in `build.rs`.

/// `pub mod name { pub mod v1 { … } }` for each package `name.v1` in a folder.
macro_rules! packages {
    ($root:literal $folder:literal: $($name:ident)*) => {$(
        #[allow(missing_docs, deprecated, clippy::pedantic, reason = "for prost's and tonic's code")]
        pub mod $name {
            pub mod v1 {
                include!(concat!(env!($root), "/", $folder, "/", stringify!($name), ".v1.rs"));
            }
        }
    )*};
}

macro_rules! google {
    ($folder:literal) => {
        #[allow(
            missing_docs,
            clippy::all,
            clippy::pedantic,
            reason = "for prost's and tonic's code"
        )]
        pub mod google {
            pub mod longrunning {
                include!(concat!(env!("TONIC_CODE"), "/", $folder, "/google.longrunning.rs"));
            }
            pub mod rpc {
                include!(concat!(env!("TONIC_CODE"), "/", $folder, "/google.rpc.rs"));
            }
        }
    };
}

/// Everything, with tonic's clients and servers.
pub mod both {
    packages!("TONIC_CODE" "both": awkward faults routes shared shop);
    google!("both");
}

/// Without servers.
pub mod client_only {
    packages!("TONIC_CODE" "client_only": shared shop);
    google!("client_only");
}

/// Without clients.
pub mod server_only {
    packages!("TONIC_CODE" "server_only": shared shop);
    google!("server_only");
}

/// With `shared.v1` under `extern_path`.
pub mod external {
    packages!("OUT_DIR" "external": routes);
}

/// Pagers alone, on prost's default types.
pub mod plain {
    packages!("OUT_DIR" "plain": shapes);
}

/// Pagers alone, on `Box`, `BTreeMap`, `Bytes` and pbjson's wrappers.
pub mod reshaped {
    packages!("OUT_DIR" "reshaped": shapes);
}

/// Requests that have a `request_id`.
pub mod with_ids {
    packages!("OUT_DIR" "with_ids": ids);
}
