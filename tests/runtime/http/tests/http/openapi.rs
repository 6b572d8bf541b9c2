//! The layer serves a document, and does what the generator's documents say.

use http_tests::notes::{self, Note, PinNoteResponse};
use http_tests::{Answer, DESCRIPTORS, Exchange};
use prost_aip_build::{Builder, Part};
use prost_aip_http::HttpLayer;
use serde_json::{Value, json};

use crate::support::{check_with, layer, request, run};

/// An operation, with its method and path.
struct Operation<'d> {
    document: &'d Value,
    method: String,
    path: &'d str,
    object: &'d Value,
}

fn operations(document: &Value) -> impl Iterator<Item = Operation<'_>> {
    document["paths"].as_object().unwrap().iter().flat_map(move |(path, item)| {
        item.as_object().unwrap().iter().map(move |(method, object)| Operation {
            document,
            method: method.to_uppercase(),
            path,
            object,
        })
    })
}

impl<'d> Operation<'d> {
    fn resolve(&self, object: &'d Value) -> &'d Value {
        object["$ref"].as_str().map_or(object, |it| self.document.pointer(&it[1..]).unwrap())
    }

    fn parameters(&self, place: &str) -> impl Iterator<Item = (&'d str, &'d Value)> {
        let all = self.object["parameters"].as_array().unwrap().iter().map(|it| self.resolve(it));
        all.filter(move |it| it["in"] == place).map(|it| (it["name"].as_str().unwrap(), it))
    }

    /// A value that `schema` allows. An object has each of its properties, down to `depth`.
    fn sample(&self, schema: &'d Value, depth: usize) -> Value {
        let schema = self.resolve(schema);
        let is_duration = schema["pattern"].as_str().is_some_and(|it| it.ends_with("s$"));
        match (schema["type"].as_str(), schema["format"].as_str()) {
            _ if schema["anyOf"].is_array() => self.sample(&schema["anyOf"][0], depth),
            _ if schema["enum"].is_array() => schema["enum"][0].clone(),
            (Some("string"), Some("date-time")) => json!("2024-02-29T12:00:00Z"),
            (Some("string"), _) if is_duration => json!("1.5s"),
            (Some("string"), _) => json!("1234"),
            (Some("boolean"), _) => json!(true),
            (Some("null"), _) => Value::Null,
            (Some("array"), _) => json!([self.sample(&schema["items"], depth)]),
            (Some("object"), _) if schema["additionalProperties"].is_object() => {
                let key = if schema["propertyNames"]["enum"].is_array() { "true" } else { "1" };
                json!({key: self.sample(&schema["additionalProperties"], depth)})
            }
            (Some("object"), _) => {
                let oneofs = schema["allOf"].as_array().into_iter().flatten();
                let rivals = oneofs.flat_map(|it| &it["then"]["oneOf"].as_array().unwrap()[1..]);
                let left: Vec<_> = rivals.filter_map(|it| it["required"][0].as_str()).collect();
                let all = schema["properties"].as_object().into_iter().flatten();
                let kept =
                    all.filter(|(it, _)| depth > 0 && *it != "@type" && !left.contains(&&***it));
                Value::Object(
                    kept.map(|(key, it)| (key.clone(), self.sample(it, depth - 1))).collect(),
                )
            }
            _ => json!(1),
        }
    }

    /// As a URL has it.
    fn text(value: &Value) -> String {
        match value {
            Value::String(text) => text.clone(),
            Value::Array(items) => Self::text(&items[0]),
            other => other.to_string(),
        }
    }

    /// Each query parameter by itself, since two may be of one oneof.
    fn queries(&self) -> impl Iterator<Item = String> {
        self.parameters("query").map(|(name, it)| match self.sample(&it["schema"], 1) {
            _ if name == "$fields" => format!("?{name}=*"),
            Value::Object(map) if it["style"] == "deepObject" => {
                let (key, value) = map.iter().next().unwrap();
                format!("?{name}%5B{key}%5D={}", Self::text(value))
            }
            value => format!("?{name}={}", Self::text(&value)),
        })
    }

    fn body(&self, depth: usize) -> String {
        let schema = &self.object["requestBody"]["content"]["application/json"]["schema"];
        if schema.is_null() { String::new() } else { self.sample(schema, depth).to_string() }
    }

    fn line(&self, query: &str, depth: usize) -> String {
        let path = self.parameters("path").fold(self.path.to_owned(), |path, (name, it)| {
            path.replace(&format!("{{{name}}}"), &Self::text(&self.sample(&it["schema"], 0)))
        });
        format!("{} {path}{query} {}", self.method, self.body(depth))
    }
}

/// Calls each operation with its body, and with each query parameter. Returns how many calls that was.
fn check_requests(layer: &HttpLayer, document: &Value) -> usize {
    let mut count = 0;
    for operation in operations(document) {
        let (service, rpc) =
            operation.object["x-aip-rpc"].as_str().unwrap().rsplit_once('.').unwrap();
        let with_query = operation.queries().map(|query| operation.line(&query, 0));
        for line in with_query.chain([operation.line("", 2)]) {
            let Exchange { call, body, .. } = run(layer, request(&line, &[]), Answer::default());
            let call = call.unwrap_or_else(|| panic!("{line} was refused: {body:?}"));
            assert_eq!(call.head.uri.path(), format!("/{service}/{rpc}"), "{line}");
            count += 1;
        }
    }
    count
}

#[test]
fn each_request_that_the_document_describes_reaches_its_rpc() {
    let out = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("web-openapi");
    Builder::new().out_dir(&out).only(Part::Names).openapi(true).generate(DESCRIPTORS).unwrap();
    let text = std::fs::read(out.join("web.v1.openapi.json")).unwrap();
    let count = check_requests(&layer(), &serde_json::from_slice(&text).unwrap());
    assert!(count > 400, "{count}");
}

#[test]
fn the_document_has_the_conditional_headers_just_where_the_layer_heeds_them() {
    let layer = HttpLayer::new(notes::DESCRIPTORS).unwrap();
    let document: Value = serde_json::from_str(notes::OPENAPI).unwrap();
    let mut conditional = Vec::new();
    for it in operations(&document) {
        let (rpc, responses) = (it.object["summary"].as_str().unwrap(), &it.object["responses"]);
        let note = Note { etag: r#""v1""#.to_owned(), ..Note::default() };
        let send = |name, tag| {
            let answer = match rpc {
                "DeleteNote" => Answer::default(),
                "PinNote" => Answer::message(PinNoteResponse { note: Some(note.clone()) }),
                "SealNote" | "SealNotes" => Answer::message(notes::Seal {
                    etag: note.etag.clone().into(),
                    ..Default::default()
                }),
                _ => Answer::message(note.clone()),
            };
            let headers = [(name, tag), ("content-type", "application/json")];
            run(&layer, request(&it.line("", 0), &headers), answer)
        };
        let has = |header| it.parameters("header").any(|(name, _)| name == header);
        let weak = send("if-match", r#"W/"v0""#).status;
        assert_eq!([has("If-Match"), responses["412"].is_object()], [weak == 412; 2], "{rpc}");
        let Exchange { status, headers, .. } = send("if-none-match", r#""v1""#);
        assert_eq!(
            [has("If-None-Match"), responses["304"].is_object()],
            [status == 304; 2],
            "{rpc}"
        );
        let promised = responses["200"]["headers"]["ETag"].is_object();
        assert_eq!(promised, headers.contains_key("etag"), "{rpc}");
        conditional.extend(has("If-Match").then_some(rpc));
    }
    conditional.sort_unstable();
    assert_eq!(conditional, ["DeleteNote", "GetNote", "PinNote", "SealNote", "UpdateNote"]);
}

#[test]
fn a_get_of_its_path_gives_the_document() {
    let layer = layer().openapi("/openapi.json", notes::OPENAPI).unwrap();
    let layer = layer.openapi("/v1/books/spec", "{}").unwrap();
    let get = |line| run(&layer, request(line, &[]), Answer::default());
    for (line, body) in [("GET /openapi.json?v=2", notes::OPENAPI), ("HEAD /openapi.json", "")] {
        let exchange = get(line);
        assert!(exchange.call.is_none() && exchange.status == 200);
        assert_eq!(exchange.headers["content-type"], "application/json");
        assert_eq!(exchange.body.unwrap(), body);
    }
    assert_eq!(get("HEAD /v1/books/spec").headers["content-length"], "2");
    assert_eq!(get("POST /openapi.json").headers["allow"], "GET, HEAD");
    check_with(
        &layer,
        r#"
        DELETE /v1/books/spec => Remove(name:"books/spec")
        GET /openapi.json/ => 404 UNKNOWN_PATH …
        "#,
    );
}

#[test]
fn a_bad_path_or_document_is_an_error() {
    let layer = layer().openapi("/openapi.json", "{}").unwrap();
    for (path, document, cause) in [
        ("openapi.json", "{}", "must start with"),
        ("", "{}", "must start with"),
        ("/a b", "{}", "percent-encoded"),
        ("/spec?format=json", "{}", "have no query"),
        ("/openapi.json", "{}", "has a document already"),
        ("/v1/books/newest", "{}", "is that of web.v1.Shapes.Find"),
        ("/spec", "openapi: 3.1.0", "is not JSON"),
    ] {
        let error = layer.clone().openapi(path, document).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
