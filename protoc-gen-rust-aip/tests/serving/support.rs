//! Runs the plugin on one service.

use std::fs;

use plugin_request::Request;

const API: &str = r#"syntax = "proto3";
package api;
import "google/api/annotations.proto";
import "google/api/field_behavior.proto";
import "google/api/resource.proto";
import "google/longrunning/operations.proto";
import "google/protobuf/field_mask.proto";
import "google/protobuf/timestamp.proto";
import "other.proto";
message Shelf {
  option (google.api.resource) = {type: "api.example.com/Shelf" pattern: "shelves/{shelf}"};
  string name = 1;
}
message Sign {
  option (google.api.resource) = {type: "api.example.com/Sign" pattern: "shelves/{shelf}/sign"};
  string name = 1;
}
message Book {
  option (google.api.resource) = {type: "api.example.com/Book" pattern: "shelves/{s}/books/{book}"};
  string name = 1;
}
message Page {
  option (google.api.resource) = {type: "api.example.com/Page" pattern: "shelves/{s}/books/{b}/pages/{page}"};
  string name = 1;
}
message Nothing {}
message ByName { string name = 1; }
message OfBook { string name = 1 [(google.api.resource_reference).type = "api.example.com/Book"]; }
message Paged { string parent = 1; string page_token = 2; }
message Books { repeated Book books = 1; string next_page_token = 2; }
"#;

const OTHER: &str = r#"syntax = "proto3";
package other;
import "google/api/field_behavior.proto";
import "google/api/resource.proto";
message Pen {
  option (google.api.resource) = {type: "other.example.com/Pen" pattern: "shelves/{shelf}/pens/{pen}"};
  string name = 1;
}
message GetPenRequest { string name = 1; }
message Key { string secret = 1 [(google.api.field_behavior) = INPUT_ONLY]; }"#;

pub struct Output {
    /// That of the package `api`, without white space or trailing commas.
    pub code: String,
    /// The error, or the warnings.
    pub said: String,
}

/// `rpcs` go in the service `api.Api`, and `messages` beside it.
pub fn generate(rpcs: &str, messages: &str, options: &str) -> Output {
    generate_files(rpcs, messages, options, &["api.proto", "other.proto"])
}

pub fn generate_files(rpcs: &str, messages: &str, options: &str, files: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let api = format!("{API} {messages} service Api {{ {rpcs} }}");
    fs::write(folder.path().join("api.proto"), api).unwrap();
    fs::write(folder.path().join("other.proto"), OTHER).unwrap();
    let built_in = concat!(env!("CARGO_MANIFEST_DIR"), "/src/builder/protos");
    let mut compiler = protox::Compiler::new([folder.path(), built_in.as_ref()]).unwrap();
    let set =
        compiler.include_imports(true).open_file("api.proto").unwrap().encode_file_descriptor_set();
    let request = Request::new(&set, files).with_parameter(options);
    let reply = prost_aip_build::plugin::execute(request).unwrap();
    let file = reply.response.file.iter().find(|file| file.name() == "api/api.aip.rs");
    Output {
        code: squeeze(file.map_or("", |file| file.content())),
        said: reply.response.error.unwrap_or_else(|| reply.warnings.join("\n")),
    }
}

fn squeeze(code: &str) -> String {
    code.replace(char::is_whitespace, "").replace(",)", ")").replace(",]", "]")
}

impl Output {
    pub fn has(&self, code: &str) -> bool {
        self.code.contains(&squeeze(code))
    }

    /// Whether any RPC has a default.
    pub fn serves(&self) -> bool {
        self.has("By default the store does")
    }

    /// What the description of the first RPC has after its name.
    pub fn description(&self) -> &str {
        let (_, rest) = self.code.split_once("rt::Verb::").unwrap();
        rest.split(';').next().unwrap()
    }
}
