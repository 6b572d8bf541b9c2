//! Checks `REQUIRED` fields, formats and references (AIP-202, AIP-203).
//!
//! `walk` finds the violations. `rule` and `patch` are quick checks that can only spare it the work.

mod patch;
pub mod rule;
mod walk;

pub use walk::EmptyMask;
use walk::{Context, MAX_VIOLATIONS, Scope, Subject, Walk};

use crate::error::trail::Trail;
use crate::error::{Error, Violation};
use crate::mask::Branch;
use crate::message::flag;
use crate::message::table::MessageTable;
use crate::message::{Fields, Value};

pub(crate) fn request(
    request: &dyn Fields,
    table: &'static MessageTable,
    empty_mask: EmptyMask,
) -> Result<(), Error> {
    if patch::is_plainly_valid_update(request, table) {
        return Ok(());
    }
    let context = Context { empty_mask, ..Context::default() };
    Walk::run(table, Subject::alone(Value::Message(request)), Scope::All, &Trail::Root, context)
}

/// Checks a resource that is about to be created from a patch.
pub(crate) fn created(
    resource: &dyn Fields,
    table: &'static MessageTable,
    trail: &Trail<'_>,
) -> Result<(), Error> {
    let context = Context { is_creating: true, skip: flag::IDENTITY, ..Context::default() };
    Walk::run(table, Subject::alone(Value::Message(resource)), Scope::All, trail, context)
}

/// Checks a Create request whose resource will get its name and etag from the server.
pub(crate) fn create_request(
    request: &dyn Fields,
    table: &'static MessageTable,
) -> Result<(), Error> {
    let context = Context { skip_in_created: flag::IDENTITY, ..Context::default() };
    Walk::run(table, Subject::alone(Value::Message(request)), Scope::All, &Trail::Root, context)
}

/// Checks that an update left nothing `REQUIRED` under its mask empty.
pub(crate) fn updated(
    mask: Branch<'_>,
    after: &dyn Fields,
    patch: &dyn Fields,
    table: &'static MessageTable,
    trail: &Trail<'_>,
) -> Result<(), Error> {
    let subject = Subject { value: Value::Message(after), sent: Some(Value::Message(patch)) };
    let context = Context { skip: flag::IDENTITY, ..Context::default() };
    Walk::run(table, subject, Scope::Under(mask), trail, context)
}

pub(crate) fn references(request: &dyn Fields, table: &MessageTable) -> Result<(), Error> {
    let mut violations = Vec::new();
    for &(number, spec) in table.references {
        let Some(field) = table.numbered(number) else { continue };
        let trail = Trail::Field(&Trail::Root, field);
        let mut check = |text: &str, trail: &Trail<'_>| {
            if !text.is_empty() && violations.len() < MAX_VIOLATIONS && !spec.matches(text) {
                violations.push(Violation::new(
                    trail.path(),
                    spec.mismatch(text, field.is(flag::INPUT_ONLY)).to_string(),
                ));
            }
        };
        match request.get(field) {
            Value::List(list) => (0..list.count()).for_each(|index| {
                check(list.element(index).as_str(), &Trail::Index(&trail, index));
            }),
            single => check(single.as_str(), &trail),
        }
    }
    if violations.is_empty() {
        return Ok(());
    }
    Err(Error::from_violations("INVALID_RESOURCE_NAME", violations).in_domain(table.domain))
}
