//! Headers, methods and content types, as HTTP's clients and gRPC's servers expect them.

use std::time::Duration;

use http_tests::google::api::HttpBody;
use http_tests::{Answer, Exchange};
use prost_aip_http::HttpLayer;
use tonic::Status;

use crate::support::{answered, check, layer, outcome, request, run};

const GET: &str = "GET /v1/books/b";
const JSON: (&str, &str) = ("content-type", "application/json");
const OTHER_SITE: (&str, &str) = ("sec-fetch-site", "cross-site");

fn send(line: &str, headers: &[(&str, &str)]) -> String {
    outcome(&layer(), request(line, headers))
}

/// The values of the metadata `name` that the service gets.
fn metadata(layer: &HttpLayer, line: &str, headers: &[(&str, &str)], name: &str) -> Vec<String> {
    let call = run(layer, request(line, headers), Answer::default()).call.unwrap();
    call.head.headers.get_all(name).iter().map(|it| it.to_str().unwrap().to_owned()).collect()
}

#[test]
fn a_401_says_how_to_authenticate() {
    let challenges = |layer: &HttpLayer, answer| {
        let Exchange { headers, .. } = run(layer, request(GET, &[]), answer);
        headers.get_all("www-authenticate").iter().cloned().collect::<Vec<_>>()
    };
    let unknown = || Answer::error(Status::unauthenticated("who?"));
    let plain = http::Response::builder().status(401).body(()).unwrap();
    assert_eq!(challenges(&layer(), unknown()), ["Bearer"]);
    assert_eq!(challenges(&layer(), Answer { head: plain, ..Answer::default() }), ["Bearer"]);
    assert!(challenges(&layer(), Answer::error(Status::permission_denied("no"))).is_empty());

    let basic = layer().www_authenticate("Basic".parse().unwrap());
    assert_eq!(challenges(&basic, unknown()), ["Basic"]);
    let mut own = Answer::stream(&[()], &Status::unauthenticated("who?"));
    own.head.headers_mut().insert("www-authenticate", "Digest".parse().unwrap());
    assert_eq!(challenges(&basic, own), ["Digest"]);
}

#[test]
fn the_service_is_told_the_shorter_timeout() {
    let told = |own, line, asked: Option<_>| {
        let headers = Vec::from_iter(asked.map(|asked| ("grpc-timeout", asked)));
        metadata(&layer().timeout(own), line, &headers, "grpc-timeout").concat()
    };
    let hour = Duration::from_secs(3600);
    assert_eq!(told(hour, GET, None), "3600000m");
    assert_eq!(told(hour, GET, Some("2H")), "3600000m");
    assert_eq!(told(hour, GET, Some("30M")), "30M");
    assert_eq!(told(hour + Duration::from_nanos(1), GET, None), "3600001m");
    assert_eq!(told(Duration::MAX, GET, None), "");
    // The layer's timeout is only for the beginning of a stream.
    assert_eq!(told(hour, "GET /v1/books/b:watch", None), "");
    assert_eq!(told(hour, "GET /v1/books/b:watch", Some("2H")), "2H");
}

#[test]
fn a_timeout_outside_the_grammar_is_refused() {
    for timeout in ["+5S", "-5S", "5 S", "5.0S", ""] {
        let outcome = send(GET, &[("grpc-timeout", timeout)]);
        assert!(outcome.starts_with("400 INVALID_TIMEOUT"), "{timeout}");
    }
    let twice = [("grpc-timeout", "5S"), ("grpc-timeout", "6S")];
    assert!(send(GET, &twice).starts_with("400 INVALID_TIMEOUT"));
}

#[test]
fn only_legal_metadata_is_sent_on() {
    for name in ["x+a", "x!a", "x~a-bin", "x|a", "lb-cost-bin"] {
        assert!(metadata(&layer(), GET, &[(name, "!")], name).is_empty(), "{name}");
    }
    assert_eq!(metadata(&layer(), GET, &[("x_a.1-b", "v")], "x_a.1-b"), ["v"]);
    let binary = [("x-bin", "QQ==, QUI="), ("x-bin", "+/8"), ("x-bin", "")];
    assert_eq!(metadata(&layer(), GET, &binary, "x-bin"), ["QQ", "QUI", "+/8", ""]);
    for value in ["not base64!", "Q", "QR", "Q=Q=", "-_8", "QQ==="] {
        assert_eq!(
            send(GET, &[("x-a-bin", value)]),
            r#"400 INVALID_HEADER the header "x-a-bin" ends in -bin, so its value must be base64"#
        );
    }
}

