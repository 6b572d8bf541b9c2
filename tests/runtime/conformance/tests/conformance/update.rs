//! `Mask::update`, case by case. Each runs through accessors and through the wire encoding.

use conformance::books::v1::{Book, Contract, book::Format};
use conformance::wire_extern::Holder;
use prost_aip::{Error, Mask};
use prost_types::{Duration, Timestamp};

use crate::samples::{
    UUID, author, blamed, book, contract, map, nested, object, print, stored, strings, with,
};

/// After an error, checks that nothing has changed.
#[track_caller]
fn try_update(before: &Book, paths: &str, patch: &Book) -> Result<Book, Error> {
    let mut after = before.clone();
    let result = Mask::parse(paths).unwrap().update(&mut after, patch);
    assert!(result.is_ok() || after == *before, "a refused update changed {after:?}");

    // Below the top level the name and the etag are ordinary fields, so these cases leave them out.
    let paths = if paths == "*" {
        "book".to_owned()
    } else {
        format!("book.{}", paths.replace(',', ",book."))
    };
    if !paths.contains("book.name") && !paths.ends_with('.') {
        let hold = |book: &Book| Holder {
            book: Some(Book {
                name: before.name.clone(),
                etag: before.etag.clone(),
                ..book.clone()
            }),
            ..Holder::default()
        };
        let mut holder = hold(before);
        let through_wire = Mask::parse(&paths).unwrap().update(&mut holder, &hold(patch));
        assert_eq!(
            through_wire.as_ref().map_err(Error::reason),
            result.as_ref().map_err(Error::reason)
        );
        assert_eq!(holder.book.as_ref(), Some(&after));
    }
    result.map(|()| after)
}

/// Asserts that updating `before` changes just what `change` does.
#[track_caller]
fn check(
    before: &Book,
    paths: &str,
    patch: impl FnOnce(&mut Book),
    change: impl FnOnce(&mut Book),
) {
    assert_eq!(try_update(before, paths, &book(patch)).unwrap(), with(before.clone(), change));
}

#[track_caller]
fn refused(before: &Book, paths: &str, patch: impl FnOnce(&mut Book)) -> Vec<String> {
    blamed(try_update(before, paths, &book(patch)))
}

fn nothing(_: &mut Book) {}

#[test]
fn a_named_field_is_replaced_whole() {
    let change = |b: &mut Book| {
        (b.rating, b.pages, b.tags, b.labels) = (5, Some(0), strings(&["new"]), map([("x", "y")]));
        (b.loan, b.subtitle) = (Some(Duration { seconds: 0, nanos: 5 }), Some(String::new()));
    };
    let before = with(stored(), |b| b.loan = Some(Duration { seconds: 9, nanos: 0 }));
    check(&before, "rating,pages,tags,labels,loan,subtitle.value", change, change);
    check(&before, "title", |b| (b.title, b.rating) = ("T".into(), 1), |b| b.title = "T".into());
}

#[test]
fn unset_in_the_patch_clears() {
    let before = with(stored(), |b| (b.pages, b.due_time) = (Some(3), Some(Timestamp::default())));
    check(&before, "rating,pages,tags,labels,due_time", nothing, |b| {
        (b.rating, b.pages, b.tags, b.labels, b.due_time) = (0, None, vec![], [].into(), None);
    });
}

#[test]
fn an_empty_mask_changes_nothing() {
    check(&stored(), "", |b| b.rating = 1, nothing);
}

#[test]
fn a_nested_path_spares_its_siblings() {
    let path = "author.given_name";
    check(
        &stored(),
        path,
        |b| b.author = Some(author("F.", "X", false)),
        |b| b.author = Some(author("F.", "Herbert", true)),
    );
    check(&stored(), path, nothing, |b| b.author = Some(author("", "Herbert", true)));
    let anonymous = with(stored(), |b| b.author = None);
    check(&anonymous, path, nothing, nothing);
    check(
        &anonymous,
        path,
        |b| b.author = Some(author("F.", "X", true)),
        |b| b.author = Some(author("F.", "", false)),
    );
    check(&anonymous, "due_time.seconds", nothing, nothing);
}

