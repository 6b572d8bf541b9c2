//! AIP-122's rule for the ids that users choose.

use super::build::REASON;
use crate::error::Error;
use crate::error::text::echo;

/// Checks an id that a user chose against AIP-122.
///
/// The id must start with a lower-case letter, and hold only lower-case letters, digits and hyphens. It
/// must not end with a hyphen, and may have at most 63 characters. Name types do not ask this of ids,
/// because many real ids break the rule.
///
/// It knows no field or domain. For a request's id, call
/// [`CreateRequest::validate_id`](crate::CreateRequest::validate_id), whose error has both.
///
/// ```
/// use prost_aip::validate_resource_id;
///
/// assert!(validate_resource_id("dune-2").is_ok());
/// let error = validate_resource_id("Dune").unwrap_err();
/// assert_eq!(error.to_string(), r#"the id "Dune" must start with a lower-case letter"#);
/// ```
///
/// # Errors
///
/// `INVALID_ARGUMENT` that says which part of the rule the id breaks.
pub fn validate_resource_id(id: &str) -> Result<(), Error> {
    let rule = if !id.starts_with(|first: char| first.is_ascii_lowercase()) {
        "start with a lower-case letter"
    } else if id.len() > 63 {
        "have at most 63 characters"
    } else if !id.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-')) {
        "hold only lower-case letters, digits and hyphens"
    } else if id.ends_with('-') {
        "not end with a hyphen"
    } else {
        return Ok(());
    };
    Err(Error::invalid(REASON, format!("the id {} must {rule}", echo(id))).with_metadata("id", id))
}
