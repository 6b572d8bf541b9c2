//! What the hot paths allocate.

use std::hint::black_box;

use conformance::books::v1::{
    BookName, CreateBookRequest, GetBookRequest, ShelfName, UpdateBookRequest,
};
use conformance::names::v1::{FolderName, PolicyName, TargetName};
use prost_aip::prelude::*;

use crate::samples::{NAME, UUID, contract, map, paths, stored, with};

fn allocations<T>(work: impl FnOnce() -> T) -> u64 {
    allocation_counter::measure(|| drop(black_box(work()))).count_total
}

#[test]
fn parsing_a_name_allocates_nothing() {
    assert_eq!(allocations(|| BookName::parse("users/u/books/b").unwrap().parent().user()), 0);
    assert_eq!(allocations(|| BookName::parse(NAME).unwrap().ancestor::<ShelfName>().unwrap()), 0);
    assert_eq!(allocations(|| TargetName::parse("c/1/targets/2~3").unwrap().parts()), 0);
    assert_eq!(
        allocations(|| (
            FolderName::parse("p/1/folders/a/b").unwrap(),
            PolicyName::parse("x").unwrap()
        )),
        0
    );
    assert_eq!(allocations(|| assert!(!BookName::matches("shelves/s"))), 0);
    let request = GetBookRequest { name: NAME.into(), read_mask: None };
    assert_eq!(allocations(|| (request.parse_name().unwrap(), request.target_name().unwrap())), 0);
}

#[test]
fn building_a_name_allocates_once() {
    assert_eq!(allocations(|| BookName::new("s", "dune").unwrap()), 1);
    assert_eq!(allocations(|| BookName::from_user_book("u", "dune").unwrap()), 1);
    assert_eq!(allocations(|| BookName::from_parent("users/u", "dune").unwrap()), 1);
    assert_eq!(allocations(|| String::from(NAME.parse::<BookName>().unwrap())), 1);
}

#[test]
fn validating_a_valid_request_allocates_nothing() {
    let book = with(stored(), |b| {
        (b.name, b.uid, b.drafts, b.licences) =
            (String::new(), UUID.into(), vec![contract("p")], map([("k", contract("p"))]));
    });
    let create = CreateBookRequest {
        parent: "shelves/s".into(),
        book: Some(book.clone()),
        request_id: UUID.into(),
        ..Default::default()
    };
    assert_eq!(allocations(|| create.validate_request().unwrap()), 0);
    for update_mask in
        [None, paths(&["*"]), paths(&["title", "author.givenName", "labels.env", "licences.k"])]
    {
        let update = UpdateBookRequest {
            book: Some(with(book.clone(), |b| b.name = NAME.into())),
            update_mask,
            allow_missing: false,
        };
        assert_eq!(allocations(|| update.validate_request().unwrap()), 0);
    }
}

#[test]
fn a_mask_does_not_encode_a_message_of_the_same_run() {
    let mask = mask!(conformance::wire::v1::Holder: book.title, book.rating, book.author.given_name, book.labels["env"]);
    let holder = conformance::wire::v1::Holder { book: Some(stored()), ..Default::default() };
    let mut target = holder.clone();
    assert_eq!(allocations(|| mask.update(&mut target, &holder).unwrap()), 0);
}
