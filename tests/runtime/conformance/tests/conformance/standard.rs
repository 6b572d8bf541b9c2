//! The helpers of Get, List, Create, Update and Delete.

use conformance::books::v1::{
    Book, Contract, CreateBookRequest, CreateShelfRequest, DeleteBookRequest, GetBookRequest,
    LendBookRequest, ListBooksRequest, Shelf, UpdateBookRequest,
};
use prost_aip::prelude::*;
use prost_aip::{Code, EmptyMask, Error, Mask};

use crate::samples::{
    NAME, assert_says, author, blamed, book, contract, invalid, map, paths, print, stored, with,
};

fn create(parent: &str, id: &str) -> CreateBookRequest {
    CreateBookRequest {
        parent: parent.into(),
        book: Some(stored()),
        book_id: id.into(),
        ..CreateBookRequest::default()
    }
}

fn update(mask: &[&str], fill: impl FnOnce(&mut Book)) -> UpdateBookRequest {
    let book = with(book(|b| b.name = NAME.into()), fill);
    UpdateBookRequest { book: Some(book), update_mask: paths(mask), allow_missing: false }
}

/// The error of an update that must leave the stored book alone.
#[track_caller]
fn refused(request: &UpdateBookRequest) -> Result<bool, Error> {
    let mut book = stored();
    let result = request.apply_update(&mut book);
    assert_eq!(book, stored());
    result
}

/// `stored()` as a server may take it from a client.
fn as_new(name: &str) -> Book {
    with(stored(), |b| {
        (b.name, b.etag, b.create_time) = (name.into(), String::new(), None);
        (b.author, b.format, b.editors[0].verified) =
            (Some(author("Frank", "Herbert", false)), Some(print(5, "")), false);
    })
}

#[test]
fn targets_and_parents_parse_with_or_without_references() {
    assert_eq!(
        GetBookRequest { name: NAME.into(), read_mask: None }.target_name().unwrap().book(),
        "dune"
    );
    assert_eq!(
        DeleteBookRequest { name: NAME.into(), etag: String::new() }.target_name().unwrap().shelf(),
        "s"
    );
    assert_eq!(update(&[], |_| {}).target_name().unwrap(), NAME);
    assert_eq!(create("users/u", "").parent_name().unwrap().user(), "u");
    assert!(
        ListBooksRequest { parent: "shelves/-".into(), ..ListBooksRequest::default() }
            .parent_name()
            .unwrap()
            .has_wildcard()
    );

    assert_eq!(blamed(DeleteBookRequest::default().target_name()), ["name"]);
    assert_eq!(blamed(UpdateBookRequest::default().target_name()), ["book.name"]);
    assert_eq!(blamed(create(NAME, "").parent_name()), ["parent"]);
}

#[test]
fn a_read_mask_projects_and_always_clears_input_only() {
    let read = |read_mask| {
        let mut book = stored();
        GetBookRequest { name: NAME.into(), read_mask }.apply_read_mask(&mut book).map(|()| book)
    };
    for everything in [None, paths(&[]), paths(&["*"])] {
        assert_eq!(read(everything).unwrap(), with(stored(), |b| b.secret.clear()));
    }
    assert_eq!(read(paths(&["title", "secret"])).unwrap(), book(|b| b.title = "Dune".into()));

    let mut book = stored();
    let request = ListBooksRequest { read_mask: paths(&["titel"]), ..ListBooksRequest::default() };
    assert_eq!(blamed(request.apply_read_mask(&mut book)), ["read_mask"]);
    assert_eq!(book, stored());
}

#[test]
fn create_names_the_resource_and_drops_what_the_server_owns() {
    assert_eq!(
        create("users/u", "b").into_resource(|| unreachable!()).unwrap(),
        as_new("users/u/books/b")
    );
    assert_eq!(
        create("shelves/s", "").into_resource(|| "made".into()).unwrap().name,
        "shelves/s/books/made"
    );

    let shelf = Shelf { name: "x".into(), theme: "t".into(), etag: "x".into() };
    let created = CreateShelfRequest { shelf: Some(shelf), shelf_id: "s".into() }
        .into_resource(String::new)
        .unwrap();
    assert_eq!(created, Shelf { name: "shelves/s".into(), theme: "t".into(), etag: String::new() });
    assert_eq!(
        CreateShelfRequest::default().into_resource(|| "s".into()).unwrap().name,
        "shelves/s"
    );
}

