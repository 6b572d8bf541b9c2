//! `validate_request`.

use conformance::books::v1::lend_book_request::{Anyone, Borrower};
use conformance::books::v1::mutate_books_request::{Operation, operation};
use conformance::books::v1::{
    BatchCreateBooksRequest, BatchUpdateBooksRequest, Book, CreateBookRequest, GetBookRequest,
    LendBookRequest, ListBooksRequest, MutateBooksRequest, UpdateBookRequest,
};
use conformance::wire_extern::Holder;
use prost_aip::prelude::*;

use crate::samples::{NAME, UUID, blamed, book, contract, invalid, map, paths, strings};

fn lend() -> LendBookRequest {
    LendBookRequest {
        name: NAME.into(),
        days: Some(0),
        copies: 1,
        borrower: Some(Borrower::Member(String::new())),
        approval: Some(Anyone {}),
        fields: paths(&["x"]),
        ..LendBookRequest::default()
    }
}

fn create(parent: &str, book: Book) -> CreateBookRequest {
    CreateBookRequest { parent: parent.into(), book: Some(book), ..CreateBookRequest::default() }
}

fn update(mask: &[&str], fill: impl FnOnce(&mut Book)) -> UpdateBookRequest {
    let book = Some(Book { name: NAME.into(), ..book(fill) });
    UpdateBookRequest { book, update_mask: paths(mask), allow_missing: false }
}

#[test]
fn required_means_set_or_not_empty() {
    lend().validate_request().unwrap();
    let error = invalid(LendBookRequest::default().validate_request());
    assert_eq!((error.reason(), error.domain()), ("REQUIRED_FIELD_MISSING", "library.example.com"));
    assert_eq!(
        blamed(Err::<(), _>(error)),
        ["name", "days", "copies", "approval", "fields", "member"]
    );
    assert_eq!(blamed(BatchCreateBooksRequest::default().validate_request()), ["requests"]);
}

#[test]
fn any_member_of_the_oneof_will_do() {
    LendBookRequest { borrower: Some(Borrower::Anyone(Anyone {})), ..lend() }
        .validate_request()
        .unwrap();
}

#[test]
fn a_required_mask_must_have_a_path() {
    for blank in [paths(&[]), paths(&[" "])] {
        assert_eq!(
            blamed(LendBookRequest { fields: blank, ..lend() }.validate_request()),
            ["fields"]
        );
    }
}

#[test]
fn nothing_is_required_under_output_only_or_of_paging() {
    LendBookRequest { receipt: Some(contract("")), ..lend() }.validate_request().unwrap();
    assert_eq!(blamed(ListBooksRequest::default().validate_request()), ["parent"]);
}

#[test]
fn references_are_left_alone() {
    GetBookRequest { name: "not a name".into(), read_mask: None }.validate_request().unwrap();
}

#[test]
fn every_violation_has_its_path_in_a_fixed_order() {
    let bad = book(|b| {
        (b.contract, b.drafts) = (Some(contract("")), vec![contract("p"), contract("")]);
        b.licences = map([("z", contract("")), ("ok", contract("p")), ("a\"", contract(""))]);
    });
    assert_eq!(
        blamed(create("", bad).validate_request()),
        [
            "parent",
            "book.title",
            "book.contract.party",
            "book.drafts[1].party",
            r#"book.licences["a\""].party"#,
            r#"book.licences["z"].party"#
        ]
    );
}

#[test]
fn there_are_at_most_100_violations() {
    let request = create("p", book(|b| b.drafts = vec![contract(""); 5000]));
    assert_eq!(blamed(request.validate_request()).len(), 100);
}

#[test]
fn an_identifier_is_not_required_in_create() {
    let titled = book(|b| b.title = "T".into());
    create("p", titled.clone()).validate_request().unwrap();
    assert_eq!(blamed(titled.validate_request()), ["name"]);
}

