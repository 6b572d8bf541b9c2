//! Responses that succeed, or begin to.

use http_tests::Answer;
use http_tests::api::{Author, Book, Genre, Shelf};
use http_tests::google::api::HttpBody;
use http_tests::google::longrunning::{Operation, operation};
use prost::Message;
use prost_types::Any;
use serde_json::json;
use tonic::Status;
use tonic_types::{ErrorDetails, StatusExt};

use crate::support::answered;

fn book(title: &str) -> Book {
    Book { title: title.into(), ..Book::default() }
}

fn raw(content_type: &str, data: &str) -> HttpBody {
    HttpBody { content_type: content_type.into(), data: data.into(), extensions: Vec::new() }
}

fn any(name: &str, message: &impl Message) -> Any {
    Any { type_url: format!("type.googleapis.com/{name}"), value: message.encode_to_vec() }
}

#[test]
fn a_message_is_proto_json_with_enums_as_the_client_asks() {
    let weight = Some(f64::NEG_INFINITY);
    let book = Book { genre: Genre::Poetry.into(), copies_sold: 5, weight, ..book("T") };
    let get =
        |query| answered(&format!("GET /v1/books/b{query}"), Answer::message(book.clone())).json();
    assert_eq!(
        get(""),
        json!({"title": "T", "genre": "POETRY", "copiesSold": "5", "weight": "-Infinity"})
    );
    assert_eq!(get("?$alt=json;enum-encoding=int")["genre"], 1);
    assert_eq!(answered("DELETE /v1/books/b", Answer::default()).json(), json!({}));
    assert_eq!(answered("GET /v1/words/w", Answer::message("7".to_owned())).json(), "7");
}

#[test]
fn response_body_picks_one_field() {
    let shelf = Shelf { books: vec![book("A")], best_book: Some(book("B")), size: 1, photo: None };
    let parts = |shelf: &Shelf| {
        let get = |part| answered(&format!("GET /v1/shelf/{part}"), Answer::message(shelf.clone()));
        ["books", "best", "size"].map(|part| get(part).json())
    };
    assert_eq!(parts(&shelf), [json!([{"title": "A"}]), json!({"title": "B"}), json!(1)]);
    assert_eq!(parts(&Shelf::default()), [json!([]), json!({}), json!(0)]);
}

#[test]
fn an_http_body_is_sent_as_it_is() {
    let shelf = Shelf { photo: Some(raw("image/png", "PNG")), ..Shelf::default() };
    let pieces = [raw("text/csv", "a,"), raw("", ""), raw("", "b")];
    for (line, answer, content_type, data) in [
        ("POST /v1/covers/c", Answer::message(raw("", "x")), "application/octet-stream", "x"),
        ("GET /v1/shelf/photo?alt=media", Answer::message(shelf), "image/png", "PNG"),
        ("POST /v1/pipe", Answer::stream(&pieces, &Status::ok("")), "text/csv", "a,b"),
    ] {
        let response = answered(line, answer);
        assert_eq!(response.headers["content-type"], content_type);
        assert_eq!(response.body.unwrap(), data);
    }
    assert_eq!(answered("POST /v1/covers/c", Answer::message(raw("a\r\nb: c", "x"))).status, 500);
    assert_eq!(
        answered("POST /v1/pipe", Answer::stream(&pieces, &Status::internal(""))).body,
        None
    );
}

#[test]
fn a_stream_is_an_array_that_may_end_in_an_error() {
    let watch = |books: &[Book], status| {
        let response = answered("GET /v1/books/b:watch", Answer::stream(books, &status));
        (response.status.as_u16(), response.json())
    };
    let books = [book("A"), book("B")];
    assert_eq!(watch(&[], Status::ok("")), (200, json!([])));
    assert_eq!(watch(&books, Status::ok("")), (200, json!([{"title": "A"}, {"title": "B"}])));
    let error =
        json!({"error": {"code": 404, "message": "gone", "status": "NOT_FOUND", "details": []}});
    assert_eq!(
        watch(&books[..1], Status::not_found("gone")),
        (200, json!([{"title": "A"}, error]))
    );
    assert_eq!(watch(&[], Status::not_found("gone")), (404, error));

    let unwritable = Book { attachment: Some(any("no.Such", &())), ..book("B") };
    let (_, array) = watch(&[book("A"), unwritable, book("C")], Status::ok(""));
    assert_eq!(array.as_array().unwrap().len(), 2);
    assert!(array[1]["error"]["message"].as_str().unwrap().contains("no.Such"));
}

#[test]
fn an_operation_shows_its_payloads() {
    let author = Author { birth_year: 1920, ..Author::default() };
    let done = Operation {
        name: "operations/o".into(),
        metadata: Some(any("web.v1.Author", &author)),
        done: true,
        result: Some(operation::Result::Response(any("web.v1.Book", &book("T")))),
    };
    assert_eq!(
        answered("POST /v1/books/b:export", Answer::message(done.clone())).json(),
        json!({
            "name": "operations/o",
            "metadata": {"@type": "type.googleapis.com/web.v1.Author", "birthYear": 1920},
            "done": true,
            "response": {"@type": "type.googleapis.com/web.v1.Book", "title": "T"},
        })
    );

    let details = ErrorDetails::with_localized_message("de", "Nein");
    let status = Status::with_error_details(tonic::Code::Aborted, "no", details);
    let result = Some(operation::Result::Error(Message::decode(status.details()).unwrap()));
    let failed = answered("GET /v1/operations/o", Answer::message(Operation { result, ..done }));
    assert_eq!(failed.json()["error"]["details"][0]["message"], "Nein");
}

#[test]
fn stored_data_cannot_use_up_the_stack() {
    let status = |anys| {
        let sequels =
            (0..90).fold(book("T"), |inner, _| Book { sequel: Some(inner.into()), ..book("") });
        let wrap = |inner, _| Book { attachment: Some(any("web.v1.Book", &inner)), ..book("") };
        answered("GET /v1/books/b", Answer::message((0..anys).fold(sequels, wrap))).status.as_u16()
    };
    assert_eq!([30, 134, 3_000].map(status), [200, 500, 500]);
}
