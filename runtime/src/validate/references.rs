//! Checks that resource references parse.

use std::borrow::Cow;

use super::violations::Violations;
use crate::error::Error;
use crate::error::trail::Trail;
use crate::mask::{Branches, Scope, Tree};
use crate::message::flag::{self, Flags};
use crate::message::open::deeper;
use crate::message::table::{Field, MessageTable};
use crate::message::{Fields, Value};
use crate::name::NameSpec;

/// Those in the request's own fields.
pub(crate) fn references(request: &dyn Fields, table: &MessageTable) -> Result<(), Error> {
    Violations::collect(table.domain, |violations| {
        for &(number, spec) in table.references {
            let Some(field) = table.numbered(number) else { continue };
            let trail = &Trail::Field(&Trail::Root, field);
            violations.each_element(request.get(field), trail, |violations, _, name, trail| {
                check_name(violations, spec, name.as_str(), trail);
            });
        }
    })
}

/// Those at any depth that the request would write.
pub(crate) fn nested_references(request: &dyn Fields, table: &MessageTable) -> Result<(), Error> {
    let owner = Owner { message: request, table, trail: &Trail::Root, depth: 0 };
    Violations::collect(table.domain, |violations| owner.check(violations, Scope::WHOLE, 0))
}

fn check_name(violations: &mut Violations, spec: &NameSpec, name: &str, trail: &Trail<'_>) {
    if !name.is_empty() && !violations.is_full() && !spec.matches(name) {
        violations.report_error(trail, &spec.mismatch(name, trail.is_secret()));
    }
}

/// The message whose fields are being checked.
struct Owner<'a> {
    message: &'a dyn Fields,
    table: &'a MessageTable,
    trail: &'a Trail<'a>,
    depth: u32,
}

impl Owner<'_> {
    fn check(&self, violations: &mut Violations, scope: Scope<'_, '_>, skip: Flags) {
        for field in self.table.fields {
            let room = &mut Branches::new();
            let scope = scope.field(field, room);
            if field.is(flag::OUTPUT_ONLY | skip) || scope.is_empty() || !self.message.has(field) {
                continue;
            }
            match field.table().filter(|_| field.is(flag::PATCH)) {
                Some(table) if scope.is_whole() => self.check_patch(violations, field, table),
                _ => self.check_field(violations, field, scope),
            }
        }
    }

    fn check_patch(
        &self,
        violations: &mut Violations,
        field: &'static Field,
        table: &'static MessageTable,
    ) {
        let mut mask = Tree::on_stack();
        if let Some(mask_field) = self.table.find(flag::UPDATE_MASK)
            && let Err(error) = mask.read_field(self.message.get(mask_field), table, Cow::Borrowed)
        {
            return violations.report_error(&Trail::Field(self.trail, mask_field), &error);
        }
        // Whatever an empty mask means, it covers every reference that is not empty.
        let root = mask.root();
        let scope = if mask.is_empty() { Scope::WHOLE } else { Scope::of(&root) };
        let trail = &Trail::Field(self.trail, field);
        violations.each_element(self.message.get(field), trail, |violations, _, patch, trail| {
            self.check_message(violations, field, patch, scope, trail);
        });
    }

    fn check_field(
        &self,
        violations: &mut Violations,
        field: &'static Field,
        scope: Scope<'_, '_>,
    ) {
        let spec = self.table.references.iter().find(|(number, _)| *number == field.number);
        if spec.is_none() && field.table().is_none_or(|table| table.well_known.is_some()) {
            return;
        }
        let trail = &Trail::Field(self.trail, field);
        violations.each_element(self.message.get(field), trail, |violations, key, value, trail| {
            let room = &mut Branches::new();
            let scope = match key {
                Some(key) => scope.entry(key, room),
                None if field.is_single() => scope,
                None => scope.element(room),
            };
            match spec {
                _ if scope.is_empty() => {}
                Some((_, spec)) => check_name(violations, spec, value.as_str(), trail),
                None => self.check_message(violations, field, value, scope, trail),
            }
        });
    }

    fn check_message(
        &self,
        violations: &mut Violations,
        field: &Field,
        value: Value<'_>,
        scope: Scope<'_, '_>,
        trail: &Trail<'_>,
    ) {
        let Some(table) = field.table() else { return };
        let skip = if field.is(flag::CREATED | flag::PATCH) { flag::NAME } else { 0 };
        match deeper(self.depth) {
            Ok(depth) => Owner { message: &*value.open_or_absent(table), table, trail, depth }
                .check(violations, scope, skip),
            Err(too_deep) => violations.report_error(trail, &too_deep),
        }
    }
}