#[test]
fn formats_are_checked_when_not_empty() {
    let with_id = |id: &str| CreateBookRequest {
        request_id: id.into(),
        ..create("p", book(|b| b.title = "T".into()))
    };
    for id in ["", UUID, &UUID.to_uppercase()] {
        with_id(id).validate_request().unwrap();
    }
    for id in [
        "x",
        &UUID[1..],
        &UUID.replace('-', "0"),
        &UUID.replace('f', "g"),
        &UUID.replace("f4", "é"),
        &UUID.replacen('f', "+", 1),
    ] {
        assert_eq!(blamed(with_id(id).validate_request()), ["request_id"], "{id}");
    }
    let addresses = strings(&[
        "1.2.3.4",
        "001.022.233.040",
        "",
        "1.2.3",
        "1.2.3.256",
        "1.2.3.4.5",
        "+1.2.3.4",
        "::1",
    ]);
    let gateways = map([("a", "2001:0DB8::"), ("b", "::ffff:1.2.3.4"), ("env", "1.2.3.4")]);
    assert_eq!(
        blamed(LendBookRequest { addresses, gateways, ..lend() }.validate_request()),
        [
            "addresses[3]",
            "addresses[4]",
            "addresses[5]",
            "addresses[6]",
            "addresses[7]",
            "gateways[\"env\"]"
        ]
    );
}

#[test]
fn the_keys_of_an_input_only_map_are_not_echoed() {
    let request = LendBookRequest { keys: map([("hunter2", contract(""))]), ..lend() };
    assert_eq!(blamed(request.validate_request()), ["keys[*].party"]);
}

#[test]
fn in_update_the_target_is_required_and_the_rest_only_under_the_mask() {
    update(&["rating"], |b| b.contract = Some(contract(""))).validate_request().unwrap();
    update(&["contract.note"], |b| b.contract = Some(contract(""))).validate_request().unwrap();
    assert_eq!(blamed(update(&["title"], |_| {}).validate_request()), ["book.title"]);
    assert_eq!(
        blamed(update(&["*"], |b| b.contract = Some(contract(""))).validate_request()),
        ["book.title", "book.contract.party"]
    );
    assert_eq!(
        blamed(
            update(&["licences.a"], |b| b.licences =
                map([("a", contract("")), ("b", contract(""))]))
            .validate_request()
        ),
        ["book.licences[\"a\"].party"]
    );
    assert_eq!(
        blamed(update(&["uid"], |b| (b.uid, b.host) = ("x".into(), "x".into())).validate_request()),
        ["book.uid"]
    );
    assert_eq!(blamed(update(&["titel"], |_| {}).validate_request()), ["update_mask"]);

    assert_eq!(blamed(UpdateBookRequest::default().validate_request()), ["book"]);
    assert_eq!(
        blamed(
            UpdateBookRequest { book: Some(Book::default()), ..UpdateBookRequest::default() }
                .validate_request()
        ),
        ["book.name"]
    );
}

#[test]
fn without_a_mask_the_populated_fields_are_checked() {
    update(&[], |b| {
        b.contract = Some(conformance::books::v1::Contract { note: "n".into(), ..contract("") });
    })
    .validate_request()
    .unwrap();
    assert_eq!(
        blamed(
            update(&[], |b| (b.drafts, b.uid) = (vec![contract("")], "x".into()))
                .validate_request()
        ),
        ["book.drafts[0].party", "book.uid"]
    );
}

#[test]
fn a_batch_of_updates_is_checked_under_each_mask() {
    let requests =
        vec![update(&["rating"], |_| {}), update(&["title"], |_| {}), update(&["nope"], |_| {})];
    let batch = BatchUpdateBooksRequest { requests: requests.clone() };
    assert_eq!(
        blamed(batch.validate_request()),
        ["requests[1].book.title", "requests[2].update_mask"]
    );

    let through_wire = Holder { updates: requests, ..Holder::default() };
    assert_eq!(
        blamed(through_wire.validate_request()),
        ["updates[1].book.title", "updates[2].update_mask"]
    );
}

#[test]
fn a_nested_request_inherits_the_parent_of_its_batch() {
    let requests = vec![create("", book(|b| b.title = "T".into()))];
    let mut batch = BatchCreateBooksRequest { parent: "shelves/s".into(), requests };
    batch.validate_request().unwrap();
    batch.parent.clear();
    assert_eq!(blamed(batch.validate_request()), ["requests[0].parent"]);
}

#[test]
fn operations_create_update_and_remove() {
    let named = book(|b| b.name = NAME.into());
    let operations = [
        operation::Operation::Update(named.clone()),
        operation::Operation::Remove(NAME.into()),
        operation::Operation::Create(Book::default()),
        operation::Operation::Update(Book::default()),
    ];
    let operations = operations
        .map(|operation| Operation { update_mask: paths(&["rating"]), operation: Some(operation) })
        .into();
    assert_eq!(
        blamed(MutateBooksRequest { operations }.validate_request()),
        ["operations[2].create.title", "operations[3].update.name"]
    );
}
