//! Runs the plugin on one service.

use std::collections::BTreeMap;
use std::fs;

use plugin_request::Request;
use serde_json::Value;

const API: &str = r#"syntax = "proto3";
package api.v1;
import "google/api/annotations.proto";
import "google/api/field_behavior.proto";
import "google/api/field_info.proto";
import "google/api/httpbody.proto";
import "google/api/resource.proto";
import "google/longrunning/operations.proto";
import "google/protobuf/any.proto";
import "google/protobuf/duration.proto";
import "google/protobuf/empty.proto";
import "google/protobuf/field_mask.proto";
import "google/protobuf/struct.proto";
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";
message Shelf {
  option (google.api.resource) = {type: "api.example.com/Shelf" pattern: "shelves/{shelf}"};
  string name = 1;
}
message Book {
  option (google.api.resource) = {
    type: "api.example.com/Book" pattern: "shelves/{shelf}/books/{book}" plural: "books"
  };
  string name = 1 [REQUIRED];
  string title = 2 [REQUIRED];
  Author author = 3;
  Author reviewer = 4 [(google.api.field_behavior) = OUTPUT_ONLY];
  string password = 5 [(google.api.field_behavior) = INPUT_ONLY];
}
message Author { string given_name = 1 [REQUIRED]; string family_name = 2; }
message ByName { string name = 1; }
"#;

pub struct Output {
    /// By name, without folders.
    pub files: BTreeMap<String, String>,
    /// That of `api.v1`. It is null after an error.
    pub document: Value,
    /// The error, or the warnings about OpenAPI.
    pub said: String,
}

/// An RPC whose `google.api.http` option is `rule`.
pub fn rpc(signature: &str, rule: &str) -> String {
    let (head, response) = signature.split_once(" -> ").unwrap();
    format!("rpc {head} returns ({response}) {{ option (google.api.http) = {{ {rule} }}; }}\n")
}

/// `rpcs` go in the service `api.v1.Api`, and `messages` beside it. `[REQUIRED]` is short for that behavior.
pub fn generate(rpcs: &[String], messages: &str) -> Output {
    generate_with(rpcs, messages, "openapi")
}

pub fn generate_with(rpcs: &[String], messages: &str, options: &str) -> Output {
    let api = format!("{API}\n{messages}\nservice Api {{\n{}}}", rpcs.concat());
    generate_files(&[("api.proto", &api)], options)
}

/// It asks for each file but those whose names start with `imported_`.
pub fn generate_files(files: &[(&str, &str)], options: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let text = text.replace("[REQUIRED]", "[(google.api.field_behavior) = REQUIRED]");
        fs::write(folder.path().join(name), text).unwrap();
    }
    let names = files.iter().map(|(name, _)| *name);
    let names: Vec<_> = names.filter(|name| !name.starts_with("imported_")).collect();
    let built_in = concat!(env!("CARGO_MANIFEST_DIR"), "/src/builder/protos");
    let mut compiler = protox::Compiler::new([folder.path(), built_in.as_ref()]).unwrap();
    compiler.include_imports(true).include_source_info(true).open_files(&names).unwrap();
    let request = Request::new(&compiler.encode_file_descriptor_set(), &names);
    let request = request.with_parameter(&format!("flat_output_dir,{options}"));
    let reply = prost_aip_build::plugin::execute(request).unwrap();

    let files = reply.response.file.iter().map(|it| (it.name().into(), it.content().into()));
    let files: BTreeMap<String, String> = files.collect();
    let document = files.get("api.v1.openapi.json").map(|it| serde_json::from_str(it).unwrap());
    let warnings = reply.warnings.into_iter().filter(|it| it.to_lowercase().contains("openapi"));
    let said = reply.response.error.unwrap_or_else(|| warnings.collect::<Vec<_>>().join("\n"));
    Output { files, document: document.unwrap_or_default(), said }
}

impl Output {
    pub fn names(&self) -> Vec<&str> {
        self.files.keys().map(String::as_str).collect()
    }

    /// Each as its method, path and id.
    pub fn routes(&self) -> Vec<String> {
        let all = self.operations();
        all.map(|(path, verb, it)| format!("{verb} {path} {}", text(&it["operationId"]))).collect()
    }

    fn operations(&self) -> impl Iterator<Item = (&String, &String, &Value)> {
        let paths = self.document["paths"].as_object().expect(&self.said).iter();
        paths.flat_map(|(path, item)| {
            item.as_object().unwrap().iter().map(move |(verb, operation)| (path, verb, operation))
        })
    }

    /// `id` is without the service.
    #[track_caller]
    pub fn operation(&self, id: &str) -> &Value {
        let mut operations = self.operations().map(|(_, _, operation)| operation);
        operations.find(|it| it["operationId"] == format!("Api.{id}")).expect(&self.said)
    }

    /// The names of an operation's own query parameters, with `!` after each that is required.
    pub fn query(&self, id: &str) -> Vec<String> {
        let all = self.operation(id)["parameters"].as_array().unwrap().iter();
        let mark = |it: &Value| if it["required"] == true { "!" } else { "" };
        let own = all.filter(|it| it["in"] == "query");
        own.map(|it| format!("{}{}", text(&it["name"]), mark(it))).collect()
    }

    pub fn body(&self, id: &str) -> &Value {
        &self.operation(id)["requestBody"]["content"]["application/json"]["schema"]
    }

    pub fn response(&self, id: &str) -> &Value {
        &self.operation(id)["responses"]["200"]["content"]["application/json"]["schema"]
    }

    /// `name` is without the package.
    pub fn schema(&self, name: &str) -> &Value {
        &self.document["components"]["schemas"][format!("api.v1.{name}")]
    }

    #[track_caller]
    pub fn assert_said(&self, words: &str) {
        assert!(self.said.contains(words), "expected {words:?} in:\n{}", self.said);
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

pub fn reference(name: &str) -> Value {
    serde_json::json!({"$ref": format!("#/components/schemas/api.v1.{name}")})
}
