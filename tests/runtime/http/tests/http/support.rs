//! Requests as one line of text, and what becomes of them as another.

use std::sync::LazyLock;

use bytes::Bytes;
use http::Request;
use http_body_util::Full;
pub use http_tests::run;
use http_tests::{Answer, DESCRIPTORS, Exchange};
use prost_aip_http::HttpLayer;
use prost_reflect::{DescriptorPool, DynamicMessage};
use tonic::body::Body;

pub fn layer() -> HttpLayer {
    static LAYER: LazyLock<HttpLayer> = LazyLock::new(|| HttpLayer::new(DESCRIPTORS).unwrap());
    LAYER.clone()
}

/// `line` is a method, a target and maybe a body. That is JSON, unless there are `headers`.
pub fn request(line: &str, headers: &[(&str, &str)]) -> Request<Body> {
    let mut parts = line.splitn(3, ' ');
    let mut request = Request::builder().method(parts.next().unwrap()).uri(parts.next().unwrap());
    let body = parts.next().unwrap_or_default();
    if headers.is_empty() && !body.is_empty() {
        request = request.header("content-type", "application/json");
    }
    for (name, value) in headers {
        request = request.header(*name, *value);
    }
    request.body(Body::new(Full::new(Bytes::from(body.to_owned())))).unwrap()
}

pub fn answered(line: &str, answer: Answer) -> Exchange {
    run(&layer(), request(line, &[]), answer)
}

/// The RPC and its messages in text format, or the refusal's status, reason and message.
pub fn outcome(layer: &HttpLayer, request: Request<Body>) -> String {
    static POOL: LazyLock<DescriptorPool> =
        LazyLock::new(|| DescriptorPool::decode(DESCRIPTORS).unwrap());
    let exchange = run(layer, request, Answer::default());
    let Some(call) = &exchange.call else {
        let error = &exchange.json()["error"];
        assert_eq!(error["code"], exchange.status.as_u16());
        let [reason, message] = [&error["details"][0]["reason"], &error["message"]];
        return format!(
            "{} {} {}",
            error["code"],
            reason.as_str().unwrap(),
            message.as_str().unwrap()
        );
    };
    let (service, name) = call.head.uri.path()[1..].split_once('/').unwrap();
    let service = POOL.get_service_by_name(service).unwrap();
    let input = service.methods().find(|rpc| rpc.name() == name).unwrap().input();
    let messages = call.messages().into_iter().map(|encoded| {
        format!("({})", DynamicMessage::decode(input.clone(), encoded).unwrap().to_text_format())
    });
    format!("{name}{}", messages.collect::<String>())
}

/// Each line of `table` is a request, ` => ` and its outcome. A last `…` stands for any text.
#[track_caller]
pub fn check_with(layer: &HttpLayer, table: &str) {
    let mut wrong = Vec::new();
    for row in table.lines().map(str::trim).filter(|row| !row.is_empty()) {
        let (line, expected) = row.split_once(" => ").unwrap();
        let actual = outcome(layer, request(line, &[]));
        if !expected.strip_suffix('…').map_or(actual == expected, |start| actual.starts_with(start))
        {
            wrong.push(format!("{line}\n  expected {expected}\n       got {actual}"));
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[track_caller]
pub fn check(table: &str) {
    check_with(&layer(), table);
}
