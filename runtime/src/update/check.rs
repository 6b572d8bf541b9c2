//! The rules of an update, for messages and their fields.
//!
//! Each step returns whether the update leaves something in its place.

use prost::bytes::Bytes;

use super::plan::{Plan, Slot, Write};
use super::site::{Basis, Duty, Inside, Owner, Rules, Site, is_left_out};
use crate::error::trail::Trail;
use crate::mask::{Branch, Branches, Scope, Writable, unwritable};
use crate::message::equality::Equality;
use crate::message::flag::Flags;
use crate::message::open::{Absent, decode, deeper, rebuild};
use crate::message::table::{Field, MAX_DEPTH, MessageTable, Shape, WellKnown};
use crate::message::{Fields, Value, Wire, flag};
use crate::validate::{Violations, is_blank_mask};

/// What the check has found so far.
pub(super) struct Check<'c, 'p> {
    pub plan: &'c mut Plan<'p>,
    pub violations: &'c mut Violations,
    /// How many places it has come to that the patch may write.
    pub leaves: usize,
    writable: Writable,
}

impl<'c, 'p> Check<'c, 'p> {
    #[inline]
    pub fn new(plan: &'c mut Plan<'p>, violations: &'c mut Violations) -> Self {
        Self { plan, violations, leaves: 0, writable: Writable::default() }
    }

    /// Without a stored message, it takes any field that the patch leaves alone to be filled.
    #[inline(always)]
    pub fn resource(
        &mut self,
        mask: Branch<'p>,
        table: &'static MessageTable,
        stored: Option<&dyn Fields>,
        sent: &'p dyn Fields,
        trail: &Trail<'_>,
    ) {
        let (stored, basis) = stored.map_or((sent, Basis::Unknown), |it| (it, Basis::Stored));
        let rules = Rules {
            depth: 0,
            basis,
            inside: Inside::Resource,
            waives_immutable: false,
            by_value: false,
        };
        let scope = Scope::of(&mask);
        self.fields(&Owner { table, stored, sent, scope, trail, rules, duty: Duty::Masked });
    }

