//! The walk that checks the `REQUIRED` fields and formats of a whole message.
#![expect(
    clippy::inline_always,
    reason = "most of it folds away for a request whose table is known"
)]

use super::violations::Violations;
use crate::error::Error;
use crate::error::trail::Trail;
use crate::mask::is_blank;
use crate::message::flag::{self, Flags};
use crate::message::open::deeper;
use crate::message::table::{Field, MessageTable, WellKnown};
use crate::message::{Fields, Value};

/// A field that holds patches, in the message that also has their mask.
pub(crate) struct Patch<'a> {
    pub request: &'a dyn Fields,
    pub table: &'static MessageTable,
    pub field: &'static Field,
    /// The way to `request`, and how many messages lie on it.
    pub trail: &'a Trail<'a>,
    pub depth: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// Only the update engine knows what a patch must hold.
    check_patch: &'a dyn Fn(&mut Violations, &Patch<'_>),
    depth: u32,
    /// Fields to pass over in this message, but not deeper.
    skip: Flags,
    /// `skip` for the resource that this request creates.
    skip_in_created: Flags,
    is_creating: bool,
    has_batch_parent: bool,
}

impl<'a> Context<'a> {
    #[inline]
    pub fn new(check_patch: &'a dyn Fn(&mut Violations, &Patch<'_>)) -> Self {
        Self {
            check_patch,
            depth: 0,
            skip: 0,
            skip_in_created: 0,
            is_creating: false,
            has_batch_parent: false,
        }
    }

    /// For a resource that will get its name and etag from the server.
    pub fn of_new_resource(self) -> Self {
        Self { is_creating: true, skip: flag::IDENTITY, ..self }
    }

    /// For an Update request that creates one.
    #[cfg(feature = "changes")]
    pub fn without_mask(self) -> Self {
        Self { skip: flag::UPDATE_MASK, ..self }
    }

    /// For the request that holds such a resource.
    pub fn of_create_request(self) -> Self {
        Self { skip_in_created: flag::IDENTITY, ..self }
    }
}

#[inline(always)]
pub(crate) fn check(
    message: &dyn Fields,
    table: &'static MessageTable,
    trail: &Trail<'_>,
    context: Context<'_>,
) -> Result<(), Error> {
    Violations::collect(
        table.domain,
        #[inline(always)]
        move |violations| Owner { message, table, trail, context }.check(violations),
    )
}

/// Whether `field` is a mask and `value` has no path, which `REQUIRED` does not accept.
#[inline]
pub(crate) fn is_blank_mask(field: &Field, value: &Value<'_>) -> bool {
    let is_mask = field.is(flag::MASKS)
        || (field.is_single() && field.well_known() == Some(WellKnown::FieldMask));
    is_mask && is_blank(*value)
}

/// The message whose fields are being checked.
struct Owner<'a> {
    message: &'a dyn Fields,
    table: &'static MessageTable,
    trail: &'a Trail<'a>,
    context: Context<'a>,
}

impl Owner<'_> {
    #[inline(always)]
    fn check(&self, violations: &mut Violations) {
        let Self { message, table, context, .. } = *self;
        for field in table.fields {
            if !field.is_checked() || field.is(flag::OUTPUT_ONLY | context.skip) {
                continue;
            }
            let (value, trail) = (&message.get(field), &Trail::Field(self.trail, field));
            let is_filled = value.fills(field.shape);
            if field.is(flag::REQUIRED)
                && (!is_filled || is_blank_mask(field, value))
                && !self.excuses(field)
            {
                violations.report_missing(trail);
            }
            if field.is(flag::PATCH) {
                let (trail, depth) = (self.trail, context.depth);
                (context.check_patch)(
                    violations,
                    &Patch { request: message, table, field, trail, depth },
                );
            } else if is_filled {
                self.check_inside(violations, field, value, trail);
            }
        }
    }

    #[inline(never)]
    fn check_inside(
        &self,
        violations: &mut Violations,
        field: &Field,
        value: &Value<'_>,
        trail: &Trail<'_>,
    ) {
        if field.is(flag::FORMAT) {
            violations.each_element(*value, trail, |violations, _, text, trail| {
                violations.check_format(field, text.as_str(), trail);
            });
        }
        let Some(table) = field.table_holding(flag::CHECKED) else { return };
        let context = self.context_inside(field, table);
        violations.each_element(*value, trail, |violations, _, element, trail| match &context {
            _ if violations.is_full() => {}
            Ok(context) => {
                let message = &*element.open_or_absent(table);
                Owner { message, table, trail, context: *context }.check(violations);
            }
            Err(too_deep) => violations.report_error(trail, too_deep),
        });
    }

    fn excuses(&self, field: &Field) -> bool {
        (self.context.is_creating && field.is(flag::IDENTIFIER))
            || (self.context.has_batch_parent && field.is(flag::PARENT))
            || self
                .table
                .members(field.oneof)
                .any(|member| member.number != field.number && self.message.has(member))
    }

    fn context_inside(&self, field: &Field, table: &MessageTable) -> Result<Context<'_>, Error> {
        let outer = self.context;
        let gives_parent = || {
            table.find(flag::PARENT).is_some()
                && self.table.find(flag::PARENT).is_some_and(|parent| self.message.has(parent))
        };
        Ok(Context {
            depth: deeper(outer.depth)?,
            skip: if field.is(flag::CREATED) { outer.skip_in_created } else { 0 },
            skip_in_created: 0,
            is_creating: outer.is_creating || field.is(flag::CREATED),
            has_batch_parent: outer.has_batch_parent || (!field.is_single() && gives_parent()),
            ..outer
        })
    }
}
