//! The walk that finds violations. It allocates only once it has found one.

use std::borrow::Cow;

use crate::error::trail::Trail;
use crate::error::{Error, Violation};
use crate::mask;
use crate::mask::{Branch, Step, Tree, has_writable, plain_message};
use crate::message::flag::{self, Flags};
use crate::message::open::deeper;
use crate::message::table::{Field, MessageTable, Shape, WellKnown};
use crate::message::{Fields, Key, Value, format};

pub(super) const MAX_VIOLATIONS: usize = 100;

/// What an update mask that is absent or empty means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EmptyMask {
    /// The fields that are set in the patch, as AIP-134 has it.
    #[default]
    Populated,
    /// Every field, like `*`.
    Replace,
}

/// The value to check. After an update, `sent` is what the patch had in the same place.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub value: Value<'a>,
    pub sent: Option<Value<'a>>,
}

impl<'a> Subject<'a> {
    pub fn alone(value: Value<'a>) -> Self {
        Self { value, sent: None }
    }

    fn map(self, inside: impl Fn(Value<'a>) -> Value<'a>) -> Self {
        Self { value: inside(self.value), sent: self.sent.map(inside) }
    }

    /// Whether the patch cleared it, so that it can be there only for its protected fields.
    fn was_cleared(self) -> bool {
        self.sent.is_some_and(Value::is_unset)
    }
}

/// Which of a value's insides to check.
#[derive(Clone, Copy)]
pub(super) enum Scope<'t> {
    All,
    /// What `Mask::populated` would name.
    Populated,
    Under(Branch<'t>),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    pub depth: u32,
    /// Fields to pass over in this message, but not deeper.
    pub skip: Flags,
    /// `skip` for the resource that this request creates.
    pub skip_in_created: Flags,
    pub empty_mask: EmptyMask,
    pub is_creating: bool,
    /// In a patch, where the stored message may keep what is left out.
    pub is_patching: bool,
    pub has_batch_parent: bool,
}

#[derive(Default)]
pub(super) struct Walk {
    violations: Vec<Violation>,
    /// The reason that they share, else a general one.
    reason: &'static str,
}

impl Walk {
    pub fn run(
        table: &'static MessageTable,
        subject: Subject<'_>,
        scope: Scope<'_>,
        trail: &Trail<'_>,
        context: Context,
    ) -> Result<(), Error> {
        let mut walk = Self::default();
        walk.message(table, subject, scope, trail, context);
        if walk.violations.is_empty() {
            return Ok(());
        }
        Err(Error::from_violations(walk.reason, walk.violations).in_domain(table.domain))
    }

    #[cold]
    fn report(&mut self, trail: &Trail<'_>, reason: &'static str, description: &str) {
        if self.violations.len() < MAX_VIOLATIONS {
            self.reason = if self.violations.is_empty() || self.reason == reason {
                reason
            } else {
                "INVALID_FIELDS"
            };
            self.violations.push(Violation::new(trail.path(), description));
        }
    }

    fn report_missing(&mut self, trail: &Trail<'_>) {
        self.report(trail, "REQUIRED_FIELD_MISSING", "it is required");
    }

    fn message(
        &mut self,
        table: &'static MessageTable,
        subject: Subject<'_>,
        scope: Scope<'_>,
        trail: &Trail<'_>,
        context: Context,
    ) {
        let scope = match scope {
            Scope::Under(branch) if branch.is_whole() => Scope::All,
            other => other,
        };
        let stays_for_protected = matches!(scope, Scope::All) && subject.was_cleared();
        if !table.holds(flag::CHECKED)
            || stays_for_protected
            || self.violations.len() == MAX_VIOLATIONS
        {
            return;
        }
        let Some(message) = subject.value.open(table) else { return };
        let Ok(depth) = deeper(context.depth) else {
            return self.report(trail, "MESSAGE_TOO_DEEP", "it is nested too deep to check");
        };
        let sent = subject.sent.map(|sent| sent.open(table));
        let owner =
            Owner { table, message: &*message, trail, context: Context { depth, ..context } };
        let mut visit = |field: &'static Field, scope| {
            if field.is_checked() && !field.is(flag::OUTPUT_ONLY | context.skip) {
                let sent = sent
                    .as_ref()
                    .map(|sent| sent.as_ref().map_or(Value::Unset, |sent| sent.get(field)));
                self.field(&owner, field, Subject { value: message.get(field), sent }, scope);
            }
        };
        match scope {
            Scope::Under(branch) => {
                branch.fields().for_each(|(field, inside)| visit(field, Scope::Under(inside)));
            }
            _ => table.fields.iter().for_each(|field| visit(field, scope)),
        }
    }