#[test]
fn a_key_is_set_or_removed() {
    check(
        &stored(),
        "labels.env,labels.new",
        |b| b.labels = map([("env", ""), ("new", "n"), ("x", "x")]),
        |b| {
            b.labels = map([("env", ""), ("new", "n"), ("team", "a")]);
        },
    );
    check(&stored(), "labels.env,labels.absent", nothing, |b| b.labels = map([("team", "a")]));
    check(
        &stored(),
        "chapters.3",
        |b| b.chapters = [(3, "c".into()), (4, "d".into())].into(),
        |b| b.chapters = [(3, "c".into())].into(),
    );
    check(&stored(), "translators.de.given_name", nothing, nothing);
}

#[test]
fn struct_keys_reach_any_depth() {
    let before = with(stored(), |b| {
        b.extra =
            Some(object([("a", nested([("b", 1.into()), ("c", 2.into())])), ("n", 5.into())]));
    });
    let expect = |a, n| move |b: &mut Book| b.extra = Some(object([("a", a), ("n", n)]));
    let patch = |b: &mut Book| {
        b.extra =
            Some(object([("a", nested([("b", "x".into())])), ("n", nested([("m", true.into())]))]));
    };
    check(
        &before,
        "extra.a.b",
        patch,
        expect(nested([("b", "x".into()), ("c", 2.into())]), 5.into()),
    );
    check(&before, "extra.a.b", nothing, expect(nested([("c", 2.into())]), 5.into()));
    check(
        &before,
        "extra.n.m",
        patch,
        expect(nested([("b", 1.into()), ("c", 2.into())]), nested([("m", true.into())])),
    );
    check(&before, "extra.n.absent,extra.absent.x", patch, nothing);
    check(&stored(), "extra.absent", patch, nothing);
}

#[test]
fn oneof_members() {
    let ebook = |b: &mut Book| b.format = Some(Format::EbookUri(String::new()));
    check(&stored(), "ebook_uri", ebook, ebook);
    check(&stored(), "ebook_uri", nothing, nothing);
    check(&stored(), "print", ebook, |b| b.format = None);
    for paths in ["print,ebook_uri", "ebook_uri,print", "ebook_uri,print.copies"] {
        check(&stored(), paths, ebook, ebook);
    }
    let before = with(stored(), ebook);
    check(&before, "print.copies", nothing, nothing);
    check(
        &before,
        "print.copies",
        |b| b.format = Some(print(2, "forged")),
        |b| b.format = Some(print(2, "")),
    );
}

#[test]
fn a_wildcard_updates_element_by_element() {
    let two = |b: &mut Book| b.editors = vec![author("1", "x", false), author("2", "x", true)];
    check(&stored(), "editors.*.given_name", two, |b| {
        b.editors = vec![author("1", "A", true), author("2", "B", false)];
    });
    assert_eq!(
        refused(&stored(), "rating,editors.*.given_name", |b| b.editors =
            vec![author("1", "", false)]),
        ["editors"]
    );

    let before = with(stored(), |b| b.translators = map([("de", author("a", "b", true))]));
    let patch = |key| move |b: &mut Book| b.translators = map([(key, author("x", "y", false))]);
    check(&before, "translators.*.given_name", patch("de"), |b| {
        b.translators = map([("de", author("x", "b", true))]);
    });
    assert_eq!(refused(&before, "translators.*.given_name", patch("fr")), ["translators"]);
}

#[test]
fn output_only_keeps_its_stored_value() {
    let forge = |b: &mut Book| {
        (b.create_time, b.author) = (Some(Timestamp::default()), Some(author("N", "", false)));
    };
    check(&stored(), "create_time,create_time.seconds,author.verified", forge, nothing);
    check(&stored(), "author", forge, |b| b.author = Some(author("N", "", true)));
    check(&stored(), "author", nothing, |b| b.author = Some(author("", "", true)));
    check(
        &stored(),
        "print",
        |b| b.format = Some(print(1, "forged")),
        |b| b.format = Some(print(1, "Chilton")),
    );

    check(&with(stored(), |b| b.author = Some(author("a", "b", false))), "author", nothing, |b| {
        b.author = None;
    });
    let anonymous = with(stored(), |b| b.author = None);
    check(
        &anonymous,
        "author",
        |b| b.author = Some(author("N", "", true)),
        |b| b.author = Some(author("N", "", false)),
    );
    check(&anonymous, "author.verified", |b| b.author = Some(author("N", "", true)), nothing);
}

