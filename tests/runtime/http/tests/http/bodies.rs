//! Bodies as clients send them, and the limits.

use bytes::Bytes;
use http_body::Frame;
use http_body_util::StreamBody;
use http_tests::Answer;
use http_tests::api::{Book, UpdateBookRequest};
use prost::Message;
use prost_aip_http::HttpLayer;
use tokio_stream::StreamExt;
use tonic::Status;
use tonic::body::Body;

use crate::support::{answered, check, check_with, layer, outcome, request, run};

const ARCHIVE: &str = "POST /v1/books/b:archive";
const JSON: (&str, &str) = ("content-type", "application/json");

/// The outcome of a body that comes in `chunks`, and then ends with `end`.
fn chunked(layer: &HttpLayer, chunks: Vec<Vec<u8>>, end: Option<Status>) -> String {
    let frames = tokio_stream::iter(chunks).map(|chunk| Ok(Frame::data(Bytes::from(chunk))));
    let body = StreamBody::new(frames.chain(tokio_stream::iter(end.map(Err))));
    outcome(layer, request(ARCHIVE, &[JSON]).map(|_| Body::new(body)))
}

#[test]
fn bodies_may_be_missing_or_loosely_typed() {
    check(
        r#"
        POST /v1/books/b:archive => Archive(name:"books/b")
        POST /v1/shelves/s/books => Add(parent:"shelves/s",book{})
        POST /v1/shelves/s/books { } => Add(parent:"shelves/s",book{})
        DELETE /v1/books/b {} => Remove(name:"books/b")
        POST /v1/books/b:archive {"title":null,"tags":null,"labels":null,"notes":null,"narrator":null,"ebookUri":"u"} => Archive(name:"books/b",ebook_uri:"u")
        POST /v1/books/b:archive {"pageCount":"7","copies_sold":9007199254740993,"genre":1} => Archive(name:"books/b",page_count:7,genre:POETRY,copies_sold:9007199254740993)
        POST /v1/books/b:archive {"pageCount":1e2,"price":"-Infinity"} => Archive(name:"books/b",page_count:100,price:-inf)
        POST /v1/books/b:archive {"price":141.87174990910341} => Archive(name:"books/b",price:141.87174990910341)
        POST /v1/books/b/tags ["a","b"] => Find(name:"books/b",tags:["a","b"])
        POST /v1/words "oak" => Lookup(value:"oak")
        POST /v1/words => Lookup()
        "#,
    );
}