    fn field(
        &mut self,
        owner: &Owner<'_>,
        field: &'static Field,
        subject: Subject<'_>,
        scope: Scope<'_>,
    ) {
        let trail = &Trail::Field(owner.trail, field);
        if field.is(flag::REQUIRED) && owner.lacks(field, subject, scope) {
            self.report_missing(trail);
        }
        if !subject.value.fills(field.shape) {
            return;
        }
        let scope = match scope {
            Scope::Populated if !populates_inside(field, subject.value) => Scope::All,
            other => other,
        };
        let context = owner.context_inside(field, scope);
        match field.table() {
            Some(table) if field.is(flag::PATCH) && subject.sent.is_none() => {
                self.patches(owner, field, table, subject, context);
            }
            // After an update only `REQUIRED` counts: formats are the request's business.
            None if subject.sent.is_some() => {}
            _ => self.elements(field, subject, scope, trail, &mut |walk, element, scope, trail| {
                match field.table() {
                    Some(table) => walk.message(table, element, scope, trail, context),
                    None => walk.format(field, element.value.as_str(), trail),
                }
            }),
        }
    }

    fn format(&mut self, field: &Field, text: &str, trail: &Trail<'_>) {
        if field.is(flag::FORMAT) && !text.is_empty() && format::parse(text, field.flags).is_none()
        {
            self.report(trail, "INVALID_FIELD_FORMAT", format::describe(field.flags));
        }
    }

    /// Checks the resources in `field` under the update mask beside it.
    fn patches(
        &mut self,
        owner: &Owner<'_>,
        field: &Field,
        table: &'static MessageTable,
        subject: Subject<'_>,
        context: Context,
    ) {
        let mut mask = Tree::on_stack();
        let mut is_valid = true;
        if let Some(mask_field) = owner.table.find(flag::UPDATE_MASK)
            && let Err(error) = mask.read_field(owner.message.get(mask_field), table, Cow::Borrowed)
        {
            self.report(
                &Trail::Field(owner.trail, mask_field),
                error.static_reason(),
                &error.to_string(),
            );
            is_valid = false;
        }
        let scope = match owner.context.empty_mask {
            _ if !mask.is_empty() => Scope::Under(mask.root()),
            EmptyMask::Populated if !field.is(flag::REPLACES) => Scope::Populated,
            _ => Scope::All,
        };
        let name = table.find(flag::NAME).filter(|_| owner.table.find(flag::TARGET).is_none());
        let context = Context { skip: flag::IDENTITY, is_patching: true, ..context };
        self.elements(
            field,
            subject,
            Scope::All,
            &Trail::Field(owner.trail, field),
            &mut |walk, patch, _, trail| {
                if let Some(name) = name.filter(|name| {
                    patch.value.open(table).is_some_and(|patch| patch.get(name).is_zero())
                }) {
                    walk.report_missing(&Trail::Field(trail, name));
                }
                if is_valid {
                    walk.message(table, patch, scope, trail, context);
                }
            },
        );
    }