#[test]
fn output_only_in_a_map_goes_only_with_its_entry() {
    let before = with(stored(), |b| {
        b.translators = map([("de", author("a", "", true)), ("fr", author("b", "", true))]);
    });
    let patch = |b: &mut Book| {
        b.translators = map([("de", author("x", "", false)), ("it", author("y", "", true))]);
    };
    let after = |b: &mut Book| {
        b.translators = map([("de", author("x", "", true)), ("it", author("y", "", false))]);
    };
    check(&before, "translators", patch, after);
    check(&before, "translators.de,translators.fr,translators.it", patch, after);
}

#[test]
fn an_element_keeps_its_output_only_fields_if_it_is_otherwise_equal() {
    check(
        &stored(),
        "editors",
        |b| b.editors = vec![author("Ann", "A", false), author("Bob", "B", true)],
        nothing,
    );
    check(
        &stored(),
        "editors",
        |b| b.editors = vec![author("Ann", "A", false), author("Bob", "C", true)],
        |b| b.editors = vec![author("Ann", "A", true), author("Bob", "C", false)],
    );
}

#[test]
fn a_star_replaces_all_but_the_protected_fields() {
    let patch = book(|b| {
        (b.name, b.title, b.etag, b.create_time) =
            ("other".into(), "T".into(), "x".into(), Some(Timestamp::default()));
    });
    let Book { name, isbn, secret, create_time, etag, .. } = stored();
    let author = Some(author("", "", true));
    let expected = Book {
        name,
        isbn,
        secret,
        create_time,
        etag,
        author,
        title: "T".into(),
        ..Book::default()
    };
    assert_eq!(try_update(&stored(), "*", &patch).unwrap(), expected);
}

#[test]
fn input_only_stays_unless_it_is_named_or_sent() {
    check(&stored(), "secret", nothing, |b| b.secret.clear());
    let deal = |password: &'static str| Contract { password: password.into(), ..contract("p") };
    let before =
        with(stored(), |b| (b.contract, b.drafts) = (Some(deal("old")), vec![deal("old")]));
    check(
        &before,
        "contract,drafts",
        |b| (b.contract, b.drafts) = (Some(deal("")), vec![deal("")]),
        nothing,
    );
    let send = |b: &mut Book| (b.contract, b.drafts) = (Some(deal("new")), vec![deal("new")]);
    check(&before, "contract,drafts", send, send);
}

#[test]
fn the_name_and_the_etag_are_never_taken() {
    check(&stored(), "name,etag", |b| (b.name, b.etag) = ("other".into(), "x".into()), nothing);
}

#[test]
fn immutable_may_be_resent_but_not_changed() {
    check(&stored(), "isbn", |b| b.isbn = "978".into(), nothing);
    assert_eq!(refused(&stored(), "rating,isbn", |b| b.isbn = "979".into()), ["isbn"]);
    assert_eq!(refused(&stored(), "isbn", nothing), ["isbn"]);
    assert_eq!(
        refused(&stored(), "*", |b| (b.title, b.isbn) = ("T".into(), "979".into())),
        ["isbn"]
    );
    assert_eq!(refused(&stored(), "uid", |b| b.uid = UUID.into()), ["uid"]);
}

#[test]
fn immutable_compares_by_meaning() {
    let before = with(stored(), |b| {
        (b.regions, b.uid, b.host) = (strings(&["a", "b", "b"]), UUID.into(), "10.0.0.1".into());
    });
    let respelled = |b: &mut Book| {
        (b.regions, b.uid, b.host) =
            (strings(&["b", "a", "b"]), UUID.to_uppercase(), "010.000.0.001".into());
    };
    check(&before, "regions,uid,host", respelled, nothing);
    assert_eq!(refused(&before, "regions", |b| b.regions = strings(&["a", "a", "b"])), ["regions"]);
    assert_eq!(refused(&before, "host", |b| b.host = "10.0.0.2".into()), ["host"]);
    check(
        &with(stored(), |b| b.host = "2001:db8::1".into()),
        "host",
        |b| b.host = "2001:0DB8:0::1".into(),
        nothing,
    );
}

