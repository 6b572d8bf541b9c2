//! The forms of a server stream.

use http_tests::api::Book;
use http_tests::{Answer, Exchange};
use tonic::Status;

use crate::support::{layer, request, run};

const ARRAY: &str = "application/json";
const LINES: &str = "application/x-ndjson";
const EVENTS: &str = "text/event-stream";

fn watch(accept: &str, titles: &[&str], status: &Status) -> Exchange {
    let books = titles.iter().map(|&title| Book { title: title.into(), ..Book::default() });
    let answer = Answer::stream(&books.collect::<Vec<_>>(), status);
    run(&layer(), request("GET /v1/books/b:watch", &[("accept", accept)]), answer)
}

#[test]
fn accept_chooses_the_form() {
    for (accept, expected) in [
        ("*/*", ARRAY),
        ("text/html, application/xml;q=0.9, */*;q=0.8", ARRAY),
        ("image/png", ARRAY),
        (";q=,,", ARRAY),
        ("application/json, text/event-stream", ARRAY),
        ("text/event-stream;q=0", ARRAY),
        ("text/event-stream;q=NaN", ARRAY),
        ("text/event-stream;q=0.5, */*", ARRAY),
        ("Text/Event-Stream; charset=utf-8", EVENTS),
        ("*/*, text/event-stream", EVENTS),
        ("application/json; q=0.9, application/x-ndjson", LINES),
        ("application/ndjson", LINES),
    ] {
        for titles in [&["A"][..], &[]] {
            let headers = watch(accept, titles, &Status::ok("")).headers;
            assert_eq!(headers["content-type"], expected, "{accept}");
            assert_eq!(headers["vary"], "accept");
        }
    }
    let unary = run(&layer(), request("GET /v1/books/b", &[("accept", EVENTS)]), Answer::default());
    assert_eq!(unary.headers["content-type"], ARRAY);
}

#[test]
fn each_line_or_event_is_a_bare_message() {
    let body = |accept, titles| watch(accept, titles, &Status::ok("")).body.unwrap();
    let [first, second] = [r#"{"title":"A"}"#, r#"{"title":"B\r\n\ndata: x"}"#];
    let titles = &["A", "B\r\n\ndata: x"];
    assert_eq!(body(LINES, titles), format!("{first}\n{second}\n"));
    assert_eq!(body(EVENTS, titles), format!("data: {first}\n\ndata: {second}\n\n"));
    for accept in [LINES, EVENTS] {
        assert_eq!(watch(accept, &[], &Status::ok("")).body.unwrap(), "");
    }
    assert_eq!(watch(EVENTS, &[], &Status::ok("")).headers["cache-control"], "no-cache");
}

#[test]
fn an_error_is_the_last_line_or_an_event_of_its_own() {
    let gone = Status::not_found("is\ngone");
    let error = r#"{"error":{"code":404,"message":"is\ngone","status":"NOT_FOUND","details":[]}}"#;
    assert_eq!(watch(LINES, &[""], &gone).body.unwrap(), format!("{{}}\n{error}\n"));
    assert_eq!(
        watch(EVENTS, &[""], &gone).body.unwrap(),
        format!("data: {{}}\n\nevent: error\ndata: {error}\n\n")
    );
    for accept in [LINES, EVENTS] {
        let early = watch(accept, &[], &gone);
        assert_eq!((early.status.as_u16(), early.json().to_string().len()), (404, error.len()));
    }
}
