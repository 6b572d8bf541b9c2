//! Reading paths, their canonical form, and masks as sets.

use conformance::books::v1::Book;
use conformance::kinds::v1::Plain;
use prost_aip::{Mask, mask};

use crate::samples::{assert_says, invalid, paths};

fn parse(text: &str) -> Mask<Book> {
    Mask::parse(text).unwrap()
}

#[test]
fn valid_paths_and_their_canonical_form() {
    for (text, canonical) in [
        ("author.givenName", "author.given_name"),
        ("labels.env", "labels.env"),
        ("labels.camelKey-1", "labels.camelKey-1"),
        ("labels.`env`", "labels.env"),
        ("labels.`a.b/c`", "labels.`a.b/c`"),
        ("labels.`a``b, c`", "labels.`a``b, c`"),
        ("labels.``", "labels.``"),
        ("labels.`*`", "labels.`*`"),
        ("labels.été", "labels.`été`"),
        ("chapters.-007", "chapters.-7"),
        ("extra.a.b", "extra.a.b"),
        ("extra.fields.struct_value", "extra.fields.struct_value"),
        ("ebookUri", "ebook_uri"),
        ("loan.seconds", "loan.seconds"),
        ("editors.*.given_name", "editors.*.given_name"),
        ("editors.*", "editors"),
        ("subtitle.value", "subtitle"),
        ("*", "*"),
        (" title ,\trating\r\n", "rating,title"),
        ("author.given_name,author,author.family_name,title,title", "author,title"),
        (
            "translators.de.given_name,translators.*.given_name,translators.fr",
            "translators.*.given_name,translators.fr",
        ),
        ("  ", ""),
    ] {
        let mask = parse(text);
        assert_eq!(mask.to_string(), canonical, "{text}");
        assert_eq!(Mask::from_paths(mask.paths()).unwrap(), mask);
    }
}

#[test]
fn an_error_says_what_was_meant() {
    for (text, words) in [
        ("titel", "did you mean \"title\""),
        ("Title", "did you mean \"title\""),
        ("author.givenname", "did you mean \"author.given_name\""),
        ("autor.given_name", "did you mean \"author.given_name\""),
        ("book.title", "relative to the resource; write \"title\""),
        ("editors.0", "editors.*."),
        ("editors.0.given_name", "\"editors.*.given_name\""),
        ("editors.given_name", "\"editors.*.given_name\""),
        ("tags.0", "replaced whole"),
        ("format", "\"print\" or \"ebook_uri\" or \"tape\""),
        ("title.x", "position 7"),
        ("a..b", "position 1"),
        ("author..b", "position 8: a segment is empty"),
        ("title,,rating", "position 7: a segment is empty"),
        ("title.", "position 7"),
        ("labels.`open", "position 8: the backtick is never closed"),
        ("labels.a/b", "position 9: unexpected '/'"),
        ("labels[\"env\"]", "position 7: unexpected '['"),
        ("title rating", "position 7"),
        ("attachment.type_url", "no fields that a path can name"),
        ("chapters.one", "integers"),
        ("chapters.2147483648", "range"),
        ("`title`", "backticks"),
        ("*.title", "list or a map"),
        ("*,title", "beside other paths"),
        ("title,*", "beside other paths"),
    ] {
        assert_says(Mask::<Book>::parse(text), words);
    }
    assert_says(Mask::<Book>::from_paths(["title", "*"]), "beside other paths");
    assert_says(Mask::<Plain>::parse("colour_by_bool.true"), "bool key");
    let error = invalid(Mask::<Book>::parse("titel"));
    assert_eq!((error.reason(), error.domain()), ("INVALID_FIELD_MASK", "library.example.com"));
}

#[test]
fn the_macro_gives_what_parsing_gives() {
    let mask = mask!(Book: title, author.given_name, labels["a.b"], chapters[-3], editors.*.family_name, type, extra["a"]["b"], translators["de"].given_name,);
    let text = "title,author.given_name,labels.`a.b`,chapters.-3,editors.*.family_name,type,extra.a.b,translators.de.given_name";
    assert_eq!(mask.paths(), parse(text).paths());
    assert_eq!(mask!(Book: r#type, ebook_uri, loan.seconds), parse("type,ebook_uri,loan.seconds"));
    assert_eq!(mask!(Book: *), Mask::all());
    assert!(mask!(Book:).is_empty());
}

#[test]
fn field_masks_convert_both_ways() {
    let mask = Mask::<Book>::try_from(&paths(&["title,inPrint", "rating"]).unwrap()).unwrap();
    assert_eq!(mask.to_field_mask().ok(), paths(&["in_print", "rating", "title"]));
    assert_says(Mask::<Book>::default().to_field_mask(), "empty");
}

#[test]
fn union_and_intersection() {
    for (a, b, union, intersection) in [
        ("title,author", "rating,author.given_name", "author,rating,title", "author.given_name"),
        ("title", "rating", "rating,title", ""),
        ("*", "title,labels.env", "*", "labels.env,title"),
        ("labels.a", "labels.b", "labels.a,labels.b", ""),
        (
            "translators.*.given_name",
            "translators.de",
            "translators.*.given_name,translators.de",
            "translators.de.given_name",
        ),
        ("extra.a", "extra.a.b,extra.c", "extra.a,extra.c", "extra.a.b"),
        ("", "title", "title", ""),
    ] {
        for (a, b) in [(parse(a), parse(b)), (parse(b), parse(a))] {
            assert_eq!(a.union(&b).to_string(), union);
            assert_eq!(a.intersection(&b).to_string(), intersection);
            assert_eq!(a.intersection(&b).is_empty(), intersection.is_empty());
        }
    }
}

#[test]
fn contains_means_covers() {
    let mask = parse("author,labels.env,translators.*.given_name");
    for path in ["author", "author.givenName", "labels.env", "translators.de.given_name"] {
        assert!(mask.contains(path), "{path}");
    }
    for path in ["labels", "labels.environment", "translators.de", "title", "auth", "", "*"] {
        assert!(!mask.contains(path), "{path}");
    }
    assert!(Mask::<Book>::all().contains("labels.x") && !Mask::<Book>::all().contains("nonsense"));
}
