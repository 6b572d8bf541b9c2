//! Masks as people type them, and masks that the layer works out.

use http_tests::Answer;
use http_tests::api::{Book, UpdateBookRequest};
use prost::Message;
use prost_types::FieldMask;
use serde_json::json;

use crate::support::{answered, check, check_with, layer};

fn mask(line: &str) -> String {
    let exchange = answered(line, Answer::default());
    let call = exchange.call.as_ref().unwrap_or_else(|| panic!("{}", exchange.json()));
    let request = UpdateBookRequest::decode(call.messages().remove(0)).unwrap();
    request.update_mask.unwrap_or_default().paths.join(" ")
}

#[test]
fn a_field_has_two_spellings_and_a_key_has_one() {
    for (typed, expected) in [
        ("page_count, inPrint,,", "page_count in_print"),
        ("author.givenName,author.birth_year", "author.given_name author.birth_year"),
        ("labels.myKey,labels.my_key,labels.`a,B.c`", "labels.myKey labels.my_key labels.`a,B.c`"),
        ("chapterAuthors.3.webLinks.homePage", "chapter_authors.3.web_links.homePage"),
        ("editors.*.givenName,extra.aB.cD", "editors.*.given_name extra.aB.cD"),
        ("ISBN,isbn_13", "isbn_13 isbn_13"),
        ("*", "*"),
        (
            "Title,noSuch.fieldHere,noSuch.labels.myKey",
            "Title no_such.field_here no_such.labels.myKey",
        ),
    ] {
        let escaped = typed.replace(' ', "+").replace('`', "%60");
        assert_eq!(mask(&format!("PATCH /v1/books/b?update_mask={escaped} {{}}")), expected);
        assert_eq!(
            mask(&format!("PATCH /v1/whole/books/b {}", json!({ "updateMask": typed }))),
            expected
        );
    }
}

#[test]
fn masks_are_read_wherever_they_stand() {
    check(
        r#"
        GET /v1/books/b?readMask=pageCount&read_mask.paths=labels.aB => GetBook(name:"books/b",read_mask{paths:["page_count","labels.aB"]})
        POST /v1/books:batch {"requests":[{"update_mask":{"paths":["ISBN"]}}],"updateMask":"ISBN"} => Batch(requests:[{update_mask{paths:["isbn_13"]}}],update_mask{paths:["isbn_13"]})
        POST /v1/books/b:archive {"attachment":{"shownFields":"in_print,labels.aB","@type":"type.googleapis.com/web.v1.Book"}} => Archive(name:"books/b",attachment{[type.googleapis.com/web.v1.Book]{shown_fields{paths:["in_print","labels.aB"]}}})
        POST /v1/books:batch {"updateMask":["title"]} => 400 INVALID_FIELD_VALUE update_mask: expected a string of paths…
        "#,
    );
}

#[test]
fn a_mask_in_a_response_keeps_its_keys() {
    let paths = ["page_count", "labels.my_key", "labels.myKey", "isbn_13"].map(String::from).into();
    let sequel = Book { shown_fields: Some(FieldMask { paths }), ..Book::default() };
    let book = Book { sequel: Some(sequel.into()), ..Book::default() };
    assert_eq!(
        answered("GET /v1/books/b", Answer::message(book)).json(),
        json!({ "sequel": { "shownFields": "pageCount,labels.my_key,labels.myKey,isbn_13" } })
    );
}

#[test]
fn a_patch_without_a_mask_gets_the_leaves_of_its_body() {
    for (body, expected) in [
        (r#"{"inPrint":false,"page_count":0,"title":""}"#, "in_print page_count title"),
        (r#"{"name":"books/b","title":null,"author":null}"#, "author title"),
        (
            r#"{"sequel":{"author":{"givenName":"A"},"name":""}}"#,
            "sequel.author.given_name sequel.name",
        ),
        (r#"{"editors":[{"givenName":"A"}],"labels":{"a":"b"},"tags":[]}"#, "editors labels tags"),
        (r#"{"extra":{"a":{"b":1}},"loan":"1s","weight":0}"#, "extra loan weight"),
        (r#"{"author":{},"title":"T"}"#, "title"),
        (r#"{"narrator":{}}"#, "narrator"),
        (r#"{"password":"","pin":null,"ghost":{"givenName":""},"title":"T"}"#, "title"),
        (r#"{"password":"p","pin":0,"ghost":{"givenName":"G"}}"#, "ghost.given_name password pin"),
        // An empty mask could mean every field.
        ("{}", "name"),
        (r#"{"password":null,"ghost":null}"#, "name"),
    ] {
        assert_eq!(mask(&format!("PATCH /v1/books/b {body}")), expected, "{body}");
        assert_eq!(mask(&format!("PATCH /v1/books/b?updateMask= {body}")), expected, "{body}");
        assert_eq!(
            mask(&format!(r#"PATCH /v1/whole/books/b {{"book":{body}}}"#)),
            expected,
            "{body}"
        );
    }
    assert_eq!(mask("PATCH /v1/unnamed {}"), "name");
    check(
        r#"
        PATCH /v1/loose/l {"inPrint":false,"title":""} => Rename(name:"loose/l",book{},field_mask:"in_print,title")
        PATCH /v1/camel/c {"inPrint":false} => Retitle(name:"camel/c",book{},updateMask:"in_print")
        PATCH /v1/loose/l?fieldMask=title {"inPrint":false} => Rename(name:"loose/l",book{},field_mask:"title")
        "#,
    );
}

#[test]
fn nothing_is_inferred_beside_a_mask_for_put_or_when_turned_off() {
    assert_eq!(mask(r#"PATCH /v1/books/b?updateMask=title {"inPrint":true}"#), "title");
    assert_eq!(mask(r#"PUT /v1/books/b {"inPrint":true}"#), "");
    check_with(
        &layer().infer_update_masks(false),
        r#"PATCH /v1/books/b {"title":"T"} => UpdateBook(book{name:"books/b",title:"T"})"#,
    );
}

#[test]
fn a_part_of_the_resource_is_not_taken_for_the_resource() {
    check(
        r#"
        PATCH /v1/flat/f {"title":"T","author":{"givenName":"A"}} => EditBook(name:"flat/f",title:"T",author{given_name:"A"})
        PATCH /v1/drafts/d {"book":{"title":""}} => ReviseBook(name:"drafts/d",book{},field_mask:"title")
        PATCH /v1/touch/books/b {"book":{"title":""}} => Touch(book{name:"books/b"},update_mask{paths:["title"]})
        "#,
    );
}

#[test]
fn an_ignored_field_does_not_wipe_the_message_around_it() {
    check_with(
        &layer().ignore_unknown_fields(true),
        r#"
        PATCH /v1/books/b {"narrator":{"zip":1},"in_print":false} => UpdateBook(book{name:"books/b",narrator{}},update_mask{paths:["in_print"]})
        PATCH /v1/books/b {"narrator":{}} => UpdateBook(book{name:"books/b",narrator{}},update_mask{paths:["narrator"]})
        "#,
    );
}
