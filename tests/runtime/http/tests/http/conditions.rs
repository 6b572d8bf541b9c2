//! `ETag`, `If-Match` and `If-None-Match`.

use std::sync::LazyLock;

use http_tests::notes::{
    DESCRIPTORS, DeleteNoteRequest, Note, PinNoteRequest, PinNoteResponse, Seal, UpdateNoteRequest,
};
use http_tests::{Answer, Exchange};
use prost::Message;
use prost_aip::prelude::*;
use prost_aip_http::HttpLayer;
use prost_reflect::DescriptorPool;
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::support::{request, run};

const GET: &str = "GET /v1/notes/n";
const PATCH: &str = r#"PATCH /v1/notes/n {"text":"T"}"#;
const DELETE: &str = "DELETE /v1/notes/n";
const V1: (&str, &str) = ("if-match", r#""v1""#);

static LAYER: LazyLock<HttpLayer> = LazyLock::new(|| HttpLayer::new(DESCRIPTORS).unwrap());

fn send_to(layer: &HttpLayer, line: &str, headers: &[(&str, &str)], answer: Answer) -> Exchange {
    let headers = [headers, &[("content-type", "application/json")]].concat();
    run(layer, request(line, &headers), answer)
}

fn send(line: &str, headers: &[(&str, &str)], answer: Answer) -> Exchange {
    send_to(&LAYER, line, headers, answer)
}

fn received<Q: Message + Default>(exchange: Exchange) -> Q {
    Q::decode(exchange.call.expect("a call").messages().remove(0)).unwrap()
}

fn sent<Q: Message + Default>(line: &str, if_match: &str) -> Q {
    received(send(line, &[("if-match", if_match)], Answer::default()))
}

/// The status and the reason with which the layer refuses.
fn refusal(line: &str, headers: &[(&str, &str)]) -> String {
    let exchange = send(line, headers, Answer::default());
    assert!(exchange.call.is_none(), "{line} {headers:?}");
    let reason = &exchange.json()["error"]["details"][0]["reason"];
    format!("{} {}", exchange.status.as_u16(), reason.as_str().unwrap())
}

fn note(etag: &str) -> Note {
    Note { name: "notes/n".into(), text: "T".into(), etag: etag.into() }
}

fn tag(exchange: &Exchange) -> Option<&str> {
    exchange.headers.get("etag").map(|tag| tag.to_str().unwrap())
}

#[test]
fn if_match_is_the_etag_of_the_request_or_of_its_patch() {
    let update: UpdateNoteRequest = sent(PATCH, V1.1);
    assert_eq!(update.note.unwrap(), note(V1.1));
    assert_eq!(update.update_mask.unwrap().paths, ["text"]);
    assert_eq!(sent::<DeleteNoteRequest>(DELETE, V1.1).etag.unwrap(), V1.1);
    assert_eq!(sent::<PinNoteRequest>("POST /v1/notes/n:pin", V1.1).version, V1.1);
    assert_eq!(sent::<Seal>("POST /v1/notes/n:seal", V1.1).etag, V1.1.as_bytes());
}

#[test]
fn a_set_from_another_tool_has_its_etags_guessed() {
    let set = DescriptorPool::decode(DESCRIPTORS).unwrap().encode_to_vec();
    let layer = HttpLayer::new(&set).unwrap();
    let send = |line| send_to(&layer, line, &[V1], Answer::message(note(V1.1)));
    assert_eq!(received::<UpdateNoteRequest>(send(PATCH)).note.unwrap(), note(V1.1));
    assert_eq!(received::<DeleteNoteRequest>(send(DELETE)).etag.unwrap(), V1.1);
    assert_eq!(tag(&send(GET)), Some(V1.1));
    for line in ["POST /v1/notes", "POST /v1/notes/n:pin"] {
        assert_eq!(send(line).status, 400);
    }
}

#[test]
fn a_stale_if_match_is_a_412_and_other_conflicts_are_not() {
    let update: UpdateNoteRequest = sent(PATCH, V1.1);
    assert!(update.check_etag(&note(V1.1)).is_ok());
    let stale = || Answer::error(update.check_etag(&note(r#""v2""#)).unwrap_err().into());
    let response = send(PATCH, &[V1], stale());
    let error = &response.json()["error"];
    assert_eq!((response.status.as_u16(), &error["code"]), (412, &412.into()));
    assert_eq!(error["details"][0]["reason"], "ETAG_MISMATCH");
    assert_eq!(send(r#"PATCH /v1/notes/n {"etag":"v1"}"#, &[], stale()).status, 409);

    let status = |status| send(PATCH, &[V1], Answer::error(status)).status.as_u16();
    let info = ErrorDetails::with_error_info("CONTENTION", "d", std::collections::HashMap::new());
    assert_eq!(status(Status::with_error_details(Code::Aborted, "busy", info)), 409);
    assert_eq!(status(Status::aborted("stale")), 412);
    assert_eq!(status(Status::not_found("gone")), 404);
}

#[test]
fn a_condition_that_the_write_cannot_check_is_refused() {
    let unsupported = "400 UNSUPPORTED_PRECONDITION";
    for line in ["POST /v1/notes", "POST /v1/notes:seal {}"] {
        assert_eq!(refusal(line, &[V1]), unsupported);
        assert_eq!(refusal(line, &[("if-match", "*")]), unsupported);
    }
    assert_eq!(refusal(PATCH, &[("if-match", r#""v1", "v2""#)]), unsupported);
    assert_eq!(refusal(PATCH, &[V1, ("if-match", r#""v2""#)]), unsupported);
    assert_eq!(refusal(PATCH, &[("if-none-match", "*")]), unsupported);
    assert_eq!(send("POST /v1/notes", &[("if-none-match", "*")], Answer::default()).status, 200);
    assert_eq!(refusal(PATCH, &[("if-match", r#"W/"v1""#)]), "412 ETAG_MISMATCH");
    for malformed in ["", ",", "v1", "\"v1", r#""a" "b""#, r#""a b""#, r#"*, "v1""#] {
        assert_eq!(refusal(DELETE, &[("if-match", malformed)]), "400 INVALID_PRECONDITION");
    }
}

#[test]
fn if_match_may_be_a_list_or_a_star_but_must_agree_with_the_request() {
    let etag = |line, header| sent::<UpdateNoteRequest>(line, header).note.unwrap().etag;
    assert_eq!(etag(PATCH, r#", W/"v0" , "a,b","a,b""#), r#""a,b""#);
    assert_eq!(etag(PATCH, "*"), "");
    assert_eq!(etag("PATCH /v1/notes/n?allowMissing=false", "*"), "");
    let upsert = refusal("PATCH /v1/notes/n?allowMissing=true", &[("if-match", "*")]);
    assert_eq!(upsert, "400 INVALID_PRECONDITION");

    let with_v2 = r#"PATCH /v1/notes/n {"etag":"\"v2\""}"#;
    for header in [r#""v2""#, r#""v1", "v2""#, "*"] {
        assert_eq!(etag(with_v2, header), r#""v2""#);
    }
    assert_eq!(etag(r#"PATCH /v1/notes/n {"etag":""}"#, V1.1), V1.1);
    for line in [with_v2, "DELETE /v1/notes/n?etag=%22v2%22"] {
        assert_eq!(refusal(line, &[V1]), "400 INVALID_PRECONDITION");
    }
}

#[test]
fn any_etag_comes_back_from_its_header_as_it_was() {
    const SEAL: &str = "POST /v1/notes/n:seal";
    let etags: [&[u8]; 7] =
        [b"\"v1\"", b"v1", b"\"\"", b"\"a\r\nb: c\"", b"\xff\0", b"\"base64:djE\"", b"\"a\"b\""];
    for etag in etags {
        let response =
            send(SEAL, &[], Answer::message(Seal { etag: etag.into(), ..Seal::default() }));
        assert_eq!(sent::<Seal>(SEAL, tag(&response).unwrap()).etag, etag);
    }
    assert_eq!(tag(&send(GET, &[], Answer::message(note("v1")))), Some(r#""base64:djE""#));
    // An empty etag would turn the check off, and a string must be UTF-8.
    for forged in [r#""base64:""#, r#""base64:_w""#, r#""base64:!""#] {
        assert_eq!(sent::<DeleteNoteRequest>(DELETE, forged).etag.unwrap(), forged);
    }
}

#[test]
fn a_response_has_the_etag_of_its_body() {
    for line in [GET, PATCH, "POST /v1/notes"] {
        for etag in [V1.1, r#"W/"v1""#] {
            assert_eq!(tag(&send(line, &[], Answer::message(note(etag)))), Some(etag));
        }
        assert_eq!(tag(&send(line, &[], Answer::message(note("")))), None);
    }
    let pinned = Answer::message(PinNoteResponse { note: Some(note(V1.1)) });
    assert_eq!(tag(&send("POST /v1/notes/n:pin", &[], pinned)), Some(V1.1));

    let mut own = Answer::message(note(V1.1));
    own.head.headers_mut().insert("etag", r#""own""#.parse().unwrap());
    let response = send(GET, &[("if-none-match", r#""own""#)], own);
    assert_eq!(
        (response.status.as_u16(), response.headers.get_all("etag").iter().count()),
        (304, 1)
    );
}

#[test]
fn a_read_of_what_the_client_has_is_a_304() {
    let read = |line, header| send(line, &[header], Answer::message(note(V1.1)));
    for line in [GET, "HEAD /v1/notes/n"] {
        for known in [V1.1, r#"W/"v1""#, r#""v0", "v1""#, "*"] {
            let response = read(line, ("if-none-match", known));
            assert_eq!((response.status.as_u16(), tag(&response)), (304, Some(V1.1)));
            let has = |name| response.headers.contains_key(name);
            assert!(!has("content-type") && !has("content-length"));
            assert_eq!(response.body.unwrap(), "");
        }
        for other in [r#""v0""#, "v1"] {
            assert_eq!(read(line, ("if-none-match", other)).status, 200);
        }
    }
    assert_eq!(read(PATCH, ("if-none-match", V1.1)).status, 200);
    let statuses = [V1.1, "*", r#""v0""#, r#"W/"v1""#].map(|it| read(GET, ("if-match", it)).status);
    assert_eq!(statuses, [200, 200, 412, 412]);
}

#[test]
fn a_partial_read_has_no_etag_and_is_never_a_304() {
    let known = ("if-none-match", V1.1);
    for (line, headers) in [
        ("GET /v1/notes/n?readMask=text,etag", &[known][..]),
        ("GET /v1/notes/n?$fields=text", &[known]),
        (GET, &[known, ("x-goog-fieldmask", "text")]),
    ] {
        let response = send(line, headers, Answer::message(note(V1.1)));
        assert_eq!((response.status.as_u16(), tag(&response)), (200, None), "{line}");
    }
    assert_eq!(send(GET, &[], Answer::message(note(V1.1))).headers["vary"], "x-goog-fieldmask");
}

#[test]
fn a_read_that_has_no_tag_fails_if_match_and_still_varies() {
    let stream = || Answer::stream(&[note("")], &Status::ok(""));
    let layers = [(&*LAYER, GET), (&crate::support::layer(), "GET /v1/books/b:watch")];
    for (layer, line) in layers {
        assert_eq!(send_to(layer, line, &[V1], stream()).status, 412, "{line}");
        let exchange =
            send_to(layer, line, &[("if-match", "*"), ("x-goog-fieldmask", "name")], stream());
        assert_eq!(exchange.status, 200, "{line}");
        assert!(exchange.headers.get_all("vary").iter().any(|it| it == "x-goog-fieldmask"));
    }
}

#[test]
fn metadata_that_is_no_tag_is_made_one() {
    let answer = || {
        let mut answer = Answer::message(note(V1.1));
        answer.head.headers_mut().insert("etag", "abc".parse().unwrap());
        answer
    };
    let encoded = r#""base64:YWJj""#;
    assert_eq!(tag(&send(GET, &[], answer())), Some(encoded));
    assert_eq!(send(GET, &[("if-none-match", encoded)], answer()).status, 304);
    assert_eq!(send(GET, &[V1], answer()).status, 412);
}
