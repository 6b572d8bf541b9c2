//! `PageTokens`.

use std::time::{Duration, SystemTime};

use list_tests::library::v1::{Book, ListBooksRequest, ListOldBooksRequest, SearchRequest};
use list_tests::people::v1::Author;
use prost_aip::prelude::*;
use prost_aip::{Code, ListQuery, PageTokens};

use crate::{assert_refused, book, request, tokens};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

fn at(elapsed: Duration) -> PageTokens {
    tokens().with_clock(move || SystemTime::UNIX_EPOCH + 20_000 * DAY + elapsed)
}

fn first_token(request: &ListBooksRequest) -> String {
    let query = ListQuery::new(request, &tokens()).unwrap();
    query.respond((0..5).map(book)).unwrap().next_page_token
}

#[test]
fn any_bytes_come_back_and_stay_hidden() {
    for cursor in [&b""[..], b"row 17", &[0xff; PageTokens::MAX_CURSOR]] {
        let token = tokens().seal_bytes(b"scope", cursor).unwrap();
        assert!(token.len() <= 4096);
        assert!(token.bytes().all(|it| it.is_ascii_alphanumeric() || b"-_".contains(&it)));
        assert_eq!(tokens().open_bytes(b"scope", &token).unwrap(), cursor);
        assert_refused(tokens().open_bytes(b"other", &token), "another request");
    }
    let [a, b] = [(); 2].map(|()| at(DAY).seal_bytes(b"", &[0; 300]).unwrap());
    assert!(a.bytes().zip(b.bytes()).filter(|(a, b)| a == b).count() < a.len() / 4);

    let too_long = tokens().seal_bytes(b"", &[0; PageTokens::MAX_CURSOR + 1]);
    assert_eq!(too_long.unwrap_err().code(), Code::Internal);
    assert_refused(tokens().open_bytes(b"", &"A".repeat(4097)), "the limit is 4096");
    assert_refused(tokens().open_bytes(b"", &"A".repeat(10_000_000)), "the limit is 4096");
}

#[test]
fn any_change_to_a_token_is_refused() {
    let tokens = tokens();
    let alphabet = ('A'..='Z').chain('a'..='z').chain('0'..='9').chain("-_=+/ é".chars());
    // Each length leaves another number of spare bits in the last character.
    for cursor in ["", "a", "ab"] {
        let token = tokens.seal_bytes(b"", cursor.as_bytes()).unwrap();
        for index in 0..=token.len() {
            let (before, after) = (&token[..index], token.get(index + 1..).unwrap_or(""));
            let changed = alphabet.clone().map(|other| format!("{before}{other}{after}"));
            for changed in changed.chain([before.to_owned()]).filter(|it| *it != token) {
                let error = tokens.open_bytes(b"", &changed).unwrap_err();
                assert_eq!(error.reason(), "INVALID_PAGE_TOKEN", "{changed}");
            }
        }
    }
}

#[test]
fn every_other_field_is_bound() {
    let hints = || (0..20).map(|key| (key.to_string(), String::new())).collect();
    let first = ListBooksRequest { hints: hints(), ..request("name:0", "name", 1) };
    // Another HashMap has another order.
    let next = ListBooksRequest { page_token: first_token(&first), hints: hints(), ..first };
    ListQuery::new(&ListBooksRequest { page_size: 9, skip: 9, ..next.clone() }, &tokens()).unwrap();

    let edits: [fn(&mut ListBooksRequest); 6] = [
        |it| it.parent = "shelves/other".into(),
        |it| it.filter = "name:1".into(),
        |it| it.order_by = "name desc".into(),
        |it| it.read_mask = Some(prost_types::FieldMask { paths: vec!["name".into()] }),
        |it| it.show_deleted = true,
        |it| drop(it.hints.insert("0".into(), "x".into())),
    ];
    for edit in edits {
        let mut changed = next.clone();
        edit(&mut changed);
        let error = assert_refused(ListQuery::new(&changed, &tokens()), "another request");
        assert_eq!(error.reason(), "PAGE_TOKEN_MISMATCH");
    }
}

#[test]
fn a_token_is_bound_to_its_request_type_and_its_use() {
    let plain = request("", "", 1);
    let page_token = first_token(&plain);
    let old = ListOldBooksRequest { page_token: Some(page_token.clone()), ..Default::default() };
    assert_refused(ListQuery::new(&old, &tokens()), "another request");
    assert_refused(tokens().open(&plain, &page_token), "page_token: the token is for another");
}