#[test]
fn a_wrong_body_is_refused_and_its_field_named() {
    check(
        r#"
        POST /v1/shelves/s/books {"editors":[{},{"givenNam":"A"}]} => 400 UNKNOWN_FIELD book.editors[1].givenNam: Author has no field "givenNam"; did you mean "givenName"?
        POST /v1/shelves/s/books {"chapterAuthors":{"1":{"birthYear":1.5}}} => 400 INVALID_FIELD_VALUE book.chapter_authors["1"].birth_year: expected a 32-bit integer, but got 1.5
        POST /v1/shelves/s/books {"chapterAuthors":{"x":{}}} => 400 INVALID_FIELD_VALUE book.chapter_authors: expected an object in which each key is a 32-bit integer
        POST /v1/shelves/s/books {"tags":"a"} => 400 INVALID_FIELD_VALUE book.tags: expected an array, but got "a"
        POST /v1/shelves/s/books {"tags":["a",null]} => 400 INVALID_FIELD_VALUE book.tags[1]: expected a string, but got null
        POST /v1/shelves/s/books {"password":12345} => 400 INVALID_FIELD_VALUE book.password: expected a string
        POST /v1/shelves/s/books {"pageCount":1,"page_count":2} => 400 INVALID_FIELD_VALUE book.page_count: it is given as "pageCount" too
        POST /v1/shelves/s/books {"copiesSold":-9223372036854775809} => 400 INVALID_FIELD_VALUE book.copies_sold: expected a 64-bit integer…
        POST /v1/shelves/s/books {"weight":"1e999"} => 400 INVALID_FIELD_VALUE book.weight: expected a 64-bit floating…
        POST /v1/shelves/s/books {"attachment":{"@type":"type.googleapis.com/no.Such"}} => 400 INVALID_FIELD_VALUE book.attachment: message 'no.Such' not found
        POST /v1/shelves/s/books {"attachment":{"@type":"type.googleapis.com/web.v1.Author","birthYear":[]}} => 400 INVALID_FIELD_VALUE book.attachment.birth_year: expected a 32-bit integer, but got []
        PUT /v1/books/b [] => 400 INVALID_FIELD_VALUE book: expected an object, but got []
        POST /v1/books/b:archive 3 => 400 INVALID_FIELD_VALUE expected an object, but got 3
        POST /v1/books/b:archive {"title":"a","title":"b"} => 400 INVALID_JSON the body is not valid JSON in UTF-8: the key "title" is given twice…
        POST /v1/books/b:archive {"title":"a"} {} => 400 INVALID_JSON …
        POST /v1/books/b:archive {"title": => 400 INVALID_JSON …
        DELETE /v1/books/b {"readMask":"title"} => 400 UNEXPECTED_BODY …
        "#,
    );
}

#[test]
fn a_body_may_have_a_bom_and_be_cut_anywhere() {
    let body = "\u{feff}{\r\n\"title\": \"é\\\\\",\"ISBN\":\"\\\"[[[[\"}\r\n";
    let bytes = body.bytes().map(|byte| vec![byte]).collect();
    let whole = outcome(&layer(), request(&format!("{ARCHIVE} {body}"), &[]));
    assert!(whole.ends_with(r#"\\",isbn_13:"\"[[[[")"#), "{whole}");
    assert_eq!(chunked(&layer().max_depth(1), bytes, None), whole);
    let broken = chunked(&layer(), vec![b"{}".into()], Some(Status::unknown("reset")));
    assert_eq!(broken, "400 INCOMPLETE_BODY the body broke off: reset");
}

#[test]
fn limits_refuse_before_the_rest_is_read() {
    let unread = || Some(Status::unknown("the layer read too far"));
    let spaces = |count| vec![b' '; count];
    assert!(chunked(&layer(), vec![spaces(4 << 20)], None).starts_with("Archive"));
    assert!(chunked(&layer(), vec![spaces(4 << 20), spaces(1)], unread()).starts_with("413 "));
    assert!(chunked(&layer().max_body_size(9), vec![spaces(10)], unread()).starts_with("413 "));
    let announced = request(ARCHIVE, &[JSON, ("content-length", "4194305")]);
    assert!(outcome(&layer(), announced).starts_with("413 REQUEST_TOO_LARGE"));

    let nested = |levels: usize| r#"{"sequel":"#.repeat(levels - 1) + "{" + &"}".repeat(levels);
    assert!(chunked(&layer(), vec![nested(100).into()], None).starts_with("Archive"));
    let too_deep = chunked(&layer(), vec![nested(101).into()], unread());
    assert_eq!(too_deep, "400 MESSAGE_TOO_DEEP the request nests more than 100 levels");
}

#[test]
fn no_setting_lets_a_body_use_up_the_stack() {
    let status = |open: &str, close: &str, count| {
        let inside = format!("{}{{}}{}", open.repeat(count), close.repeat(count));
        let body = format!(r#"{{"shownFields":"title",{}"#, &inside[1..]);
        let request = request(&format!("{ARCHIVE} {body}"), &[]);
        run(&layer().max_depth(usize::MAX), request, Answer::default()).status.as_u16()
    };
    assert_eq!(
        [100, 101, 127, 128].map(|count| status(r#"{"sequel":"#, "}", count)),
        [200, 400, 400, 400]
    );
    assert_eq!(status(r#"{"extra":"#, "}", 127), 400, "prost decodes only 33 levels of a Struct");

    let any = r#""attachment":{"@type":"type.googleapis.com/web.v1.Book","#.repeat(127);
    let body = format!(r#"{{{any}"shownFields":"title"{}"#, "}".repeat(128));
    let request = request(&format!("{ARCHIVE} {body}"), &[]);
    assert_eq!(run(&layer().max_depth(128), request, Answer::default()).status, 200);
}

#[test]
fn what_prost_could_not_decode_is_the_clients_fault() {
    for levels in 30..40 {
        let extra = format!("{}1{}", r#"{"a":"#.repeat(levels), "}".repeat(levels));
        let line = format!(r#"PUT /v1/books/b {{"sequel":{{"extra":{extra}}}}}"#);
        let expected = if levels <= 32 { "UpdateBook(…" } else { "400 MESSAGE_TOO_DEEP …" };
        check(&format!("{line} => {expected}"));
        if let Some(call) = run(&layer(), request(&line, &[]), Answer::default()).call {
            UpdateBookRequest::decode(call.messages().remove(0)).unwrap();
        }
    }
}

#[test]
fn a_body_needs_the_json_content_type() {
    let send =
        |headers| run(&layer(), request(&format!("{ARCHIVE} {{}}"), headers), Answer::default());
    assert_eq!(send(&[("content-type", "Application/JSON; charset=UTF-8")]).status, 200);
    assert_eq!(send(&[("content-type", "application/json ;v=1;Charset=\"utf-8\"")]).status, 200);
    for headers in [
        &[("content-type", "application/x-www-form-urlencoded")],
        &[("content-type", "text/plain; application/json")],
        &[("content-type", "application/json; charset=latin1")],
        &[("no-content-type", "")],
    ] {
        let refused = send(headers);
        assert_eq!(refused.status, 415);
        assert_eq!(refused.headers["accept"], "application/json");
        assert!(refused.json().to_string().contains("Content-Type: application/json"));
    }
    assert_eq!(send(&[JSON, ("content-encoding", "gzip")]).headers["accept-encoding"], "identity");
}

#[test]
fn a_form_on_another_site_cannot_write() {
    let status = |line, headers: &[_]| {
        let headers = [headers, &[("host", "api.example.com")]].concat();
        run(&layer(), request(line, &headers), Answer::default()).status.as_u16()
    };
    let form = ("content-type", "application/x-www-form-urlencoded");
    for other in [
        ("origin", "https://other.example.com"),
        ("origin", "null"),
        ("sec-fetch-site", "cross-site"),
        ("sec-fetch-site", "same-site"),
    ] {
        assert_eq!([status(ARCHIVE, &[other]), status(ARCHIVE, &[other, form])], [415; 2]);
        assert_eq!(
            [status(ARCHIVE, &[other, JSON]), status("GET /v1/books/b", &[other])],
            [200; 2]
        );
        let upload = |kind| status("POST /v1/covers/c x", &[other, ("content-type", kind)]);
        assert_eq!(
            ["Text/Plain; a=b", "text/plain,text/plain", "x", "image/png"].map(upload),
            [415, 415, 415, 200]
        );
        assert_eq!(upload("image/png;a=b,text/plain"), 415);
    }
    assert_eq!(status(ARCHIVE, &[form]), 200);
    assert_eq!(status(ARCHIVE, &[("origin", "https://API.example.com")]), 200);
    assert_eq!(
        status(ARCHIVE, &[("origin", "https://front"), ("sec-fetch-site", "same-origin")]),
        200
    );
}

#[test]
fn an_http_body_takes_any_bytes() {
    let send =
        |line| outcome(&layer().max_depth(1), request(line, &[("content-type", "text/csv")]));
    assert_eq!(
        send("POST /v1/covers/c?overwrite=true [[a,b"),
        r#"Upload(name:"covers/c",cover{content_type:"text/csv",data:"[[a,b"},overwrite:true)"#
    );
    assert_eq!(send("POST /v1/pipe a,b"), r#"Pipe(content_type:"text/csv",data:"a,b")"#);
}

#[test]
fn a_client_stream_takes_an_array() {
    check_with(
        &layer().max_body_size(60),
        r#"
        POST /v1/shelves/s/books:import [{"title":"A"},{}] => Import(parent:"shelves/s",book{title:"A"})(parent:"shelves/s",book{})
        POST /v1/shelves/s/books:import {"title":"A"} => Import(parent:"shelves/s",book{title:"A"})
        POST /v1/shelves/s/books:import [] => Import
        POST /v1/shelves/s/books:import [{},{"title":1}] => 400 INVALID_FIELD_VALUE [1].book.title: …
        POST /v1/shelves/s/books:import [{},{},{},{}] => 413 …
        "#,
    );
}

#[test]
fn a_body_of_tiny_messages_is_refused_before_they_are_made() {
    let small = layer().max_body_size(100_000);
    let list =
        |name, element, count| format!(r#"{{"{name}":[{}]}}"#, vec![element; count].join(","));
    let send = |layer, body: String, end| chunked(layer, vec![body.into()], end);
    assert!(send(&small, list("editors", "{}", 9_999), None).starts_with("Archive"));
    assert!(send(&small, list("genres", "0", 20_000), None).starts_with("Archive"));
    let unread = Some(Status::unknown("the layer read too far"));
    let refused = send(&small, list("editors", "{}", 10_000), unread);
    assert!(
        refused.starts_with("413 REQUEST_TOO_LARGE the request holds more than 10000"),
        "{refused}"
    );
    assert!(send(&small, list("notes", "0", 10_000), None).starts_with("413 "));
    assert!(send(&small, list("notes", "[0,0]", 2_500), None).starts_with("413 "));
    let mask = format!(r#"{{"shownFields":"{}"}}"#, "a,".repeat(10_000));
    assert!(send(&small, mask, None).starts_with("413 "));
    let larger = layer().max_body_size(32 * 10_001);
    assert!(send(&larger, list("notes", "0", 10_000), None).starts_with("Archive"));
}

#[test]
fn a_secret_in_a_body_of_the_wrong_shape_is_not_repeated() {
    check(
        r#"
        PUT /v1/books/b [{"password":"p"}] => 400 INVALID_FIELD_VALUE book: expected an object, but got an array
        PUT /v1/books/b "{\"password\":\"p\"}" => 400 INVALID_FIELD_VALUE book: expected an object, but got a string
        "#,
    );
}

#[test]
fn two_spellings_of_an_integer_key_are_refused() {
    check(
        r#"
        PUT /v1/books/b {"chapterAuthors":{"1":{},"01":{}}} => 400 INVALID_FIELD_VALUE book.chapter_authors: the key 1 is given twice
        PUT /v1/books/b {"labels":{"1":"a","01":"b"}} => UpdateBook(…
        "#,
    );
}

#[test]
fn what_a_client_stores_comes_back_as_it_was_sent() {
    for field in [
        r#""extra":{"a":[1,-20,0.5,9007199254740992,1e-7]}"#,
        r#""attachment":{"@type":"type.googleapis.com/google.protobuf.Empty"}"#,
        r#""attachment":{"@type":"type.googleapis.com/google.protobuf.FloatValue","value":-3.4028235e38}"#,
    ] {
        let body = format!(r#"{{"name":"books/b",{field}}}"#);
        let call = answered(&format!("{ARCHIVE} {body}"), Answer::default()).call.expect(field);
        let stored = Book::decode(call.messages().remove(0)).unwrap();
        let sent: serde_json::Value = serde_json::from_str(&body).unwrap();
        assert_eq!(answered("GET /v1/books/b", Answer::message(stored)).json(), sent);
    }
    check(
        r#"PUT /v1/books/b {"attachment":{"@type":"a/google.protobuf.FloatValue","value":3.5e38}} => 400 INVALID_FIELD_VALUE book.attachment: expected a 32-bit floating…"#,
    );
}

#[test]
fn an_any_that_holds_nothing_is_an_empty_object() {
    let book = Book { attachment: Some(prost_types::Any::default()), ..Book::default() };
    let json = answered("GET /v1/books/b", Answer::message(book)).json();
    assert_eq!(json, serde_json::json!({ "attachment": {} }));
}

#[test]
fn the_path_wins_over_the_content_type_of_an_http_body() {
    let template = "/v1/pipes/{content_type=*/*}";
    let layer = layer().add_binding("web.v1.Shapes.Pipe", "POST", template, "*").unwrap();
    check_with(&layer, r#"POST /v1/pipes/text/csv a => Pipe(content_type:"text/csv",data:"a")"#);
}

fn archived(body: &str) -> String {
    outcome(&layer(), request(&format!("POST /v1/books/b:archive {body}"), &[]))
}

#[test]
fn the_keys_of_a_secret_map_are_not_repeated() {
    for links in [r#"{"HUSH":1}"#, r#"{"HUSH":"","HUSH":""}"#] {
        let refusal = archived(&format!(r#"{{"ghost":{{"webLinks":{links}}}}}"#));
        assert!(refusal.starts_with("400") && !refusal.contains("HUSH"), "{refusal}");
    }
}

#[test]
fn many_anys_whose_type_comes_last_are_refused() {
    let nested = |depth, title: &str| {
        let inside = (0..depth).fold(format!(r#""title":"{title}""#), |inner, _| {
            format!(r#""attachment":{{{inner},"@type":"a/web.v1.Book"}}"#)
        });
        archived(&format!("{{{inside}}}"))
    };
    let long = "a".repeat(50_000);
    assert!(nested(40, "").starts_with("Archive(") && nested(8, &long).starts_with("Archive("));
    assert!(nested(9, &long).ends_with("put that member first"));
}

/// `serde_json` itself uses this key for a number, with its feature `arbitrary_precision`.
#[test]
fn a_number_is_no_object_and_no_object_is_a_number() {
    let seen = archived(r#"{"notes":[0.5,{"$serde_json::private::Number":"1"}]}"#);
    assert!(seen.contains("number_value:0.5") && seen.contains(r#"string_value:"1""#), "{seen}");
    assert!(archived(r#"{"labels":0.5}"#).starts_with("400"));
}

#[test]
fn a_stream_has_its_large_messages_in_their_places() {
    let titles = [10, 20_000, 30_000, 0].map(|length| "a".repeat(length));
    let books = titles.each_ref().map(|title| format!(r#"{{"title":"{title}"}}"#));
    let line = format!("POST /v1/shelves/s/books:import [{}]", books.join(","));
    let call = run(&layer(), request(&line, &[]), Answer::default()).call.unwrap();
    let sent =
        call.messages().into_iter().map(|it| http_tests::api::AddRequest::decode(it).unwrap());
    let sent: Vec<_> = sent.map(|it| (it.parent, it.book.unwrap().title)).collect();
    assert_eq!(sent, titles.map(|title| ("shelves/s".to_owned(), title)));
}
