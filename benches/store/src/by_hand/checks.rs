//! Validates names, ids and issues.

use prost::Message;
use tonic::Status;

use crate::api::Issue;

const MAX_ISSUE_BYTES: usize = 1 << 20;

pub fn require(holds: bool, rule: &str) -> Result<(), Status> {
    if holds { Ok(()) } else { Err(Status::invalid_argument(rule)) }
}

/// The ids in `name`, which must have exactly these `collections`.
pub fn ids<'n, const N: usize>(
    name: &'n str,
    collections: [&str; N],
) -> Result<[&'n str; N], Status> {
    let (mut segments, mut ids) = (name.split('/'), [""; N]);
    for (id, collection) in ids.iter_mut().zip(collections) {
        require(segments.next() == Some(collection), "the name has another pattern")?;
        *id = segments.next().unwrap_or_default();
        require(!id.is_empty() && !id.contains(char::is_control), "the name has a bad id")?;
    }
    require(segments.next().is_none(), "the name has another pattern")?;
    Ok(ids)
}

pub fn target<const N: usize>(name: &str, collections: [&str; N]) -> Result<(), Status> {
    require(!ids(name, collections)?.contains(&"-"), "`-` is no target")
}

/// Checks an issue's name, and gives its project's.
pub fn project_of(name: &str) -> Result<&str, Status> {
    target(name, ["orgs", "projects", "issues"])?;
    Ok(name.rsplitn(3, '/').last().unwrap_or_default())
}

/// AIP-122.
pub fn new_id(id: &str) -> Result<(), Status> {
    let is_allowed = |it: u8| it.is_ascii_lowercase() || it.is_ascii_digit() || it == b'-';
    let has_good_ends = id.starts_with(|it: char| it.is_ascii_lowercase()) && !id.ends_with('-');
    require(id.len() <= 63 && has_good_ends && id.bytes().all(is_allowed), "the id is not valid")
}

pub fn issue(issue: &Issue) -> Result<(), Status> {
    require(!issue.title.is_empty(), "`title` is required")?;
    require(issue.encoded_len() <= MAX_ISSUE_BYTES, "the issue is too large")
}
