//! `project`, `diff`, `diff_by_key` and `populated`.

use conformance::books::v1::{Author, Book, Print, Shelf, book::Format};
use prost_aip::Mask;
use prost_aip::prelude::*;
use prost_types::{Duration, Timestamp};

use crate::samples::{author, book, map, nested, object, print, stored, strings, with};

fn project(paths: &str, mut book: Book) -> Book {
    Mask::parse(paths).unwrap().project(&mut book);
    book
}

#[test]
fn project_keeps_what_the_mask_names() {
    let expected = book(|b| {
        (b.title, b.author, b.labels) =
            ("Dune".into(), Some(author("Frank", "", false)), map([("env", "prod")]));
        (b.editors, b.create_time) =
            (vec![author("", "A", false), author("", "B", false)], stored().create_time);
    });
    assert_eq!(
        project(
            "title,author.given_name,labels.env,editors.*.family_name,create_time,ebook_uri",
            stored()
        ),
        expected
    );
    assert_eq!(project("*", stored()), stored());
    assert_eq!(project("", stored()), Book::default());
}

#[test]
fn project_joins_a_key_and_a_wildcard() {
    let full = book(|b| {
        b.translators = map([("de", author("a", "b", true)), ("fr", author("", "d", true))]);
    });
    let expected =
        book(|b| b.translators = map([("de", author("a", "b", false)), ("fr", Author::default())]));
    assert_eq!(project("translators.*.given_name,translators.de.family_name", full), expected);
}

#[test]
fn project_leaves_no_empty_message_that_it_only_passed_through() {
    let full = book(|b| {
        b.author = Some(author("", "Herbert", false));
        b.extra =
            Some(object([("a", nested([("b", 1.into()), ("c", 2.into())])), ("n", 5.into())]));
    });
    assert_eq!(
        project("author.given_name,extra.a.b,extra.n.m", full),
        book(|b| b.extra = Some(object([("a", nested([("b", 1.into())]))])))
    );
}

#[test]
fn diff_descends_into_messages_and_names_the_rest_whole() {
    let old = with(stored(), |b| {
        (b.loan, b.extra) =
            (Some(Duration::default()), Some(object([("a", 1.into()), ("b", 1.into())])));
    });
    let new = with(old.clone(), |b| {
        (b.author, b.tags, b.labels) = (
            Some(author("F.", "Herbert", true)),
            strings(&["scifi"]),
            map([("env", "dev"), ("a.b", "")]),
        );
        (b.loan, b.extra) = (
            Some(Duration { seconds: 1, nanos: 0 }),
            Some(object([("a", 2.into()), ("b", 1.into())])),
        );
    });
    assert_eq!(Mask::diff(&old, &new).to_string(), "author.given_name,extra,labels,loan,tags");
    assert_eq!(
        Mask::diff_by_key(&old, &new).to_string(),
        "author.given_name,extra.a,labels.`a.b`,labels.env,labels.team,loan,tags"
    );
}

#[test]
fn diff_tells_unset_from_the_default_but_not_nan_from_nan() {
    let old = book(|b| b.price = f64::NAN);
    let new = with(old.clone(), |b| {
        (b.pages, b.author, b.format) =
            (Some(0), Some(Author::default()), Some(Format::EbookUri(String::new())));
    });
    assert_eq!(Mask::diff(&old, &new).to_string(), "author,ebook_uri,pages");
    assert!(Mask::diff(&old, &old).is_empty());
}

#[test]
fn diff_skips_what_a_patch_cannot_write() {
    let new = with(stored(), |b| {
        (b.name, b.etag, b.create_time) = ("x".into(), "x".into(), None);
        (b.author, b.format) = (Some(author("Frank", "Herbert", false)), Some(print(5, "")));
        b.editors[0].verified = false;
    });
    assert!(Mask::diff(&stored(), &new).is_empty());
}

#[test]
fn populated_names_the_leaves_that_are_set() {
    assert_eq!(
        Mask::populated(&stored()).to_string(),
        "author.family_name,author.given_name,editors,isbn,labels,print.copies,rating,secret,tags,title"
    );
    let defaults = book(|b| {
        (b.pages, b.author, b.due_time) =
            (Some(0), Some(Author::default()), Some(Timestamp::default()));
        (b.subtitle, b.format) = (Some(String::new()), Some(Format::Print(Print::default())));
    });
    assert_eq!(Mask::populated(&defaults).to_string(), "due_time,pages,print,subtitle");
    assert!(Mask::populated(&Book::default()).is_empty());
}

#[test]
fn clearing_reaches_any_depth_and_spares_the_name_and_etag() {
    let mut cleared = with(stored(), |b| b.translators = map([("de", author("a", "", true))]));
    cleared.clear_output_only();
    let expected = with(stored(), |b| {
        (b.create_time, b.author, b.format) =
            (None, Some(author("Frank", "Herbert", false)), Some(print(5, "")));
        (b.editors[0].verified, b.translators) = (false, map([("de", author("a", "", false))]));
    });
    assert_eq!(cleared, expected);
    cleared.clear_input_only();
    assert_eq!(cleared, with(expected, |b| b.secret.clear()));

    let annotated = Shelf { name: "shelves/s".into(), theme: "t".into(), etag: "e".into() };
    let mut shelf = annotated.clone();
    shelf.clear_output_only();
    assert_eq!(shelf, annotated);
}
