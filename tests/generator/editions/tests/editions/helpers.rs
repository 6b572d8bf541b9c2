//! Names, pagers, masks, plans and filters, where every scalar is an `Option`.

use edition_tests::library::*;
use prost_aip::change::{Kind, new_id};
use prost_aip::prelude::*;
use prost_aip::{Filter, ListQuery, Mask, PageTokens};

use crate::support::{DUNE, SHELF, create, some, titled};

fn dune() -> Book {
    create("dune", Book { rating: Some(5), ..titled("Dune") })
        .plan_create(new_id)
        .unwrap()
        .into_resource()
}

#[test]
fn names_and_references_parse() {
    let get = GetBookRequest { name: some(DUNE), read_mask: None };
    assert_eq!(get.target_name().unwrap().book(), "dune");
    assert_eq!(create("dune", titled("Dune")).parent_name().unwrap().shelf(), "fiction");
    assert_eq!(
        Book { sequel: some(DUNE), ..dune() }.parse_sequel().unwrap().unwrap().shelf(),
        "fiction"
    );
    for name in [None, some("")] {
        assert!(GetBookRequest { name: name.clone(), read_mask: None }.target_name().is_err());
        Book { sequel: name, ..dune() }.validate_references().unwrap();
    }
}

#[test]
fn a_required_field_must_be_set() {
    let error = create("dune", Book::default()).validate_request().unwrap_err();
    assert_eq!(error.violations()[0].field(), "book.title");
    create("dune", titled("")).validate_request().unwrap();
}

#[test]
fn a_pager_ends_at_an_unset_or_an_empty_token() {
    for last in [None, some("")] {
        let call = |request: ListBooksRequest| {
            let next_page_token =
                if request.page_token() == "more" { last.clone() } else { some("more") };
            assert_eq!(request.skip() == 0, request.page_token() == "more");
            std::io::Result::Ok(ListBooksResponse {
                books: vec![dune()],
                next_page_token,
                total_size: Some(2),
            })
        };
        let request = ListBooksRequest { skip: Some(3), ..Default::default() };
        let mut books = request.paginate_blocking(call).items();
        assert_eq!((books.by_ref().map(Result::unwrap).count(), books.total_size()), (2, Some(2)));
    }
}

#[test]
fn an_update_tells_zero_from_unset() {
    let update = |rating, paths: &[&str]| {
        let book = Some(Book { name: some(DUNE), rating, ..Book::default() });
        let update_mask = Mask::<Book>::from_paths(paths).unwrap().to_field_mask().ok();
        let request = UpdateBookRequest { book, update_mask, allow_missing: None };
        request.plan_update(Some(dune())).unwrap().into_resource().rating
    };
    assert_eq!(update(Some(0), &[]), Some(0));
    assert_eq!(update(None, &[]), Some(5));
    assert_eq!(update(None, &["rating"]), None);

    let stored = dune();
    let request =
        UpdateBookRequest::from_diff(&stored, Book { private: Some(false), ..stored.clone() });
    assert_eq!(request.unwrap().update_mask.unwrap().paths, ["private"]);
}

#[test]
fn plans_set_the_servers_fields_and_heed_the_switches() {
    let stored = dune();
    assert_eq!((stored.name(), stored.uid().len()), (DUNE, 36));
    assert!(stored.update_time.is_some() && !stored.etag().is_empty());
    for id in [None, some("")] {
        let request = CreateBookRequest { book_id: id, ..create("", titled("Dune")) };
        assert_eq!(
            request.plan_create(|| "new".into()).unwrap().name(),
            "shelves/fiction/books/new"
        );
    }

    let delete = |etag, allow_missing| DeleteBookRequest { name: some(DUNE), etag, allow_missing };
    let error = delete(some("stale"), None).plan_delete(Some(stored.clone())).unwrap_err();
    assert_eq!(error.reason(), "ETAG_MISMATCH");
    assert!(delete(None, Some(false)).plan_delete(None).is_err());
    assert_eq!(delete(None, Some(true)).plan_delete(None).unwrap().kind(), Kind::Nothing);
    let deleted = delete(some(""), None).plan_delete(Some(stored)).unwrap().into_resource();
    assert_eq!(deleted.deleted, Some(true));
    let undelete = UndeleteBookRequest { name: some(DUNE) };
    let live = undelete.plan_undelete(Some(deleted)).unwrap().into_resource();
    assert!(!live.deleted() && live.delete_time.is_none());

    let lend = LendBookRequest { name: some(DUNE), etag: live.etag.clone() };
    let change = lend.plan_edit(Some(live), |book| {
        book.private = Some(true);
        Ok(())
    });
    assert_eq!(change.unwrap().changed().paths(), ["etag", "private", "update_time"]);
}

#[test]
fn a_batch_hands_its_fields_down() {
    let item = |parent| CreateBookRequest { parent, ..create("dune", titled("Dune")) };
    let requests = vec![item(None), item(some(""))];
    let batch =
        BatchCreateBooksRequest { parent: some(SHELF), requests, validate_only: Some(true) };
    for request in batch.into_requests().unwrap() {
        assert_eq!((request.parent(), request.validate_only), (SHELF, Some(true)));
    }
}

#[test]
fn a_comparison_with_an_unset_field_is_false() {
    let holds =
        |filter, rating| Filter::<Book>::parse(filter).unwrap().matches(&Book { rating, ..dune() });
    assert!(holds("rating = 0", Some(0)) && !holds("rating = 0", None));
    assert!(holds("rating = null", None) && holds("NOT rating > 0", None));
}

#[test]
fn only_the_last_page_has_no_token() {
    let tokens = PageTokens::random().unwrap();
    let books = ["a", "b"].map(|id| Book { name: Some(format!("{SHELF}/books/{id}")), ..dune() });
    let list = |request: &ListBooksRequest| ListQuery::new(request, &tokens)?.respond(&books);
    let first = ListBooksRequest { parent: some(SHELF), page_size: Some(1), ..Default::default() };
    let page_token = list(&first).unwrap().next_page_token;
    let second = ListBooksRequest { page_token, page_size: None, ..first };
    let page = list(&second).unwrap();
    assert_eq!((&page.books[..], page.next_page_token), (&books[1..], None));
}
