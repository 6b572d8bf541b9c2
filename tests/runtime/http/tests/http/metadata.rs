//! Headers, metadata and extensions.

use http::HeaderMap;
use http_tests::Answer;
use tonic::Status;

use crate::support::{answered, layer, outcome, request, run};

fn lines(headers: &HeaderMap) -> Vec<String> {
    let lines = headers.iter().map(|(name, value)| format!("{name}: {}", value.to_str().unwrap()));
    let mut lines: Vec<_> = lines.collect();
    lines.sort();
    lines
}

#[test]
fn headers_become_metadata_unless_they_are_about_the_transport() {
    let headers = [
        ("authorization", "Bearer t"),
        ("x-many", "1"),
        ("x-many", "2"),
        ("grpc-timeout", "5S"),
        ("host", "api.example.com:8080"),
        ("connection", "keep-alive, X-Hop"),
        ("x-hop", "1"),
        ("transfer-encoding", "chunked"),
        ("content-language", "de"),
        ("grpc-encoding", "gzip"),
        ("grpc-accept-encoding", "gzip"),
    ];
    let mut request = request("GET /v1/books/b?readMask=title", &headers);
    request.extensions_mut().insert(7_u8);
    let head = run(&layer(), request, Answer::default()).call.unwrap().head;
    assert_eq!(
        lines(&head.headers),
        [
            "authorization: Bearer t",
            "content-type: application/grpc",
            "grpc-timeout: 5S",
            "te: trailers",
            "x-many: 1",
            "x-many: 2"
        ]
    );
    assert_eq!(head.uri, "http://api.example.com:8080/web.v1.Books/GetBook");
    assert_eq!((head.method.as_str(), head.extensions.get()), ("POST", Some(&7_u8)));
}

#[test]
fn metadata_and_trailers_become_headers() {
    let mut answer = Answer::default();
    for (name, value) in
        [("set-cookie", "a=1"), ("content-length", "5"), ("grpc-encoding", "identity")]
    {
        answer.head.headers_mut().insert(name, value.parse().unwrap());
    }
    answer.trailers.insert("set-cookie", "b=2".parse().unwrap());
    assert_eq!(
        lines(&answered("GET /v1/books/b", answer).headers),
        ["content-type: application/json", "set-cookie: a=1", "set-cookie: b=2"]
    );

    let mut status = Status::unavailable("busy");
    status.metadata_mut().insert("retry-after", "3".parse().unwrap());
    for answer in [Answer::stream(&[()], &status), Answer::error(status)] {
        let headers = lines(&answered("GET /v1/books/b", answer).headers);
        assert_eq!(headers, ["content-type: application/json", "retry-after: 3"]);
    }
}

#[test]
fn a_timeout_that_cannot_be_read_is_refused() {
    for timeout in ["5", "5s", "S", "123456789S"] {
        let request = request("GET /v1/books/b", &[("grpc-timeout", timeout)]);
        assert!(outcome(&layer(), request).starts_with("400 INVALID_TIMEOUT"), "{timeout}");
    }
}

#[test]
fn grpc_passes_through_untouched() {
    for content_type in ["application/grpc", "application/grpc+proto", "application/grpc-web"] {
        let request = request("POST /v1/books/b:archive raw", &[("content-type", content_type)]);
        let exchange = run(&layer().max_body_size(1), request, Answer::default());
        let call = exchange.call.unwrap();
        assert_eq!((call.head.uri.path(), &call.body[..]), ("/v1/books/b:archive", &b"raw"[..]));
        assert_eq!(exchange.body.unwrap(), Answer::default().frames);
    }
}