#[test]
fn any_request_can_be_bound() {
    let first = SearchRequest { parent: "p".into(), page_size: 1, page_token: String::new() };
    let token = tokens().seal(&first, b"cursor").unwrap();
    let next = SearchRequest { page_size: 2, page_token: token.clone(), ..first };
    assert_eq!(tokens().open(&next, &token).unwrap(), b"cursor");
    let other = SearchRequest { parent: "q".into(), ..next };
    assert_refused(tokens().open(&other, &token), "another request");
}

#[test]
fn tokens_expire() {
    let token = at(DAY).seal_bytes(b"", b"").unwrap();
    let millisecond = Duration::from_millis(1);
    // A replica's clock may be behind.
    for tokens in [at(Duration::ZERO), at(4 * DAY), at(900 * DAY).with_ttl(Duration::MAX)] {
        tokens.open_bytes(b"", &token).unwrap();
    }
    for tokens in [at(4 * DAY + millisecond), at(DAY + 2 * millisecond).with_ttl(millisecond)] {
        let error = assert_refused(tokens.open_bytes(b"", &token), "expired");
        assert_eq!(error.reason(), "PAGE_TOKEN_EXPIRED");
    }
}

#[test]
fn previous_keys_open_but_do_not_seal() {
    let (old, new) = (PageTokens::new([1; 32]), PageTokens::new([2; 32]));
    let rotated = new.clone().with_previous_key([9; 32]).with_previous_key([1; 32]);
    let (before, after) =
        (old.seal_bytes(b"", b"").unwrap(), rotated.seal_bytes(b"", b"").unwrap());
    rotated.open_bytes(b"", &before).unwrap();
    new.open_bytes(b"", &after).unwrap();
    assert_refused(old.open_bytes(b"", &after), "another service");
    assert_refused(new.open_bytes(b"", &before), "another service");
}

#[test]
fn debug_shows_nothing_of_the_keys() {
    let show = |key| format!("{:?}", PageTokens::new([key; 32]).with_previous_key([key; 32]));
    assert_eq!(show(1), show(2));
}

fn fixture_book() -> Book {
    Book {
        title: "Dune".into(),
        rating: -4,
        price: 9.5,
        cover: vec![0, 255],
        author: Some(Author { given_name: "Frank".into(), ..Author::default() }),
        tags: vec!["b".into(), "a".into()],
        labels: [("x".into(), "1".into()), ("y".into(), "2".into())].into(),
        create_time: Some(prost_types::Timestamp { seconds: 1_705_329_001, nanos: 5 }),
        ..book(1)
    }
}

/// These were made by version 0.1. Clients hold such values across upgrades, so never remake them.
#[test]
fn tokens_and_etags_of_the_first_version_still_hold() {
    const BYTES_TOKEN: &str = "AZfvAEPAbrM-nZJqr5WSojXxYbRZ1W85UxFW4SUwvd1YtWXW662c5fxwib7U_QqEspZ5hzO0rNIipnpGdHOHtgSTKUC_jxQ";
    const LIST_TOKEN: &str = "AVxNGqGGJmGP2gHUc8OERXI8fR43fBK6eLANoPXxz_8NlGYHSviZhdN1-RD6rzAQJ23a16ct7DTPPFhKYin4d80DZIH2qzGUX_KThLxCWL3y0OaAJl-XMbP8ijj-kyCNNLldI8_OTZlz3Tl0F1DTwNFoRMrPr3tKf3jts6pfFXhPe_ZprQgdo1HGUdlO73q4EBX12JOqXFHe";
    const ETAG: &str = "\"DND_opwrkWuUQaBdzHO4McZi\"";

    let books = [0, 1, 2].map(|id| Book { name: book(id).name, ..fixture_book() });
    let mut request = request("dune", "rating desc, price, cover, pages, create_time", 2);
    request.hints = fixture_book().labels;
    request.page_token = LIST_TOKEN.into();
    let page = ListQuery::new(&request, &at(DAY)).unwrap().respond(&books).unwrap();
    assert_eq!(page.books, books[2..]);
    assert_eq!(at(DAY).open_bytes(b"scope", BYTES_TOKEN).unwrap(), b"cursor");
    assert_eq!(fixture_book().compute_etag(), ETAG);
}

#[test]
fn every_error_has_a_domain() {
    let (tokens, too_long) = (tokens(), [0; PageTokens::MAX_CURSOR + 1]);
    for error in [
        tokens.page_size(-1).unwrap_err(),
        tokens.open_bytes(b"", "x").unwrap_err(),
        tokens.seal_bytes(b"", &too_long).unwrap_err(),
        tokens.open(&SearchRequest::default(), "x").unwrap_err(),
        tokens.seal(&SearchRequest::default(), &too_long).unwrap_err(),
    ] {
        assert_ne!(error.domain(), "", "{error}");
    }
}