    #[inline(always)]
    fn fields(&mut self, owner: &Owner<'_, 'p>) -> bool {
        let mut is_filled = false;
        let mut visit = |field: &'static Field, scope: Scope<'_, 'p>| {
            is_filled |= if field.in_oneof() {
                self.oneof(owner, field)
            } else if owner.rules.basis != Basis::Stored {
                // Where nothing is compared with a stored value, most fields have nothing to check.
                has_rules(field, scope, owner.rules.basis) && self.field(owner, field, scope)
            } else if is_free(field) && scope.is_whole() {
                self.free_scalar(owner, field)
            } else {
                self.field(owner, field, scope)
            };
        };
        match owner.scope.sole_branch().filter(|_| owner.duty != Duty::All) {
            Some(branch) => branch.fields().for_each(|(it, inside)| visit(it, Scope::of(&inside))),
            None => (owner.table.fields.iter().filter(|it| owner.visits(it)))
                .for_each(|it| visit(it, owner.scope.field(it, &mut Branches::new()))),
        }
        is_filled
    }

    /// Most fields are scalars that no rule is about, as long as the patch fills them.
    #[inline(never)]
    fn free_scalar(&mut self, owner: &Owner<'_, 'p>, field: &'static Field) -> bool {
        let sent = &owner.sent.get(field);
        if !sent.fills(field.shape) {
            return self.field(owner, field, Scope::WHOLE);
        }
        self.leaves += 1;
        if !owner.stored.get(field).is_same_scalar(sent) {
            self.plan.set(Slot::Field(field), sent);
        }
        true
    }

    #[inline(never)]
    fn field(
        &mut self,
        owner: &Owner<'_, 'p>,
        field: &'static Field,
        scope: Scope<'_, 'p>,
    ) -> bool {
        let (slot, stored) = (Slot::Field(field), &owner.stored.get(field));
        let (mut rules, was_filled) = (owner.rules, || stored.fills(field.shape));
        if field.is(unwritable(rules.depth)) {
            let is_copied = rules.basis == Basis::New && was_filled();
            if is_copied {
                self.plan.set(slot, &Value::Unset);
            }
            return was_filled() && !is_copied;
        }
        let (sent, trail) = (&owner.sent.get(field), &Trail::Field(owner.trail, field));
        let (room, mut scope) = (&mut Branches::new(), scope);
        if field.is(flag::STICKY) && is_left_out(field, sent) {
            scope = scope.named(room);
        }
        if field.is(flag::PATCH | flag::CREATED) {
            let inside = if field.is(flag::PATCH) { Inside::Patch } else { Inside::NewResource };
            rules.inside = rules.inside.max(inside);
        }
        rules.by_value |= field.is(flag::IMMUTABLE);

        let (writes, refusals) = (self.plan.writes.len(), self.violations.count());
        let is_filled = if scope.is_empty() {
            was_filled() || rules.basis == Basis::Unknown
        } else {
            self.place(&Site { field, slot, stored, sent, scope, trail, rules })
        };
        if owner.requires(field) {
            // A message that stays only for its protected fields does not count.
            let is_empty = if scope.is_whole() { !sent.fills(field.shape) } else { !is_filled };
            let is_missing = (is_empty && !field.in_oneof())
                || (is_filled && !scope.is_empty() && is_blank_mask(field, sent));
            if is_missing && owner.must_fill(was_filled(), scope.is_empty() || scope.is_whole()) {
                self.violations.report_missing(trail);
            }
        }
        if field.is(flag::IMMUTABLE)
            && self.plan.writes.len() > writes
            && self.violations.count() == refusals
        {
            self.refuse_change(owner, field);
        }
        is_filled
    }

    #[cold]
    fn refuse_change(&mut self, owner: &Owner<'_, 'p>, field: &Field) {
        if owner.rules.basis == Basis::Stored && !owner.rules.waives_immutable {
            let cause = "it is immutable, and cannot be changed";
            self.violations.report(&Trail::Field(owner.trail, field), "IMMUTABLE_FIELD", cause);
        }
    }

    /// Checks a whole oneof, when it comes to the first of its members that is visited.
    #[inline(never)]
    fn oneof(&mut self, owner: &Owner<'_, 'p>, member: &Field) -> bool {
        let members = || owner.table.members(member.oneof);
        if members().find(|it| owner.visits(it)).is_none_or(|first| first.number != member.number) {
            return false;
        }
        let writable = || members().filter(|it| !it.is(flag::OUTPUT_ONLY));
        self.leaves += usize::from(writable().any(|it| !owner.sent.has(it) && owner.reaches(it)));
        let held = members().find(|it| owner.stored.has(it));
        let other = members().find(|it| owner.sent.has(it) && !owner.stored.has(it));
        let mut is_set = |it| self.field(owner, it, owner.scope.field(it, &mut Branches::new()));
        if other.is_some_and(&mut is_set) {
            if let Some(held) = writable().find(|it| it.is(flag::IMMUTABLE) && owner.stored.has(it))
            {
                self.refuse_change(owner, held);
            }
            return true;
        }
        if held.is_some_and(is_set) {
            return true;
        }

        // Any member satisfies those that are `REQUIRED`.
        let required = || writable().filter(|it| owner.requires(it));
        let may_be_stored =
            owner.rules.basis == Basis::Unknown && members().any(|it| !owner.would_clear(it));
        let is_masked = required().any(|it| owner.scope.field(it, &mut Branches::new()).is_whole());
        if !may_be_stored && owner.must_fill(held.is_some(), is_masked) {
            required()
                .for_each(|it| self.violations.report_missing(&Trail::Field(owner.trail, it)));
        }
        false
    }

    /// Takes the patch's value whole if it can, and else goes into it.
    #[inline(always)]
    pub fn place(&mut self, site: &Site<'_, 'p>) -> bool {
        let Site { field, stored, sent, rules, .. } = *site;
        if rules.basis != Basis::Stored {
            return self.sent_only(site, site.scope, rules.basis);
        }
        if !site.is_replaced() {
            return self.descend(site);
        }
        self.leaves += 1;
        let equality = Equality { ignore: 0, by_value: rules.by_value };
        let is_same = equality.holds(stored, sent, field, rules.depth) || site.clears_nothing();
        if !is_same {
            self.plan.set(site.slot, sent);
        }
        self.sent_only(site, Scope::WHOLE, if is_same { Basis::Same } else { Basis::New })
    }

    /// Checks the patch's value on its own. If it is new, this clears its `OUTPUT_ONLY` fields.
    #[inline(always)]
    pub fn sent_only(&mut self, site: &Site<'_, 'p>, scope: Scope<'_, 'p>, basis: Basis) -> bool {
        site.is_filled_by(site.sent)
            && (!has_rules_inside(site.field, basis) || self.descend_sent(site, scope, basis))
    }

    #[inline(never)]
    fn descend_sent(&mut self, site: &Site<'_, 'p>, scope: Scope<'_, 'p>, basis: Basis) -> bool {
        self.descend(&Site {
            stored: site.sent,
            scope,
            rules: Rules { basis, ..site.rules },
            ..*site
        })
    }

    #[inline(always)]
    fn descend(&mut self, site: &Site<'_, 'p>) -> bool {
        let Site { field, stored, sent, .. } = *site;
        let shape = if site.is_field() { field.shape } else { Shape::Optional };
        let is_filled = match (shape, field.table()) {
            (Shape::List, _) => self.list(site),
            (Shape::Map(_), _) => self.map(site),
            _ if stored.is_unset() && sent.is_unset() => false,
            (_, Some(table)) => return self.message(site, table),
            (_, None) => {
                if site.rules.basis != Basis::Same {
                    self.violations.check_format(field, sent.as_str(), site.trail);
                }
                true
            }
        };
        self.leaves += 1;
        is_filled
    }

    #[inline(never)]
    fn message(&mut self, site: &Site<'_, 'p>, table: &'static MessageTable) -> bool {
        if site.stored.is_unset() && !self.writable.is_under(site.scope) {
            return false;
        }
        if let Err(too_deep) = deeper(site.rules.depth) {
            self.violations.report_error(site.trail, &too_deep);
            return true;
        }
        let (refusals, leaves) = (self.violations.count(), self.leaves);
        let start = self.plan.enter(site.slot);
        let is_filled = match (site.stored, site.sent) {
            (Value::Wire(like), _) | (_, Value::Wire(like)) => self.encoded(site, table, *like),
            (stored, sent) => self.opened(site, table, fields_of(stored), fields_of(sent)),
        };
        if site.stored.is_unset() {
            // A path that only reaches a field which the patch leaves out creates nothing. Nor does one to
            // a key that a `Struct` lacks, where a new message would displace the value that is there.
            let is_struct = matches!(table.well_known, Some(WellKnown::Struct | WellKnown::Value));
            let has_write = self.plan.writes.len() > start + 1;
            if !(if is_struct { has_write } else { self.leaves > leaves }) {
                self.violations.truncate(refusals);
                self.plan.writes.truncate(start);
                return false;
            }
        } else if site.is_cleared() && !is_filled {
            self.plan.writes.truncate(start);
            self.plan.set(site.slot, &Value::Unset);
            return false;
        }
        self.plan.leave(start, site.stored.is_unset());
        true
    }

    // Without optimization, inlining would only put its variables on the stack twice.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn opened(
        &mut self,
        site: &Site<'_, 'p>,
        table: &'static MessageTable,
        stored: &dyn Fields,
        sent: &'p dyn Fields,
    ) -> bool {
        let Site { scope, trail, mut rules, .. } = *site;
        rules.depth += 1;
        rules.waives_immutable |= site.stored.is_unset();
        let is_left_over = |message| {
            rules.basis == Basis::Stored
                && table.holds(flag::REQUIRED)
                && is_remnant(message, table, rules.depth)
        };
        let duty = match site.stored {
            Value::Unset => Duty::All,
            _ if site.is_cleared() => Duty::Waived,
            _ if !is_left_over(stored) => Duty::Masked,
            _ if is_left_over(sent) => Duty::Filled,
            _ => Duty::All,
        };
        self.fields(&Owner { table, stored, sent, scope, trail, rules, duty })
    }

    /// Updates a copy of a message without accessors, since rebuilding it can fail.
    #[inline(never)]
    fn encoded(
        &mut self,
        site: &Site<'_, 'p>,
        table: &'static MessageTable,
        like: &dyn Wire,
    ) -> bool {
        let default = site.stored.is_unset().then(|| like.decode_another(Bytes::default()).ok());
        let mut copy = decode(default.flatten().as_deref().unwrap_or(like), table);
        let sent = site.sent.open_or_absent(table);
        // On the stack, it would be there once for each level.
        let plan = &mut *Box::<Plan<'_>>::default();
        let writable = std::mem::take(&mut self.writable);
        let mut check = Check { plan, violations: self.violations, leaves: self.leaves, writable };
        let stored: &dyn Fields = if site.stored.is_unset() { &Absent } else { &*copy };
        let is_filled = check.opened(site, table, stored, &*sent);
        (self.leaves, self.writable) = (check.leaves, check.writable);
        if plan.carry_out(&mut *copy) {
            match rebuild(like, copy) {
                Ok(message) => {
                    *self.plan.add() = Write::Replace(self.plan.messages.len());
                    self.plan.messages.push(Some(message).into());
                }
                Err(error) => self.violations.report_error(site.trail, &error),
            }
        }
        is_filled
    }
}

