//! `Error` as a `tonic::Status` and as an `io::Error`.

use conformance::books::v1::{BookName, CreateBookRequest};
use prost_aip::prelude::*;
use prost_aip::{Code, Error};
use tonic::Status;
use tonic_types::StatusExt;

use crate::samples::{NAME, book, contract, invalid};

/// As HTTP/2 counts them: each name and value, and 32 more.
fn trailer_size(status: &Status) -> usize {
    let mut headers = tonic::codegen::http::HeaderMap::new();
    status.add_header(&mut headers).unwrap();
    headers.iter().map(|(name, value)| name.as_str().len() + value.len() + 32).sum()
}

#[test]
fn a_status_has_error_info_and_the_violations() {
    let status = Status::from(invalid(CreateBookRequest::default().validate_request()));
    assert_eq!(
        (status.code(), status.message()),
        (tonic::Code::InvalidArgument, "parent: it is required; book: it is required")
    );
    let info = status.get_details_error_info().unwrap();
    assert_eq!(
        (&*info.reason, &*info.domain, &*info.metadata["field"]),
        ("REQUIRED_FIELD_MISSING", "library.example.com", "parent")
    );
    let violations = status.get_details_bad_request().unwrap().field_violations;
    assert_eq!(
        violations.iter().map(|violation| &*violation.field).collect::<Vec<_>>(),
        ["parent", "book"]
    );
}

#[test]
fn a_server_makes_its_own_errors() {
    let name = BookName::parse(NAME).unwrap();
    let status = Status::from(Error::not_found(&name));
    assert_eq!(status.code(), tonic::Code::NotFound);
    assert_eq!(status.get_details_error_info().unwrap().metadata["name"], NAME);
    assert!(status.get_details_bad_request().is_none());
    assert_eq!(Error::already_exists(&name).code(), Code::AlreadyExists);

    let own = Error::new(Code::FailedPrecondition, "ON_LOAN", "it is out")
        .with_domain("example.com")
        .with_field("name");
    let status = Status::from(own);
    assert_eq!(
        (status.code(), status.message()),
        (tonic::Code::FailedPrecondition, "name: it is out")
    );
    assert_eq!(status.get_details_error_info().unwrap().domain, "example.com");
}

#[test]
fn echoed_input_is_escaped() {
    let message = invalid(BookName::parse("a\r\nb\u{1b}\u{202e}")).to_string();
    assert!(message.starts_with(r#""a\r\nb\u{1b}\u{202e}""#), "{message}");
}

#[test]
fn a_status_always_fits_in_8_kib_of_trailers() {
    let mut errors = Vec::new();
    for text in ["x", "é", "\u{1}", "%", "\u{10ffff}", " "] {
        let long = text.repeat(50_000);
        let licences =
            (0..500).map(|index| (format!("{index}{long}"), contract(""))).take(120).collect();
        let request = CreateBookRequest {
            book: Some(book(|b| b.licences = licences)),
            ..CreateBookRequest::default()
        };
        errors.extend([
            invalid(request.validate_request()),
            invalid(BookName::parse(&long)).with_field(&long),
        ]);
        let mut own = Error::new(Code::Internal, "R", &long).with_domain(&long).with_field(&long);
        for key in [
            "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o", "p", "q",
            "r", "s", "t",
        ] {
            own = own.with_metadata(key, &long);
        }
        errors.push(own);
    }
    for error in errors {
        let status = Status::from(error);
        assert!(trailer_size(&status) <= 8192, "{}", trailer_size(&status));
        assert!(!status.get_details_bad_request().unwrap().field_violations.is_empty());
    }
}

#[test]
fn a_hundred_usual_violations_all_fit() {
    let request = CreateBookRequest {
        book: Some(book(|b| b.drafts = vec![contract(""); 200])),
        ..CreateBookRequest::default()
    };
    let status = Status::from(invalid(request.validate_request()));
    assert_eq!(status.get_details_bad_request().unwrap().field_violations.len(), 100);
}

#[test]
fn an_io_error_keeps_the_error() {
    let error = invalid(BookName::parse("x"));
    let io = std::io::Error::from(error.clone());
    assert_eq!(io.kind(), std::io::ErrorKind::InvalidInput);
    assert_eq!(io.downcast::<Error>().unwrap(), error);
}
