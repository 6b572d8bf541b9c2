//! Lets `python/compare.py` drive the layer, and compare it with `json_format` and its OpenAPI document.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use http_tests::Answer;
use prost_aip_build::{Builder, Part};
use prost_aip_http::HttpLayer;
use serde_json::{Value, json};

use crate::support::{request, run};

/// Makes the call that `order` describes, and tells both sides of it.
fn obey(layer: &HttpLayer, order: &Value) -> Value {
    let layer = layer
        .clone()
        .ignore_unknown_fields(order["lenient"] == true)
        .print_default_values(order["defaults"] == true)
        .use_proto_names(order["proto_names"] == true);
    let [target, body] = ["target", "body"].map(|key| order[key].as_str().unwrap());
    let answer: Vec<u8> = serde_json::from_value(order["answer"].clone()).unwrap();
    let answer = Answer::encoded(&answer);
    let exchange = run(&layer, request(&format!("POST {target} {body}"), &[]), answer);
    json!({
        "status": exchange.status.as_u16(),
        "request": exchange.call.map(|call| call.messages().concat()).unwrap_or_default(),
        "body": String::from_utf8(exchange.body.unwrap().into()).unwrap(),
    })
}

#[test]
#[ignore = "needs scripts/install-tools and scripts/install-python"]
fn the_layer_agrees_with_python_and_the_conformance_cases() {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let tools = here.join("../../../.tools");
    let set = Path::new(env!("CARGO_TARGET_TMPDIR")).join("mirror.binpb");
    let mut protoc = Command::new(tools.join("bin/protoc"));
    for folder in ["conformance", "include", "googleapis"] {
        protoc.arg("-I").arg(tools.join(folder));
    }
    protoc.arg("-I").arg(here.join("proto")).arg("--include_imports").arg("-o").arg(&set);
    assert!(protoc.arg("mirror/mirror.proto").status().unwrap().success());
    let (encoded, out) = (std::fs::read(&set).unwrap(), set.with_extension(""));
    let layer = HttpLayer::new(&encoded).unwrap();
    Builder::new().out_dir(&out).only(Part::Names).openapi(true).generate(&encoded).unwrap();

    let mut python = Command::new(tools.join("venv/bin/python"));
    python.arg(here.join("python/compare.py")).arg(set).arg(out.join("mirror.openapi.json"));
    let mut python = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut replies = python.stdin.take().unwrap();
    for order in BufReader::new(python.stdout.take().unwrap()).lines() {
        let reply = obey(&layer, &serde_json::from_str(&order.unwrap()).unwrap());
        replies.write_all(format!("{reply}\n").as_bytes()).unwrap();
    }
    assert!(python.wait().unwrap().success());
}
