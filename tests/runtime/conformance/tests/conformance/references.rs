//! `parse_<field>()` and the choice of a resource's name field.

use conformance::books::v1::{Book, LendBookRequest};
use conformance::names::v1::{self as names, Campaign, Finding, Links, Path, links, outer};
use prost_aip::prelude::*;

use crate::samples::{NAME, blamed, invalid, strings};

#[test]
fn the_accessor_follows_the_shape_of_the_field() {
    let mut links =
        Links { book: NAME.into(), many: strings(&[NAME, "users/u/books/b"]), ..Links::default() };
    assert_eq!(links.parse_book().unwrap().book(), "dune");
    assert_eq!(links.parse_many().unwrap()[1].user(), "u");
    assert!(links.parse_maybe().unwrap().is_none() && links.parse_chosen().unwrap().is_none());

    links.maybe = Some(NAME.into());
    links.choice = Some(links::Choice::Chosen(NAME.into()));
    assert_eq!(links.parse_maybe().unwrap().unwrap(), NAME);
    assert_eq!(links.parse_chosen().unwrap().unwrap(), NAME);
    links.choice = Some(links::Choice::Whole(Book::default()));
    assert!(links.parse_chosen().unwrap().is_none());
}

#[test]
fn an_error_names_the_field_and_the_index() {
    let links =
        Links { maybe: Some(String::new()), many: strings(&[NAME, "x"]), ..Links::default() };
    assert_eq!(blamed(links.parse_book()), ["book"]);
    assert_eq!(blamed(links.parse_maybe()), ["maybe"]);
    assert_eq!(blamed(links.parse_many()), ["many[1]"]);
    assert!(invalid(links.parse_many()).to_string().starts_with("many[1]: \"x\""));
}

#[test]
fn child_type_gives_the_parent() {
    let mut links = Links { parent: "users/u".into(), ..Links::default() };
    let parent: names::BookParentName<&str> = links.parse_parent().unwrap();
    assert_eq!(parent.user(), "u");
    links.parent = NAME.into();
    invalid(links.parse_parent());
}

#[test]
fn a_star_gives_any_name() {
    let links =
        Links { anything: NAME.into(), any_parents: strings(&["a/b", ""]), ..Links::default() };
    let name = links.parse_anything().unwrap();
    assert_eq!(name.as_str(), NAME);
    assert_eq!(name.segments().collect::<Vec<_>>(), ["shelves", "s", "books", "dune"]);
    assert_eq!(name.cast::<names::BookName>().unwrap().book(), "dune");
    invalid(name.cast::<names::ShelfName>());
    assert_eq!(blamed(links.parse_any_parents()), ["any_parents[1]"]);
}

#[test]
fn the_common_types_need_no_declaration() {
    assert_eq!(names::ProjectName::new("p").unwrap(), "projects/p");
    assert_eq!(names::OrganizationName::new("o").unwrap(), "organizations/o");
    assert_eq!(
        names::BillingAccountName::parse("billingAccounts/b").unwrap().billing_account(),
        "b"
    );
    let links = Links { location: "projects/p/locations/l".into(), ..Links::default() };
    assert_eq!(
        links.parse_location().unwrap().ancestor::<names::ProjectName>().unwrap().project(),
        "p"
    );
}

#[test]
fn the_name_field_is_chosen_in_order() {
    let inner = outer::Inner { name: "x".into(), log_name: "logs/l".into() };
    let name: names::LogEntryName<&str> = inner.parse_log_name().unwrap();
    assert_eq!(name.log(), "l");
    assert_eq!(Path { name: "x".into(), path: "paths/p".into() }.parse_path().unwrap().path(), "p");
    assert_eq!(
        Finding { name: "findings/f".into(), resource_name: "x".into() }
            .parse_name()
            .unwrap()
            .finding(),
        "f"
    );

    let campaign = Campaign { name: "Spring".into(), resource_name: "campaigns/c".into() };
    assert_eq!(prost_aip::Mask::populated(&campaign).paths(), ["name"]);
}

#[test]
fn validate_references_checks_those_that_are_not_empty() {
    Links::default().validate_references().unwrap();
    let links = Links {
        book: "x".into(),
        many: strings(&[NAME, "", "y"]),
        parent: NAME.into(),
        ..Links::default()
    };
    links.validate_request().unwrap();
    assert_eq!(blamed(links.validate_references()), ["book", "many[2]", "parent"]);
    let many = Links { many: vec!["x".into(); 500], ..Links::default() };
    assert_eq!(blamed(many.validate_references()).len(), 100);
}

#[test]
fn an_input_only_reference_is_never_echoed() {
    let request = LendBookRequest { vault: "hunter2".into(), ..LendBookRequest::default() };
    for error in [invalid(request.parse_vault()), invalid(request.validate_references())] {
        assert_eq!(error.violations()[0].field(), "vault");
        assert!(!format!("{error:?}").contains("hunter2"), "{error:?}");
    }
}