#[test]
fn immutable_cannot_be_displaced_from_its_oneof() {
    let before = with(stored(), |b| b.format = Some(Format::Tape("t".into())));
    assert_eq!(
        refused(&before, "ebook_uri", |b| b.format = Some(Format::EbookUri("u".into()))),
        ["tape"]
    );
    assert_eq!(refused(&before, "print.copies", |b| b.format = Some(print(1, ""))), ["tape"]);
    assert_eq!(
        try_update(&before, "*", &book(|b| b.title = "T".into())).unwrap().format,
        before.format
    );
}

#[test]
fn immutable_inside_a_message() {
    let numbered = |number: &'static str| Contract { number: number.into(), ..contract("p") };
    let fill = |number| {
        move |b: &mut Book| {
            (b.contract, b.drafts, b.licences) =
                (Some(numbered(number)), vec![numbered(number)], map([("k", numbered(number))]));
        }
    };
    check(&stored(), "contract,drafts,licences", fill("1"), fill("1"));

    let before = with(stored(), fill("1"));
    check(&before, "contract,licences", fill(""), nothing);
    check(&before, "drafts", fill("2"), |b| b.drafts = vec![numbered("2")]);
    assert_eq!(refused(&before, "drafts.*.number", fill("2")), ["drafts[0].number"]);
    check(&before, "licences.k", nothing, |b| b.licences.clear());
    assert_eq!(refused(&before, "contract", fill("2")), ["contract.number"]);
    assert_eq!(refused(&before, "contract.number", nothing), ["contract.number"]);
    assert_eq!(refused(&before, "licences", fill("2")), ["licences[\"k\"].number"]);
}

#[test]
fn required_under_the_mask_must_not_end_up_empty() {
    assert_eq!(refused(&stored(), "rating,title", nothing), ["title"]);
    assert_eq!(refused(&stored(), "*", nothing), ["title"]);
    assert_eq!(
        refused(&stored(), "contract", |b| b.contract = Some(contract(""))),
        ["contract.party"]
    );
    assert_eq!(
        refused(&stored(), "drafts", |b| b.drafts = vec![contract("p"), contract("")]),
        ["drafts[1].party"]
    );
    assert_eq!(
        refused(&with(stored(), |b| b.contract = Some(contract("p"))), "contract.party", nothing),
        ["contract.party"]
    );

    check(&stored(), "contract.party", nothing, nothing);
    check(&with(stored(), |b| b.title.clear()), "rating", nothing, |b| b.rating = 0);
    check(&with(stored(), |b| b.contract = Some(contract(""))), "contract.note", nothing, nothing);
}

#[test]
fn required_is_excused_in_a_message_that_stays_only_for_its_protected_fields() {
    let signed = |party| Some(Contract { signer: "s".into(), ..contract(party) });
    check(&with(stored(), |b| b.contract = signed("p")), "contract", nothing, |b| {
        b.contract = signed("");
    });
}

#[test]
fn a_key_is_found_in_a_map_of_any_size() {
    for size in 1..20 {
        let labels = |value: &str| (0..size).map(|at| (format!("key{at}"), value.into())).collect();
        let before = with(stored(), |b| b.labels = labels("old"));
        for key in (0..=size).map(|at| format!("key{at}")) {
            let path = format!("labels.{key}");
            check(
                &before,
                &path,
                |b| b.labels = labels("new"),
                |b| {
                    b.labels.entry(key.clone()).and_modify(|value| *value = "new".into());
                },
            );
            check(&before, &path, nothing, |b| drop(b.labels.remove(&key)));
        }
    }
}

#[test]
fn a_state_field_is_not_protected_by_its_name() {
    check(&stored(), "state", |b| b.state = 2, |b| b.state = 2);
}