fn is_free(field: &Field) -> bool {
    const RULED: Flags = flag::PROTECTED | flag::IDENTITY | flag::FORMAT | flag::MASKS;
    !field.is(RULED) && field.is_single() && field.table().is_none()
}

/// Whether a rule is about `field`, or about what `scope` reaches in it.
#[inline]
fn has_rules(field: &Field, scope: Scope<'_, '_>, basis: Basis) -> bool {
    fn reaches_rules(branch: Branch<'_>, basis: Basis) -> bool {
        (branch.fields())
            .any(|(it, inside)| it.in_oneof() || has_rules(it, Scope::of(&inside), basis))
    }
    let path = || scope.sole_branch().filter(|_| field.is_single());
    field.is(flag::REQUIRED | flag::OUTPUT_ONLY)
        || (has_rules_inside(field, basis) && path().is_none_or(|it| reaches_rules(it, basis)))
}

fn has_rules_inside(field: &Field, basis: Basis) -> bool {
    let cleared = if basis == Basis::New { flag::OUTPUT_ONLY } else { 0 };
    field.is(flag::FORMAT) || field.table_holding(flag::CHECKED | cleared).is_some()
}

fn fields_of<'a>(value: &Value<'a>) -> &'a dyn Fields {
    if let Value::Message(fields) = value { *fields } else { &Absent }
}

/// Whether `message` is what clearing it would leave: nothing but protected fields.
fn is_remnant(message: &dyn Fields, table: &MessageTable, depth: u32) -> bool {
    let holds_remnant = |field: &Field| {
        let inner =
            field.table().filter(|_| field.is_single() && !field.in_oneof() && depth < MAX_DEPTH);
        inner.is_some_and(|it| is_remnant(&*message.get(field).open_or_absent(it), it, depth + 1))
    };
    table.holds(flag::PROTECTED)
        && table.fields.iter().all(|it| {
            it.is(flag::PROTECTED) || is_left_out(it, &message.get(it)) || holds_remnant(it)
        })
}