#[test]
fn create_blames_the_parent_the_id_or_the_resource() {
    for (parent, id, field) in [
        ("", "b", "parent"),
        ("racks/r", "b", "parent"),
        ("shelves/-", "b", "parent"),
        ("shelves/s", "-", "book_id"),
        ("shelves/s", "a/b", "book_id"),
        ("shelves/s", "..", "book_id"),
        ("shelves/s", &"x".repeat(9000), "book_id"),
    ] {
        assert_eq!(blamed(create(parent, id).into_resource(String::new)), [field], "{parent} {id}");
    }
    let untitled = CreateBookRequest { book: Some(Book::default()), ..create("shelves/s", "b") };
    assert_eq!(blamed(untitled.into_resource(String::new)), ["book.title"]);
}

#[test]
fn an_input_only_id_is_not_echoed() {
    let error = invalid(
        CreateShelfRequest { shelf: None, shelf_id: "hunter2/x".into() }.into_resource(String::new),
    );
    assert_eq!(
        (error.reason(), error.violations()[0].field()),
        ("INVALID_RESOURCE_ID", "shelf_id")
    );
    assert!(!format!("{error:?}").contains("hunter2"), "{error:?}");
}

#[test]
fn update_says_whether_it_changed_and_then_clears_the_etag() {
    let mut book = stored();
    assert!(!update(&["rating", "create_time"], |b| b.rating = 4).apply_update(&mut book).unwrap());
    assert_eq!(book, stored());
    assert!(update(&["rating"], |b| b.rating = 5).apply_update(&mut book).unwrap());
    assert_eq!(book, with(stored(), |b| (b.rating, b.etag) = (5, String::new())));
}

#[test]
fn an_empty_mask_means_the_populated_fields_unless_told_to_replace() {
    let fill = |b: &mut Book| (b.title, b.author) = ("T".into(), Some(author("F.", "", false)));
    for update_mask in [None, paths(&[]), paths(&[""])] {
        let request = UpdateBookRequest { update_mask, ..update(&[], fill) };
        assert_eq!(
            request.effective_mask(EmptyMask::Populated).unwrap(),
            mask!(Book: title, author.given_name)
        );
        assert_eq!(request.effective_mask(EmptyMask::Replace).unwrap(), Mask::all());

        let (mut merged, mut replaced) = (stored(), stored());
        request.apply_update(&mut merged).unwrap();
        request.apply_update_with(&mut replaced, EmptyMask::Replace).unwrap();
        assert_eq!((merged.rating, merged.author), (4, Some(author("F.", "Herbert", true))));
        assert_eq!((replaced.rating, replaced.author), (0, Some(author("F.", "", true))));
    }
    assert_eq!(
        blamed(update(&[], |_| {}).apply_update_with(&mut stored(), EmptyMask::Replace)),
        ["book.title"]
    );
    assert_eq!(
        update(&["rating"], fill).effective_mask(EmptyMask::Replace).unwrap(),
        mask!(Book: rating)
    );
    assert_eq!(blamed(update(&["x"], fill).effective_mask(EmptyMask::Replace)), ["update_mask"]);
}

#[test]
fn a_refused_update_blames_its_field_and_changes_nothing() {
    assert_eq!(
        blamed(refused(&update(&["rating"], |b| b.name = "shelves/s/books/other".into()))),
        ["book.name"]
    );
    assert_eq!(
        blamed(refused(&update(&["rating", "isbn"], |b| b.isbn = "1".into()))),
        ["book.isbn"]
    );
    assert_eq!(blamed(refused(&update(&["rating", "title"], |_| {}))), ["book.title"]);
    assert_eq!(
        blamed(refused(&update(&["rating", "editors.*.given_name"], |_| {}))),
        ["book.editors"]
    );
    assert_says(
        refused(&update(&["rating", "titel"], |_| {})),
        "update_mask: invalid path \"titel\"",
    );
}

