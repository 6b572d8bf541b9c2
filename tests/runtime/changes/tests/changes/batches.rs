//! The names and the requests of a batch.

use change_tests::library::*;
use change_tests::loose::{BatchDeleteTasksRequest, BatchGetTasksRequest, DeleteTaskRequest};
use prost_aip::prelude::*;
use prost_aip::{Code, Error};

use crate::support::*;

fn get(parent: &str, names: &[&str]) -> Result<Vec<String>, Error> {
    let names = names.iter().map(ToString::to_string).collect();
    let request = BatchGetBooksRequest { parent: parent.into(), names, read_mask: None };
    Ok(request.batch_names()?.iter().map(|name| name.book().to_owned()).collect())
}

#[test]
fn names_must_be_concrete_and_under_the_parent() {
    let elsewhere = "shelves/ab/books/emma";
    assert_eq!(get("shelves/a", &[DUNE, DUNE]).unwrap(), ["dune", "dune"]);
    for parent in ["", "shelves/-"] {
        assert_eq!(get(parent, &[elsewhere, DUNE]).unwrap(), ["emma", "dune"]);
    }
    for bad in [elsewhere, "", "shelves/a", "shelves/a/books/-"] {
        assert_eq!(blamed(get("shelves/a", &[DUNE, bad])), "names[1]");
    }
    assert_eq!(blamed(get("shelves/-", &["shelves/-/books/dune"])), "names[0]");
    assert_eq!(blamed(get("shelves", &[DUNE])), "parent");
    assert_eq!(
        BatchGetTasksRequest { paths: vec!["tasks/t".into()] }.batch_names().unwrap()[0].task(),
        "t"
    );
}

#[test]
fn a_batch_has_from_one_to_a_thousand_items() {
    assert_eq!(get("", &[DUNE; 1000]).unwrap().len(), 1000);
    for count in [0, 1001] {
        assert_eq!(blamed(get("", &vec![DUNE; count])), "names");
        let batch =
            BatchCreateBooksRequest { requests: vec![create(""); count], ..Default::default() };
        assert_eq!(blamed(batch.into_requests()), "requests");
    }
}

#[test]
fn creates_get_the_parent_and_validate_only_but_not_the_request_id() {
    let split = |parent: &str, second: CreateBookRequest| {
        let (parent, requests) = (parent.into(), vec![create("a"), second]);
        BatchCreateBooksRequest { parent, requests, validate_only: true, request_id: "r".into() }
            .into_requests()
    };
    let under = |parent: &str| CreateBookRequest { parent: parent.into(), ..create("b") };
    assert_eq!(
        split("shelves/a", under("")).unwrap()[1],
        CreateBookRequest { validate_only: true, ..create("b") }
    );
    assert_eq!(split("shelves/-", under("shelves/b")).unwrap()[1].parent, "shelves/b");
    for (parent, own) in
        [("shelves/a", "shelves/b"), ("shelves/-", ""), ("", "shelves/-"), ("", "")]
    {
        assert_eq!(blamed(split(parent, under(own))), "requests[1].parent");
    }
    let untitled = CreateBookRequest { book: Some(Book::default()), ..create("b") };
    assert_eq!(blamed(split("shelves/a", untitled)), "requests[1].book.title");
}

#[test]
fn updates_get_the_mask_and_must_agree_with_it() {
    let split = |parent: &str, mask, own| {
        let requests = vec![update(Book::default(), own)];
        BatchUpdateBooksRequest { parent: parent.into(), requests, update_mask: paths(mask) }
            .into_requests()
    };
    assert_eq!(split("shelves/a", "rating", "").unwrap()[0].update_mask, paths("rating"));
    assert_eq!(split("shelves/a", "", "rating").unwrap()[0].update_mask, paths("rating"));
    assert!(split("shelves/a", "rating,labels", "labels,rating").is_ok());
    assert_eq!(blamed(split("shelves/a", "rating", "labels")), "requests[0].update_mask");
    assert_eq!(blamed(split("shelves/a", "title", "")), "requests[0].book.title");
    assert_eq!(blamed(split("shelves/b", "rating", "")), "requests[0].book.name");
    assert_eq!(blamed(split("", "rating", "")), "parent");
}

#[test]
fn the_names_of_a_batch_delete_become_requests() {
    let batch = BatchDeleteBooksRequest {
        parent: "shelves/a".into(),
        names: vec![DUNE.into()],
        allow_missing: true,
    };
    assert_eq!(batch.batch_names().unwrap().len(), 1);
    let expected =
        DeleteBookRequest { name: DUNE.into(), allow_missing: true, ..Default::default() };
    assert_eq!(batch.into_requests().unwrap(), [expected]);
}

#[test]
fn a_trial_never_turns_into_real_requests() {
    let requests = vec![DeleteTaskRequest { path: "tasks/t".into() }];
    let batch = BatchDeleteTasksRequest { requests, validate_only: false };
    assert!(batch.clone().into_requests().is_ok());
    assert_eq!(
        code(BatchDeleteTasksRequest { validate_only: true, ..batch }.into_requests()),
        Code::Internal
    );
}
