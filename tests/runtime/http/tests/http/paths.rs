//! Which binding a path reaches, and what its variables become.

use http_tests::Answer;
use http_tests::api::Book;

use crate::support::{answered, check, check_with, layer};

#[test]
fn every_method_and_additional_binding_reaches_its_rpc() {
    check(
        r#"
        GET /v1/shelves/s/books/b => GetBook(name:"shelves/s/books/b")
        GET /v1/books/b => GetBook(name:"books/b")
        DELETE /v1/books/b => Remove(name:"books/b")
        PUT /v1/books/b {"title":"T"} => UpdateBook(book{name:"books/b",title:"T"})
        POST /v1/shelves/s/books {"title":"T"} => Add(parent:"shelves/s",book{title:"T"})
        REPORT /v1/reports/r => Find(title:"r")
        TRACE /v1/pages/p => Find(title:"p")
        GET /v1/pages/p => Find(name:"p")
        GET /v1/operations/a/b => GetOperation(name:"operations/a/b")
        GET /v1/operations => ListOperations(name:"operations")
        POST /v1/operations/a:cancel => CancelOperation(name:"operations/a")
        "#,
    );
}

#[test]
fn a_literal_beats_a_variable_where_it_has_the_method() {
    check(
        r#"
        GET /v1/books/newest => Find()
        GET /v1/books/n%65west => Find()
        DELETE /v1/books/newest => Remove(name:"books/newest")
        GET /v1/books/newest:watch => WatchBooks(name:"books/newest")
        "#,
    );
}

#[test]
fn a_double_star_takes_any_number_of_segments() {
    check(
        r#"
        GET /v1/files => Find(name:"files")
        GET /v1/files/a/b/c => Find(name:"files/a/b/c")
        GET /v1/files/a/b:stat => Find(name:"files/a/b")
        GET /v1/files:stat => Find(name:"files")
        GET /v1/files/a/b/versions/3 => Find(name:"files/a/b",title:"3")
        GET /v1/files/versions/3 => Find(name:"files",title:"3")
        GET /v1/files/versions/1/versions/3 => Find(name:"files/versions/1",title:"3")
        GET /v1/any/x/caf%c3%a9/y/z => Find()
        "#,
    );
    let long = "/a".repeat(20_000);
    check(&format!("GET /v1/files{long} => Find(name:\"files{long}\")"));
}

#[test]
fn a_colon_is_part_of_an_id_unless_a_verb_follows_it() {
    check(
        r#"
        GET /v1/books/urn:isbn:1 => GetBook(name:"books/urn:isbn:1")
        GET /v1/books/b: => GetBook(name:"books/b:")
        GET /v1/shelves/a:watch/books/b => GetBook(name:"shelves/a:watch/books/b")
        POST /v1/books/urn:1:archive => Archive(name:"books/urn:1")
        GET /v1/books/b%3Awatch => GetBook(name:"books/b:watch")
        DELETE /v1/books/b:archive => 405 METHOD_NOT_ALLOWED "/v1/books/b:archive" takes POST, not "DELETE"
        "#,
    );
}

#[test]
fn only_a_variable_of_one_segment_decodes_a_slash() {
    check(
        r#"
        GET /v1/titles/a%2Fb%20c+d%25 => Find(title:"a/b c+d%")
        GET /v1/books/a%2Fb%2fc%20d%3F => GetBook(name:"books/a%2Fb%2fc d?")
        GET /v1/files/a%2Fb/%2541 => Find(name:"files/a%2Fb/%41")
        GET /v1/books/50% => 400 INVALID_PATH name: its part of the path is not percent-encoded UTF-8…
        GET /v1/titles/%FF => 400 INVALID_PATH title: …
        GET /v1/books/%%2F => 400 INVALID_PATH name: …
        "#,
    );
}

#[test]
fn variables_have_their_fields_types() {
    check(
        r#"
        GET /v1/typed/12/true/POETRY/Ann => Find(page_count:12,in_print:true,genre:POETRY,author{given_name:"Ann"})
        GET /v1/typed/-1/false/2/7 => Find(page_count:-1,genre:HISTORY,author{given_name:"7"})
        GET /v1/typed/x/true/1/A => 400 INVALID_FIELD_VALUE page_count: expected a 32-bit integer, but got "x"
        GET /v1/words/oak => Lookup(value:"oak")
        "#,
    );
}

#[test]
fn neither_the_body_nor_the_query_overrides_the_path() {
    check(
        r#"
        GET /v1/books/b?name=books/other => GetBook(name:"books/b")
        POST /v1/books/b:archive {"name":"books/other"} => Archive(name:"books/b")
        POST /v1/books/b:archive {"name":null} => Archive(name:"books/b")
        PUT /v1/books/b?book.name=books/x {"name":"books/other"} => UpdateBook(book{name:"books/b"})
        PATCH /v1/whole/books/b {"book":null,"updateMask":"title"} => UpdateBook(book{name:"books/b"},update_mask{paths:["title"]})
        GET /v1/typed/1/true/1/A?pageCount=2&author.givenName=B => Find(page_count:1,in_print:true,genre:POETRY,author{given_name:"A"})
        "#,
    );
}

#[test]
fn other_paths_get_404_and_other_methods_405() {
    check(
        r#"
        GET /v2/books/b => 404 UNKNOWN_PATH no method has the path "/v2/books/b"
        GET / => 404 …
        GET /v1/books/ => 404 …
        GET /v1/books/b/ => 404 …
        GET /v1/shelves//books/b => 404 …
        POST /v1/books/:archive => 405 …
        OPTIONS * => 404 …
        POST /web.v1.Books/GetBook {} => 404 …
        "#,
    );
    let refused = answered("POST /v1/books/newest", Answer::default());
    assert_eq!(refused.status, 405);
    assert_eq!(refused.headers["allow"], "DELETE, GET, HEAD, PATCH, PUT");
}

#[test]
fn only_grpc_is_passed_on_to_an_rpcs_own_path() {
    check_with(&layer().pass_unmatched(true), "POST /web.v1.Books/GetBook => 404 UNKNOWN_PATH …");
}

#[test]
fn head_is_get_without_the_body() {
    let book = Book { title: "T".into(), ..Book::default() };
    let head = answered("HEAD /v1/books/b", Answer::message(book));
    assert_eq!(head.headers["content-length"], r#"{"title":"T"}"#.len().to_string());
    assert_eq!((head.status.as_u16(), head.body.unwrap().len()), (200, 0));
    assert!(answered("HEAD /nowhere", Answer::default()).body.unwrap().is_empty());
}