#[test]
fn an_http_body_keeps_the_headers_that_describe_it() {
    let described =
        [("content-disposition", "attachment; filename=a"), ("content-security-policy", "sandbox")];
    let answer = |status| {
        let mut answer = Answer::stream(&[HttpBody::default()], &status);
        for (name, value) in described.into_iter().chain([("content-encoding", "gzip")]) {
            answer.head.headers_mut().insert(name, value.parse().unwrap());
        }
        answer
    };
    for (name, value) in described {
        for line in ["POST /v1/covers/c", "POST /v1/pipe"] {
            let headers = answered(line, answer(Status::ok(""))).headers;
            assert_eq!(headers[name], value);
            assert!(!headers.contains_key("content-encoding"));
            assert_eq!(metadata(&layer(), line, &[(name, value)], name), [value]);
        }
        // A browser would save the error as the file.
        let failed = answered("POST /v1/covers/c", answer(Status::not_found("gone")));
        assert!(!failed.headers.contains_key(name));
    }
}

#[test]
fn another_sites_page_may_send_what_no_form_can() {
    assert_eq!(send("DELETE /v1/books/b", &[OTHER_SITE]), r#"Remove(name:"books/b")"#);
    assert!(send("PATCH /v1/books/b", &[OTHER_SITE]).starts_with("UpdateBook"));
    assert!(send("POST /v1/books/b:archive", &[OTHER_SITE]).starts_with("415 "));
    assert!(send("DELETE /v1/books/b {}", &[OTHER_SITE]).starts_with("415 "));
}

#[test]
fn a_patch_may_be_a_merge_patch() {
    let merge = [("content-type", "Application/Merge-Patch+JSON; charset=utf-8")];
    let patch = r#"PATCH /v1/books/b {"title":null}"#;
    assert_eq!(send(patch, &merge), send(patch, &[JSON]));
    assert!(send("PUT /v1/books/b {}", &merge).starts_with("415 "));
    let other = [("content-type", "application/json-patch+json")];
    assert!(send(patch, &other).starts_with("415 "));
}

#[test]
fn an_empty_body_is_an_empty_client_stream() {
    check("POST /v1/shelves/s/books:import => Import");
    assert_eq!(send("POST /v1/shelves/s/books:import \u{feff} \r\n", &[JSON]), "Import");
    let in_url = layer().add_binding("web.v1.Shapes.Import", "GET", "/v2/{parent}", "").unwrap();
    assert_eq!(outcome(&in_url, request("GET /v2/s", &[])), r#"Import(parent:"s")"#);
}

#[test]
fn a_post_may_stand_for_another_method_if_that_is_turned_on() {
    const NAME: &str = "x-http-method-override";
    let on = layer().method_override(true);
    let send_as = |line, method, more: &[_]| {
        outcome(&on, request(line, &[&[JSON, (NAME, method)], more].concat()))
    };
    let post = r#"POST /v1/books/b {"title":"T"}"#;
    assert!(send(post, &[JSON, (NAME, "PATCH")]).starts_with("405 "));
    assert_eq!(send_as(post, "patch", &[]), send(r#"PATCH /v1/books/b {"title":"T"}"#, &[]));
    assert_eq!(send_as("POST /v1/books/b", "GET", &[]), r#"GetBook(name:"books/b")"#);
    assert_eq!(send_as(GET, "GET", &[OTHER_SITE]), r#"GetBook(name:"books/b")"#);
    assert!(send_as("POST /v1/books/b:archive", "PUT", &[]).ends_with(r#"takes POST, not "PUT""#));
    assert!(metadata(&on, "POST /v1/books/b", &[(NAME, "DELETE")], NAME).is_empty());

    for refused in [
        send_as(GET, "DELETE", &[]),
        send_as(post, "HEAD", &[]),
        send_as(post, "", &[]),
        send_as(post, "PATCH", &[(NAME, "DELETE")]),
        send_as("POST /v1/books/b", "DELETE", &[OTHER_SITE]),
        send_as("POST /v1/books/b", "DELETE", &[("origin", "https://other.example.com")]),
    ] {
        assert!(refused.starts_with("400 INVALID_HEADER the header X-HTTP-Method"), "{refused}");
    }

    let passing = on.clone().pass_unmatched(true);
    for method in ["DELETE", "PURGE"] {
        let own = request("POST /own", &[(NAME, method)]);
        let head = run(&passing, own, Answer::default()).call.unwrap().head;
        assert_eq!((head.method.as_str(), head.headers[NAME].to_str().unwrap()), ("POST", method));
    }
}
