//! The generated code, and the plugin on a proto's text.

use std::fs;

use plugin_request::Request;

macro_rules! generated {
    ($($folder:ident $package:ident),*) => {$(
        #[allow(dead_code, clippy::pedantic, reason = "prost's and tonic's output")]
        pub mod $folder {
            pub use $package::*;
            pub mod $package {
                include!(concat!(env!("OUT_DIR"), "/", stringify!($folder), "/", stringify!($package), ".rs"));
            }
        }
    )*};
}

generated!(snake_bare api, snake_optional api, snake_wrapped api);
generated!(camel_bare api, camel_optional api, camel_wrapped api);
generated!(wide wide);

#[allow(dead_code, clippy::pedantic, reason = "prost's and tonic's output")]
pub mod odd {
    include!(concat!(env!("OUT_DIR"), "/odd/odd.rs"));

    pub const SET_FILE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/odd/set.bin"));
}

#[allow(dead_code, clippy::all, clippy::pedantic, reason = "prost's and tonic's output")]
pub mod own_wrappers {
    pub use api::*;
    pub mod api {
        include!(concat!(env!("OUT_DIR"), "/own_wrappers/api.rs"));
    }
    pub mod google {
        pub mod protobuf {
            include!(concat!(env!("OUT_DIR"), "/own_wrappers/google.protobuf.rs"));
        }
    }
}

pub fn mask(paths: &str) -> Option<prost_types::FieldMask> {
    let paths: Vec<String> = paths.split_terminator(',').map(str::to_owned).collect();
    (!paths.is_empty()).then_some(prost_types::FieldMask { paths })
}

const HEAD: &str = r#"syntax = "proto3";
package api;
import "google/api/annotations.proto";
import "google/api/field_behavior.proto";
import "google/api/resource.proto";
import "google/protobuf/field_mask.proto";
import "google/protobuf/struct.proto";
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";
"#;

/// The descriptor set of a file with these `declarations`, as another tool writes it.
pub fn compile(declarations: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("api.proto"), format!("{HEAD}{declarations}")).unwrap();
    let built_in =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../../protoc-gen-rust-aip/src/builder/protos");
    let mut compiler = protox::Compiler::new([folder.path(), built_in.as_ref()]).unwrap();
    compiler.include_imports(true).open_file("api.proto").unwrap().encode_file_descriptor_set()
}

/// The code, and the lines of the error or else the warnings.
pub fn run_plugin(set: &[u8], options: &str) -> (String, Vec<String>) {
    let request = Request::new(set, &["api.proto"]).with_parameter(options);
    let reply = prost_aip_build::plugin::execute(request).unwrap();
    let code = reply.response.file.first().map(|file| file.content().to_owned());
    let error = reply.response.error.map(|error| error.lines().map(str::to_owned).collect());
    (code.unwrap_or_default(), error.unwrap_or(reply.warnings))
}
