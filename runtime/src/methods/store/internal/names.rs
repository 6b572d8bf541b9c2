//! The names that a store acts on.

use crate::error::Error;
use crate::error::text::echo;
use crate::message::role::set_role;
use crate::message::{Message, Value, flag};
use crate::methods::names::{TargetRequest, target};
use crate::methods::store::resources::{required_spec, spec};
use crate::name::{NameSpec, ResourceName, validate_resource_id};

/// The text of each pattern of an `R`, and how many of its segments are the parent's.
pub fn patterns<R: Message>() -> impl Iterator<Item = (&'static str, usize)> {
    let patterns = spec::<R>().map_or(&[][..], |spec| spec.patterns);
    patterns.iter().map(|pattern| (pattern.text, pattern.parent_segments))
}

/// Checks that `name` is that of one `R`.
pub fn check_name<R: Message>(name: &str) -> Result<(), Error> {
    let spec = required_spec::<R>()?;
    if spec.matches(name) { check_single(spec, name) } else { Err(spec.mismatch(name, false)) }
}

/// The name that `request` acts on, which parses and has no wildcard.
pub fn target_of<Q: TargetRequest>(request: &Q) -> Result<&str, Error> {
    let target = target(request);
    target.parse::<Q::Name>()?;
    check_single(Q::Name::SPEC, target.text).map_err(|error| target.blame(error))?;
    Ok(target.text)
}

fn check_single(spec: &'static NameSpec, name: &str) -> Result<(), Error> {
    if !spec.has_wildcard(name) {
        return Ok(());
    }
    let message = format!("{} has the wildcard \"-\", so it names no one resource", echo(name));
    Err(Error::invalid("INVALID_RESOURCE_NAME", message).in_domain(spec.service))
}

/// Checks against AIP-122 the id that an Update with `allow_missing` would create.
pub fn check_upserted_id<Q: Message>(request: &Q) -> Result<(), Error> {
    let target = target(request);
    validate_resource_id(target.text.rsplit('/').next().unwrap_or_default())
        .map_err(|error| target.blame(error).in_domain(Q::TABLE.domain))
}

/// Whether `name` is that of an `R` and ends in no id (AIP-156).
#[must_use]
pub fn is_singleton<R: Message>(name: &str) -> bool {
    let patterns = spec::<R>().map_or(&[][..], |spec| spec.patterns);
    let pattern = patterns.iter().find(|pattern| pattern.text != "*" && pattern.matches(name));
    pattern.is_some_and(|pattern| !pattern.tail.is_empty())
}

/// An `R` with only its name.
#[must_use]
pub fn blank<R: Message>(name: &str) -> R {
    let mut resource = R::default();
    set_role(&mut resource, flag::NAME, Value::Str(name));
    resource
}
