//! The errors of a store's rules.

use prost_aip::__private::shorten_input;
use prost_aip::{Code, Message, store};

use crate::error::Error;
use crate::table::write::refusal;

pub(super) fn missing<R: Message>(name: &str) -> Error {
    prost_aip::Error::missing(name).with_domain(store::domain::<R>()).into()
}

pub(super) fn deleted_ancestor(name: &str) -> Error {
    let message = format!("{:?} is deleted, so nothing under it can change", shorten_input(name));
    let error = prost_aip::Error::new(Code::FailedPrecondition, "ANCESTOR_DELETED", message);
    error.with_metadata("name", name).into()
}

pub(super) fn missing_target(field: &str, target: &str) -> Error {
    let message = format!("{:?} does not exist", shorten_input(target));
    let error = prost_aip::Error::new(Code::FailedPrecondition, "REFERENCE_NOT_FOUND", message);
    error.with_metadata("name", target).with_field(field).into()
}

pub(super) fn referenced<R: Message>(name: &str) -> Error {
    let state = "cannot be removed while another resource refers to it, or to one under it";
    refusal::<R>(Code::FailedPrecondition, "RESOURCE_REFERENCED", name, state)
}

/// For a taken name too, so that it says no more than AIP-133 asks.
pub(super) fn denied<R: Message>(name: &str) -> Error {
    let state = "cannot be written by this caller";
    refusal::<R>(Code::PermissionDenied, "WRITE_DENIED", name, state)
}

pub(super) fn unwritable<R: Message>(path: &str) -> Error {
    let message = "this caller cannot write it";
    let error = prost_aip::Error::new(Code::PermissionDenied, "FIELD_NOT_WRITABLE", message);
    error.with_field(shorten_input(path)).with_domain(store::domain::<R>()).into()
}

pub(super) fn hidden_children<R: Message>(name: &str) -> Error {
    let state = "has resources under it that this caller cannot delete";
    refusal::<R>(Code::PermissionDenied, "WRITE_DENIED", name, state)
}

/// The attempt is made again.
pub(super) fn overtaken<R: Message>(name: &str) -> Error {
    refusal::<R>(Code::Aborted, "CONCURRENT_CHANGE", name, "was changed by another request")
}

/// The server's code has asked for what cannot be done.
pub(super) fn misuse(cause: impl Into<String>) -> Error {
    let message = "the server's own code went wrong";
    Error::hiding(Code::Internal, "INVALID_WORK", message, cause.into())
}