    /// Calls `visit` for each element of a list or map that is in scope, or for a single value.
    #[inline]
    fn elements(
        &mut self,
        field: &Field,
        subject: Subject<'_>,
        scope: Scope<'_>,
        trail: &Trail<'_>,
        visit: &mut impl FnMut(&mut Self, Subject<'_>, Scope<'_>, &Trail<'_>),
    ) {
        if field.is_single() {
            return visit(self, subject, scope, trail);
        }
        if field.table().is_none() && !field.is(flag::FORMAT) {
            return;
        }
        let Scope::Under(branch) = scope else {
            return self.every_element(subject, scope, trail, visit);
        };
        if branch.is_whole() {
            return self.every_element(subject, Scope::All, trail, visit);
        }
        for child in branch.children() {
            match child.step() {
                Step::Key(key) => visit(
                    self,
                    subject.map(|map| map.entry(key)),
                    Scope::Under(child),
                    &Trail::Key(trail, key),
                ),
                _ => self.every_element(subject, Scope::Under(child), trail, visit),
            }
        }
    }

    fn every_element(
        &mut self,
        subject: Subject<'_>,
        scope: Scope<'_>,
        trail: &Trail<'_>,
        visit: &mut impl FnMut(&mut Self, Subject<'_>, Scope<'_>, &Trail<'_>),
    ) {
        let Value::Map(map) = subject.value else {
            for index in 0..subject.value.count() {
                visit(
                    self,
                    subject.map(|list| list.element(index)),
                    scope,
                    &Trail::Index(trail, index),
                );
            }
            return;
        };
        let mut visit_entry = |walk: &mut Self, key: &Key<'_>, value| {
            let entry = Subject { value, sent: subject.sent.map(|sent| sent.entry(key)) };
            visit(walk, entry, scope, &Trail::Key(trail, key));
        };
        // Violations come in key order, but sorting allocates: do it only if there is one.
        if !self.has_failed() {
            let is_valid = map.all(&mut |key, value| {
                visit_entry(self, &key, value);
                !self.has_failed()
            });
            if is_valid {
                return;
            }
            self.violations.clear();
        }
        for (key, value) in map.sorted_entries() {
            visit_entry(self, &key, value);
        }
    }

    fn has_failed(&self) -> bool {
        !self.reason.is_empty()
    }
}

/// Whether `Mask::populated` names the leaves inside `field` rather than all of it.
fn populates_inside(field: &Field, value: Value<'_>) -> bool {
    plain_message(field).is_some_and(|table| {
        !field.in_oneof() || value.open(table).is_some_and(|inside| has_writable(&*inside, table))
    })
}

/// The message whose fields are being checked.
struct Owner<'a> {
    table: &'static MessageTable,
    message: &'a dyn Fields,
    trail: &'a Trail<'a>,
    context: Context,
}

impl Owner<'_> {
    /// Whether the `REQUIRED` field `field` is empty without an excuse.
    #[inline]
    fn lacks(&self, field: &Field, subject: Subject<'_>, scope: Scope<'_>) -> bool {
        let is_mask = field.is(flag::UPDATE_MASK | flag::READ_MASK)
            || (field.is_single() && field.well_known() == Some(WellKnown::FieldMask));
        let is_empty =
            !subject.value.fills(field.shape) || (is_mask && mask::is_blank(subject.value));
        let may_stay = matches!(scope, Scope::All) && field.is(flag::STICKY);
        let is_missing = match scope {
            Scope::Populated => false,
            // A path through it can still remove a map's last key.
            Scope::Under(branch) if !branch.is_whole() => {
                is_empty && subject.sent.is_some() && matches!(field.shape, Shape::Map(_))
            }
            _ if may_stay => is_empty && !self.context.is_patching,
            _ => is_empty || subject.was_cleared(),
        };
        is_missing && !self.excuses(field)
    }

    fn excuses(&self, field: &Field) -> bool {
        (self.context.is_creating && field.is(flag::IDENTIFIER))
            || (self.context.has_batch_parent && field.is(flag::PARENT))
            || self
                .table
                .members(field.oneof)
                .any(|member| member.number != field.number && self.message.has(member))
    }

    #[inline]
    fn context_inside(&self, field: &Field, scope: Scope<'_>) -> Context {
        let outer = self.context;
        let is_new_list = matches!(field.shape, Shape::List)
            && !matches!(scope, Scope::Under(branch) if !branch.is_whole());
        let gives_parent = || {
            field.table().is_some_and(|inner| inner.find(flag::PARENT).is_some())
                && self.table.find(flag::PARENT).is_some_and(|parent| self.message.has(parent))
        };
        Context {
            depth: outer.depth,
            skip: if field.is(flag::CREATED) { outer.skip_in_created } else { 0 },
            is_creating: outer.is_creating || field.is(flag::CREATED),
            is_patching: outer.is_patching && !is_new_list,
            has_batch_parent: outer.has_batch_parent || (!field.is_single() && gives_parent()),
            ..Context::default()
        }
    }
}
