//! `validate_request` on valid requests.

use std::hint::black_box;

use prost_aip::prelude::*;
use prost_types::FieldMask;

use crate::api::{Author, CreateBookRequest, UpdateBookRequest};
use crate::book;
use crate::masks::{PATHS, lacks_required, parse_path};
use crate::report::Report;

fn require(is_there: bool, field: &'static str) -> Result<(), &'static str> {
    if is_there { Ok(()) } else { Err(field) }
}

fn check_create(request: &CreateBookRequest) -> Result<(), &'static str> {
    let is_named = |author: &Author| !author.family_name.is_empty();
    require(!request.parent.is_empty(), "parent")?;
    let book = request.book.as_ref().ok_or("book")?;
    require(!book.title.is_empty(), "book.title")?;
    require(book.author.as_ref().is_none_or(is_named), "book.author.family_name")?;
    require(book.editors.iter().all(is_named), "book.editors.family_name")
}

fn check_update(request: &UpdateBookRequest) -> Result<(), &'static str> {
    let book = request.book.as_ref().ok_or("book")?;
    require(!book.name.is_empty(), "book.name")?;
    let mut paths = request.update_mask.iter().flat_map(|mask| &mask.paths);
    paths.try_for_each(|path| {
        require(!lacks_required(&parse_path(path)?, book), "a field under the mask")
    })
}

pub fn measure(report: &mut Report) {
    let create = CreateBookRequest {
        parent: "shelves/fiction".into(),
        book: Some(book("Dune")),
        book_id: "dune".into(),
    };
    assert!(create.validate_request().is_ok() && check_create(&create).is_ok());
    let id = "validate a Create request";
    report.against_hand_written(
        id,
        3.0,
        || black_box(&create).validate_request().is_ok(),
        || check_create(black_box(&create)).is_ok(),
    );
    report.allocations(id, 0.0, || create.validate_request());

    let update = UpdateBookRequest {
        book: Some(book("Dune")),
        update_mask: Some(FieldMask { paths: PATHS.map(String::from).into() }),
    };
    assert!(update.validate_request().is_ok() && check_update(&update).is_ok());
    let id = "validate an Update request";
    report.against_hand_written(
        id,
        3.0,
        || black_box(&update).validate_request().is_ok(),
        || check_update(black_box(&update)).is_ok(),
    );
    report.allocations(id, 0.0, || update.validate_request());
}
