//! Errors as in AIP-193.

use std::time::Duration;

use http::StatusCode;
use http_tests::{Answer, framed};
use prost::Message;
use serde_json::json;
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::support::answered;

const GET: &str = "GET /v1/books/b";

#[test]
fn each_code_has_its_http_status_and_name() {
    let expected = "499 CANCELLED, 500 UNKNOWN, 400 INVALID_ARGUMENT, 504 DEADLINE_EXCEEDED, \
        404 NOT_FOUND, 409 ALREADY_EXISTS, 403 PERMISSION_DENIED, 429 RESOURCE_EXHAUSTED, \
        400 FAILED_PRECONDITION, 409 ABORTED, 400 OUT_OF_RANGE, 501 UNIMPLEMENTED, 500 INTERNAL, \
        503 UNAVAILABLE, 500 DATA_LOSS, 401 UNAUTHENTICATED";
    for (code, expected) in (1..).zip(expected.split(", ")) {
        let response =
            answered(GET, Answer::error(Status::new(Code::from_i32(code), "\"é\" 5%\n")));
        let (http_status, name) = expected.split_once(' ').unwrap();
        assert_eq!(response.status.as_str(), http_status);
        let code = response.status.as_u16();
        let error = json!({"code": code, "message": "\"é\" 5%\n", "status": name, "details": []});
        assert_eq!(response.json(), json!({ "error": error }));
    }
}

#[test]
fn details_are_json_though_the_protos_do_not_import_them() {
    let retry = ErrorDetails::with_retry_info(Some(Duration::from_millis(1500)));
    let status = Status::with_error_details(Code::Unavailable, "busy", retry);
    let mut encoded = tonic_types::Status::decode(status.details()).unwrap();
    for name in ["web.v1.Author", "no.Such"] {
        let type_url = format!("type.googleapis.com/{name}");
        encoded.details.push(prost_types::Any { type_url, value: b"\n\x01A".into() });
    }
    let status = Status::with_details(Code::Unavailable, "busy", encoded.encode_to_vec().into());
    assert_eq!(
        answered(GET, Answer::error(status)).json()["error"]["details"],
        json!([
            {"@type": "type.googleapis.com/google.rpc.RetryInfo", "retryDelay": "1.500s"},
            {"@type": "type.googleapis.com/web.v1.Author", "givenName": "A"},
            {"@type": "type.googleapis.com/no.Such", "value": "CgFB"},
        ])
    );
}

#[test]
fn the_layers_own_refusals_look_the_same() {
    let description = "expected true or false, but got 1";
    assert_eq!(
        answered(r#"PATCH /v1/books/b {"inPrint":1}"#, Answer::default()).json(),
        json!({"error": {
            "code": 400,
            "message": format!("book.in_print: {description}"),
            "status": "INVALID_ARGUMENT",
            "details": [
                {
                    "@type": "type.googleapis.com/google.rpc.ErrorInfo",
                    "reason": "INVALID_FIELD_VALUE",
                    "domain": "web.example.com",
                    "metadata": {"field": "book.in_print"},
                },
                {
                    "@type": "type.googleapis.com/google.rpc.BadRequest",
                    "fieldViolations": [{"field": "book.in_print", "description": description}],
                },
            ],
        }})
    );
    let key = "k".repeat(100_000);
    let long = answered(&format!(r#"PATCH /v1/books/b {{"{key}":1}}"#), Answer::default());
    assert!(long.status == 400 && long.body.unwrap().len() < 2_000);
}

#[test]
fn a_plain_http_answer_from_inside_keeps_its_status_and_headers() {
    let head = http::Response::builder().status(401).header("www-authenticate", "Bearer");
    let response = answered(GET, Answer { head: head.body(()).unwrap(), ..Answer::default() });
    assert_eq!(response.status, 401);
    assert_eq!(response.headers["www-authenticate"], "Bearer");
    assert_eq!(response.json()["error"]["status"], "UNAUTHENTICATED");
}

#[test]
fn a_malformed_answer_is_never_a_success() {
    let with_frames = |frames: &[u8]| Answer { frames: frames.into(), ..Answer::default() };
    let mut bad_details = Answer::error(Status::internal("oh"));
    bad_details.head.headers_mut().insert("grpc-status-details-bin", "!".parse().unwrap());
    for answer in [
        with_frames(&[]),
        with_frames(&[0, 0, 0, 0, 0, 0]),
        with_frames(&[0, 255, 255, 255, 255]),
        with_frames(&[1, 0, 0, 0, 0]),
        with_frames(&[0, 0, 0, 0, 1, 255]),
        with_frames(&framed(&()).repeat(2)),
        Answer { trailers: http::HeaderMap::new(), ..Answer::default() },
        Answer { head: http::Response::new(()), ..Answer::default() },
        bad_details,
    ] {
        let response = answered(GET, answer);
        assert_eq!(response.status, StatusCode::INTERNAL_SERVER_ERROR);
        assert_eq!(response.json()["error"]["status"], "INTERNAL");
    }
}
