//! The HTTP layer, on the descriptors of an edition.

use std::convert::Infallible;
use std::process::Command;

use edition_tests::features::echoes_server::{Echoes, EchoesServer};
use edition_tests::features::{self, Mixed};
use edition_tests::library;
use http_body_util::BodyExt;
use prost_aip_http::HttpLayer;
use serde_json::{Value, json};
use tonic::body::Body;
use tower::{Layer, Service, ServiceExt};

use crate::support::server;

async fn call<S>(descriptors: &[u8], server: &S, line: &str, body: &Value) -> (u16, Value)
where
    S: Service<http::Request<Body>, Response = http::Response<Body>, Error = Infallible>,
    S: Clone + Send + 'static,
    S::Future: Send,
{
    let (method, target) = line.split_once(' ').unwrap();
    let request = http::Request::builder().method(method).uri(target);
    let request = request.header("content-type", "application/json");
    let request = request.body(if body.is_null() { String::new() } else { body.to_string() });
    let layered = HttpLayer::new(descriptors).unwrap().layer(server.clone());
    let (head, body) = layered.oneshot(request.unwrap()).await.unwrap().into_parts();
    let body = body.collect().await.unwrap().to_bytes();
    (head.status.as_u16(), serde_json::from_slice(&body).unwrap())
}

#[tokio::test]
async fn json_tells_zero_from_unset() {
    let (server, _folder) = server().await;
    let call = async |line, body| call(library::DESCRIPTORS, &server, line, &body).await;
    let sent = json!({"title": "Dune", "rating": 0, "author": {"born": 0}, "years": [1965]});
    let (status, made) = call("POST /v1/shelves/fiction/books?bookId=dune", sent.clone()).await;
    assert_eq!(status, 200, "{made}");
    for (key, value) in sent.as_object().unwrap() {
        assert_eq!(&made[key], value);
    }
    assert!(made["updateTime"].is_string() && made.get("private").is_none());

    let patch = json!({"rating": null, "private": false, "author": {"givenName": ""}});
    let (_, patched) = call("PATCH /v1/shelves/fiction/books/dune", patch).await;
    assert_eq!((patched.get("rating"), &patched["private"]), (None, &json!(false)));
    assert_eq!(patched["author"], json!({"born": 0, "givenName": ""}));
    let (_, page) =
        call("GET /v1/shelves/fiction/books?pageSize=0&showDeleted=false", Value::Null).await;
    assert_eq!(page, json!({"books": [patched], "totalSize": 1}));
}

struct Mirror;

#[tonic::async_trait]
impl Echoes for Mirror {
    async fn echo(&self, request: tonic::Request<Mixed>) -> tonic::Result<tonic::Response<Mixed>> {
        Ok(request.into_inner().into())
    }
}

#[tokio::test]
async fn every_feature_passes_through() {
    let ping = json!({"pong": {"ping": {"count": 2}}});
    let mut sent = json!({
        "explicit": 0, "required": 0, "closed": "ONE", "packed": [1, -1], "expanded": [1, -1], "delimited": ping,
        "prefixed": ping, "pings": [ping], "byName": {"a": ping}, "chosen": {}, "wrapped": 3, "needed": {},
    });
    let expected = sent.clone();
    sent["implicit"] = json!(0);
    let answer = call(features::DESCRIPTORS, &EchoesServer::new(Mirror), "POST /echo", &sent).await;
    assert_eq!(answer, (200, expected));
}

#[test]
fn a_set_from_another_tool_is_refused_by_name() {
    let set = tempfile::NamedTempFile::new().unwrap();
    let arguments =
        ["-Iproto", "-I../../../.tools/googleapis", "--include_imports", "features.proto", "-o"];
    let mut protoc = Command::new("../../../.tools/bin/protoc");
    assert!(protoc.args(arguments).arg(set.path()).status().unwrap().success());
    let error = HttpLayer::new(&std::fs::read(set).unwrap()).unwrap_err().to_string();
    assert!(error.contains("features.proto uses protobuf editions"), "{error}");
    assert!(error.contains("`DESCRIPTORS`"), "{error}");
}

#[test]
fn the_openapi_document_has_plain_scalars_and_groups() {
    let document: Value = serde_json::from_str(library::OPENAPI).unwrap();
    let schemas = &document["components"]["schemas"];
    let book = &schemas["library.Book"];
    assert_eq!(book["properties"]["rating"]["type"], "integer");
    assert_eq!(book["properties"]["author"]["$ref"], "#/components/schemas/library.Author");
    assert_eq!(book["properties"]["updateTime"]["format"], "date-time");
    assert_eq!(schemas["library.Book-Input"]["required"], json!(["title"]));
    let list = &document["paths"]["/v1/shelves/{shelf}/books"]["get"];
    assert_eq!(list["x-aip-paging"]["pageToken"], "pageToken");
}