#[test]
fn a_stale_etag_aborts_whatever_the_mask() {
    let error = refused(&update(&["rating"], |b| b.etag = "\"v0\"".into())).unwrap_err();
    assert_eq!((error.code(), error.reason()), (Code::Aborted, "ETAG_MISMATCH"));

    let (fresh, mut book) = (update(&["rating"], |b| b.etag = stored().etag), stored());
    fresh.check_etag(&book).unwrap();
    assert!(fresh.apply_update(&mut book).unwrap());
    assert_eq!(fresh.apply_update(&mut book).unwrap_err().code(), Code::Aborted);
}

#[test]
fn any_request_with_an_etag_can_check_it() {
    let delete = |etag: &str| {
        DeleteBookRequest { name: NAME.into(), etag: etag.into() }.check_etag(&stored())
    };
    assert!(delete("").is_ok() && delete("\"v1\"").is_ok());
    assert_eq!(delete("v1").unwrap_err().code(), Code::Aborted);
    let custom = LendBookRequest { etag: "x".into(), ..LendBookRequest::default() };
    assert_eq!(custom.check_etag(&stored()).unwrap_err().code(), Code::Aborted);
}

#[test]
fn a_missing_resource_is_created_only_with_allow_missing() {
    let request = |book| UpdateBookRequest {
        book: Some(book),
        update_mask: paths(&["nonsense"]),
        allow_missing: true,
    };
    assert_eq!(request(stored()).into_missing_resource().unwrap(), as_new(NAME));
    let error = UpdateBookRequest { allow_missing: false, ..request(stored()) }
        .into_missing_resource()
        .unwrap_err();
    assert_eq!((error.code(), error.domain()), (Code::NotFound, "library.example.com"));

    assert_eq!(
        blamed(request(with(stored(), |b| b.title.clear())).into_missing_resource()),
        ["book.title"]
    );
    for name in ["", "shelves/s", "shelves/-/books/b"] {
        assert_eq!(
            blamed(request(with(stored(), |b| b.name = name.into())).into_missing_resource()),
            ["book.name"]
        );
    }
}

#[test]
fn from_diff_builds_the_request_that_makes_the_change() {
    assert_eq!(
        UpdateBookRequest::from_diff(&stored(), with(stored(), |b| b.create_time = None)),
        None
    );

    let new = with(stored(), |b| {
        (b.name, b.etag, b.rating, b.tags) = (String::new(), String::new(), 0, vec![]);
    });
    let request = UpdateBookRequest::from_diff(&stored(), new.clone()).unwrap();
    assert_eq!(request.update_mask, paths(&["rating", "tags"]));
    assert_eq!(request.book.as_ref().unwrap().etag, stored().etag);
    let mut book = stored();
    assert!(request.apply_update(&mut book).unwrap());
    assert_eq!(book, with(new, |b| b.name = NAME.into()));
}

#[test]
fn an_etag_depends_on_the_contents_alone() {
    let base = with(stored(), |b| {
        (b.contract, b.labels) =
            (Some(contract("p")), (0..40).map(|n| (n.to_string(), "v".into())).collect());
    });
    let etag = base.compute_etag();
    assert!(etag.starts_with('"') && etag.ends_with('"'));
    let same = with(base.clone(), |b| {
        (b.etag, b.secret, b.price) = (etag.clone(), "other".into(), -0.0);
        b.contract = Some(Contract { password: "x".into(), ..contract("p") });
        b.labels = (0..40).rev().map(|n| (n.to_string(), "v".into())).collect();
    });
    assert_eq!(same.compute_etag(), etag);

    let changes: [fn(&mut Book); 7] = [
        |b| b.name.push('x'),
        |b| b.pages = Some(0),
        |b| b.create_time = None,
        |b| b.tags.reverse(),
        |b| b.tags = vec!["scifidesert".into(), String::new()],
        |b| b.labels = map([("0", "v")]),
        |b| b.editors[1].verified = true,
    ];
    for change in changes {
        assert_ne!(with(base.clone(), change).compute_etag(), etag);
    }
}
