//! Exact values in both directions, any legal encoding from a server, and the choices of style.

use http_tests::Answer;
use http_tests::api::{Author, Book, Shelf};
use prost::Message;
use prost_aip_http::HttpLayer;
use prost_types::{Any, Duration, Timestamp};
use serde_json::{Value, json};

use crate::support::{answered, check, check_with, layer, request, run};

const GET: &str = "GET /v1/books/b";

fn text(answer: Answer) -> String {
    String::from_utf8(answered(GET, answer).body.unwrap().into()).unwrap()
}

fn encoded(fields: &str) -> Vec<u8> {
    let exchange = answered(&format!("POST /v1/books/b:archive {{{fields}}}"), Answer::default());
    exchange.call.as_ref().unwrap_or_else(|| panic!("{}", exchange.json())).messages().concat()
}

fn stored(fields: &str) -> Book {
    Book { name: String::new(), ..Book::decode(&*encoded(fields)).unwrap() }
}

#[test]
fn these_come_back_letter_for_letter() {
    for fields in [
        r#""attachment":{}"#,
        r#""attachment":{"@type":"a/google.protobuf.DoubleValue","value":"NaN"}"#,
        r#""attachment":{"@type":"a/web.v1.Book","weight":"-Infinity","shownFields":"labels.myKey"}"#,
        r#""attachment":{"@type":"a/google.protobuf.Any","value":{"@type":"a/google.protobuf.Empty"}}"#,
        r#""price":-0.0,"weight":-0.0,"extra":{"a":-0.0},"notes":[null,[],{}]"#,
        r#""printTime":"0001-01-01T00:00:00.000000001Z","loan":"-0.010s""#,
    ] {
        let json = text(Answer::encoded(&encoded(fields)));
        assert_eq!(json, format!(r#"{{"name":"books/b",{fields}}}"#));
    }
}

#[test]
fn the_order_of_keys_does_not_show_in_an_any() {
    let author = Author { given_name: "A".into(), birth_year: 1, ..Author::default() };
    let any = Any { type_url: "a/web.v1.Author".into(), value: author.encode_to_vec() };
    let fields = r#""attachment":{"birthYear":1,"givenName":"A","@type":"a/web.v1.Author"}"#;
    assert_eq!(stored(fields).attachment, Some(any));
}

#[test]
fn numbers_and_times_are_exact_or_refused() {
    check(
        r#"
        POST /v1/books/b:archive {"pageCount":"1e2","copiesSold":1e16} => Archive(name:"books/b",page_count:100,copies_sold:10000000000000000)
        POST /v1/books/b:archive {"copiesSold":9007199254740993.0} => Archive(name:"books/b",copies_sold:9007199254740993)
        POST /v1/books/b:archive {"copiesSold":-92233720368547758.08e2} => Archive(name:"books/b",copies_sold:-9223372036854775808)
        POST /v1/books/b:archive {"pageCount":0e99999999999999999999} => Archive(name:"books/b")
        POST /v1/books/b:archive {"pageCount":1.00000000000000000001} => 400 INVALID_FIELD_VALUE page_count: expected a 32-bit integer, but got 1.00000000000000000001
        POST /v1/books/b:archive {"price":1e999} => 400 INVALID_FIELD_VALUE price: expected a 64-bit floating…
        POST /v1/books/b:archive {"printTime":"2016-12-31T23:59:60Z"} => 400 INVALID_FIELD_VALUE print_time: expected an RFC 3339 time…
        POST /v1/books/b:archive {"printTime":"2016-12-31T23:59:59.1234567891Z"} => 400 INVALID_FIELD_VALUE print_time: …
        POST /v1/books/b:archive {"loan":"1.1234567891s"} => 400 INVALID_FIELD_VALUE loan: …
        POST /v1/books/b:archive null => 400 INVALID_FIELD_VALUE expected an object, but got null
        PUT /v1/books/b null => 400 INVALID_FIELD_VALUE book: the body is null…
        DELETE /v1/books/b null => 400 UNEXPECTED_BODY …
        "#,
    );
}

#[test]
fn a_fault_in_the_text_is_shown_unless_it_could_be_a_secret() {
    for (body, end) in [
        (r#"{"price":NaN}"#, "line 1 column 10, where it has NaN without quotes"),
        (r#"{"price":-Infinity}"#, "where it has -Infinity without quotes"),
        ("{\n// why\n}", r#"line 2 column 1, where it has a comment, "//""#),
        (r#"{"title":1 /* why */}"#, r#"where it has a comment, "/*""#),
        ("{'title':1}", r#"where it has "'""#),
        (r#"{"password":hunter2}"#, "where it has a word without quotes"),
    ] {
        let error = answered(&format!("PUT /v1/books/b {body}"), Answer::default()).json();
        assert_eq!(error["error"]["details"][0]["reason"], "INVALID_JSON");
        assert!(error["error"]["message"].as_str().unwrap().ends_with(end), "{error}");
    }
}

#[test]
fn a_key_is_found_twice_however_long_the_entries_between() {
    let long = "x".repeat(20_000);
    check(&format!(
        r#"
        PUT /v1/books/b {{"labels":{{"a":"{long}","b":"","\u0061":""}}}} => 400 INVALID_JSON book.labels: the body is not valid JSON in UTF-8: the key "a" is given twice
        PUT /v1/books/b {{"extra":{{"a":{{"a":"{long}"}},"b":{{"a":1}}}}}} => UpdateBook(…
        "#
    ));
}

#[test]
fn an_invalid_time_in_a_response_is_an_error_that_names_its_field() {
    let loan = |seconds, nanos| Book { loan: Some(Duration { seconds, nanos }), ..Book::default() };
    let time =
        |nanos| Book { print_time: Some(Timestamp { seconds: 1, nanos }), ..Book::default() };
    for (book, field) in [
        (loan(1, -1), "sequel.loan: "),
        (loan(i64::MIN, 0), "sequel.loan: "),
        (time(-1), "sequel.print_time: "),
        (time(1_000_000_000), "sequel.print_time: "),
    ] {
        let book = Book { sequel: Some(book.into()), ..Book::default() };
        let response = answered(GET, Answer::message(book));
        assert_eq!(response.status, 500);
        assert!(response.json()["error"]["message"].as_str().unwrap().contains(field));
    }
}

#[test]
fn any_legal_encoding_is_read_as_a_decoder_would() {
    let cases: [(&[u8], &str); 6] = [
        (b"\x12\x01a\x18\x01\x12\x01b\x18\x00", r#"{"title":"b"}"#),
        (
            b"\x32\x03\x0a\x01A\x20\x01\x32\x02\x10\x07",
            r#"{"inPrint":true,"author":{"givenName":"A","birthYear":7}}"#,
        ),
        (
            b"\xc2\x01\x02\x10\x07\xca\x01\x00\xc2\x01\x03\x0a\x01A",
            r#"{"narrator":{"givenName":"A"}}"#,
        ),
        (b"\xd8\x01\x01\xda\x01\x02\x02\x09\xda\x01\x00", r#"{"genres":["POETRY","HISTORY",9]}"#),
        (
            b"\x4a\x06\x0a\x01k\x12\x01a\x4a\x00\x4a\x06\x12\x01b\x0a\x01k",
            r#"{"labels":{"":"","k":"b"}}"#,
        ),
        (b"\xa3\x06\x12\x01x\xab\x06\xac\x06\xa4\x06\xad\x06abcd", "{}"),
    ];
    for (encoded, json) in cases {
        assert_eq!(text(Answer::encoded(encoded)), json);
    }
    let groups = b"\xa3\x06".repeat(100_000);
    for broken in
        [&b"\x12\x02a"[..], b"\x12\x01\xff", b"\x10\x01", b"\xa4\x06", b"\x00\x00", &groups]
    {
        assert_eq!(answered(GET, Answer::encoded(broken)).status, 500);
    }
}

fn shelf(layer: &HttpLayer, target: &str, headers: &[(&str, &str)]) -> Value {
    let book = stored(
        r#""title":"T","pageCount":1,"labels":{"a.b":"1","c":"2"},"extra":{"x":{"y":1,"z":2}},
        "attachment":{"@type":"a/web.v1.Author","givenName":"A","birthYear":1}"#,
    );
    let shelf = Shelf { books: vec![book], size: 1, ..Shelf::default() };
    run(layer, request(&format!("GET {target}"), headers), Answer::message(shelf)).json()
}

#[test]
fn a_client_can_select_the_fields_of_a_response() {
    let select = |paths| shelf(&layer(), &format!("/v1/books:find?$fields={paths}"), &[]);
    for (paths, book) in [
        ("books.title,books.page_count", json!({"title": "T", "pageCount": 1})),
        ("books.*.labels.%60a.b%60", json!({"labels": {"a.b": "1"}})),
        ("books.labels.c,books.labels", json!({"labels": {"a.b": "1", "c": "2"}})),
        ("books.labels.%60*%60", json!({"labels": {}})),
        ("books.extra.x.z", json!({"extra": {"x": {"z": 2}}})),
        (
            "books.attachment.birthYear",
            json!({"attachment": {"@type": "a/web.v1.Author", "birthYear": 1}}),
        ),
    ] {
        assert_eq!(select(paths), json!({ "books": [book] }));
    }
    let all = shelf(&layer(), "/v1/books:find", &[]);
    assert_eq!([select("*"), select("")], [all.clone(), all]);
    assert_eq!(shelf(&layer(), "/v1/shelf/size?$fields=*", &[]), json!(1));
    let header = [("x-goog-fieldmask", "size")];
    assert_eq!(shelf(&layer(), "/v1/books:find", &header), json!({"size": 1}));
    assert_eq!(shelf(&layer(), "/v1/shelf/books?fields=title", &header), json!([{"title": "T"}]));
    check(
        r#"
        GET /v1/books/b?$fields=titel => 400 INVALID_PARAMETER $fields: Book has no field "titel"; did you mean "title"?
        GET /v1/books/b?$fields=title.x => 400 INVALID_PARAMETER $fields: title has no part "x": select the whole of it
        GET /v1/books/b?$fields=loan.seconds => 400 INVALID_PARAMETER $fields: Duration has no part…
        "#,
    );
}

#[test]
fn settings_print_defaults_and_proto_names() {
    let layer = layer().print_default_values(true).use_proto_names(true);
    let paths = "size,books.inPrint,books.tags,books.pin,books.author,books.ISBN";
    assert_eq!(
        shelf(&layer, &format!("/v1/books:find?$fields={paths}"), &[]),
        json!({"size": 1, "books": [{"in_print": false, "tags": [], "isbn_13": ""}]})
    );
}

#[test]
fn a_query_can_have_keys_in_brackets_and_parameters_to_ignore() {
    check_with(
        &layer().ignore_query_parameters(["key", "title"]),
        r#"
        GET /v1/books:find?key=%&title=a => Find()
        GET /v1/books:find?labels[a.b]=v => Find(labels:[{key:"a.b",value:"v"}])
        GET /v1/books:find?author.webLinks%5Ba%5D=v => Find(author{web_links:[{key:"a",value:"v"}]})
        GET /v1/books:find?labels.a[b]=v => Find(labels:[{key:"a[b]",value:"v"}])
        GET /v1/books:find?labels[a]=v&labels.a=w => 400 INVALID_PARAMETER labels.a: it is given twice…
        GET /v1/books:find?tags[0]=v => 400 UNKNOWN_PARAMETER …
        "#,
    );
}
