//! The rules of an update, for messages and their fields.
//!
//! Each step returns whether the update leaves something in its place.

use prost::bytes::Bytes;

use super::plan::{Plan, Slot};
use super::site::{Basis, Check, Duty, Owner, Rules, Site};
use crate::error::trail::Trail;
use crate::mask::{Branch, Branches, Scope, unwritable};
use crate::message::equality::Equality;
use crate::message::open::{Absent, decode, deeper, rebuild};
use crate::message::table::{Field, MAX_DEPTH, MessageTable, Shape, WellKnown};
use crate::message::{Fields, Value, Wire, flag};
use crate::validate::is_blank_mask;

impl<'p> Check<'_, 'p> {
    /// Without a stored message, it refuses only what none could excuse.
    #[inline]
    pub fn resource(
        &mut self,
        mask: Branch<'p>,
        table: &'static MessageTable,
        stored: Option<&dyn Fields>,
        sent: &'p dyn Fields,
        trail: &Trail<'_>,
    ) {
        let rules = Rules::new(if stored.is_some() { Basis::Stored } else { Basis::Unknown });
        let (stored, scope) = (stored.unwrap_or(sent), Scope::of(&mask));
        self.fields(&Owner { table, stored, sent, scope, trail, rules, duty: Duty::Masked });
    }

    fn fields(&mut self, owner: &Owner<'_, 'p>) -> bool {
        let mut is_filled = false;
        let mut visit = |field: &'static Field, scope: Scope<'_, 'p>| {
            is_filled |= if field.in_oneof() {
                self.oneof(owner, field)
            } else {
                owner.rules.looks_at(field) && self.field(owner, field, scope)
            };
        };
        match owner.scope.sole_branch().filter(|_| owner.duty != Duty::All) {
            Some(branch) => {
                branch.fields().for_each(|(field, inside)| visit(field, Scope::of(&inside)));
            }
            None => {
                for field in owner.table.fields.iter().filter(|field| owner.visits(field)) {
                    visit(field, owner.scope.field(field, &mut Branches::new()));
                }
            }
        }
        is_filled
    }

    #[inline]
    fn field(
        &mut self,
        owner: &Owner<'_, 'p>,
        field: &'static Field,
        scope: Scope<'_, 'p>,
    ) -> bool {
        let (slot, stored) = (Slot::Field(field.number), &owner.stored.get(field));
        if field.is(unwritable(owner.rules.depth)) {
            let is_set = stored.fills(field.shape);
            if is_set && owner.rules.basis == Basis::Copy {
                self.plan.set(slot, &Value::Unset);
                return false;
            }
            return is_set;
        }
        let (sent, trail) = (&owner.sent.get(field), &Trail::Field(owner.trail, field));
        let site = &Site { field, slot, stored, sent, scope, trail, rules: owner.rules };
        if field.is(flag::REQUIRED | flag::STICKY | flag::PATCH | flag::CREATED) || scope.is_empty()
        {
            self.with_behaviors(site, owner.duty)
        } else {
            self.place(site)
        }
    }

    fn with_behaviors(&mut self, site: &Site<'_, 'p>, duty: Duty) -> bool {
        let (field, room, mut site) = (site.field, &mut Branches::new(), *site);
        let is_sent = site.sent.fills(field.shape);
        if field.is(flag::STICKY) && !is_sent {
            site.scope = site.scope.named(room);
        }
        site.rules.by_value |= field.is(flag::IMMUTABLE);
        // A patch or a new resource that is held as data need not be complete.
        site.rules.checks_required &= !field.is(flag::PATCH | flag::CREATED);
        let (writes, refusals) = (self.plan.length(), self.violations.count());

        let was_filled = site.stored.fills(field.shape);
        let stays = site.scope.is_empty();
        let is_filled = if stays {
            was_filled || site.rules.basis == Basis::Unknown
        } else {
            self.place(&site)
        };

        if field.is(flag::REQUIRED) && site.rules.checks_required {
            // A message that stays only for its protected fields does not count.
            let is_missing = if site.scope.is_whole() { !is_sent } else { !is_filled };
            let is_missing = (is_missing && !field.in_oneof())
                || (is_filled && !stays && is_blank_mask(field, *site.sent));
            if is_missing && duty.covers(was_filled, stays || site.scope.is_whole()) {
                self.violations.report_missing(site.trail);
            }
        }
        if self.plan.length() > writes && self.violations.count() == refusals {
            self.refuse_if_immutable(field, site.trail, site.rules);
        }
        is_filled
    }

    #[inline]
    fn refuse_if_immutable(&mut self, field: &Field, trail: &Trail<'_>, rules: Rules) {
        if field.is(flag::IMMUTABLE) && rules.checks_immutable {
            self.violations.report(
                trail,
                "IMMUTABLE_FIELD",
                "it is immutable, and cannot be changed",
            );
        }
    }

    /// Checks a whole oneof, when it comes to the first of its members that is visited.
    #[inline(never)]
    fn oneof(&mut self, owner: &Owner<'_, 'p>, member: &Field) -> bool {
        let members = || owner.table.members(member.oneof);
        if members().find(|it| owner.visits(it)).is_none_or(|first| first.number != member.number) {
            return false;
        }
        let is_named = |it: &'static Field| {
            !it.is(flag::OUTPUT_ONLY) && !owner.sent.has(it) && owner.reaches(it)
        };
        self.leaves += usize::from(members().any(is_named));
        let held = members().find(|it| owner.stored.has(it));
        let other = members().find(|it| owner.sent.has(it) && !owner.stored.has(it));
        let mut is_set =
            |member| self.field(owner, member, owner.scope.field(member, &mut Branches::new()));
        if other.is_some_and(&mut is_set) {
            if let Some(held) = held.filter(|held| !held.is(flag::OUTPUT_ONLY)) {
                self.refuse_if_immutable(held, &Trail::Field(owner.trail, held), owner.rules);
            }
            return true;
        }
        if held.is_some_and(is_set) {
            return true;
        }

        // Any member satisfies those that are `REQUIRED`.
        let required = || members().filter(|it| it.is(flag::REQUIRED) && !it.is(flag::OUTPUT_ONLY));
        let may_be_stored =
            owner.rules.basis == Basis::Unknown && members().any(|it| !owner.would_clear(it));
        let is_masked = required().any(|it| owner.scope.field(it, &mut Branches::new()).is_whole());
        if owner.rules.checks_required
            && !may_be_stored
            && owner.duty.covers(held.is_some(), is_masked)
        {
            required()
                .for_each(|it| self.violations.report_missing(&Trail::Field(owner.trail, it)));
        }
        false
    }

    #[inline]
    pub fn place(&mut self, site: &Site<'_, 'p>) -> bool {
        if site.rules.basis != Basis::Stored {
            return self.look_inside(site);
        }
        if !site.scope.is_whole() || site.may_keep_protected() {
            return self.descend(site);
        }
        self.leaves += 1;
        let equality = Equality { ignore: 0, by_value: site.rules.by_value };
        let is_same = equality.holds(site.stored, site.sent, site.field, site.rules.depth)
            || (site.sent.is_unset() && !site.is_filled_by(site.stored));
        if !is_same {
            self.plan.set(site.slot, site.sent);
        }
        self.copied(site, !is_same)
    }

    /// Checks a value that is taken whole from the patch, and clears its `OUTPUT_ONLY` fields.
    #[inline]
    pub fn copied(&mut self, site: &Site<'_, 'p>, is_new: bool) -> bool {
        let rules = Rules {
            basis: Basis::Copy,
            checks_formats: is_new,
            checks_immutable: false,
            ..site.rules
        };
        if rules.looks_into(site.field) {
            self.look_inside(&Site { stored: site.sent, scope: Scope::WHOLE, rules, ..*site });
        }
        site.is_filled_by(site.sent)
    }

    #[inline]
    fn look_inside(&mut self, site: &Site<'_, 'p>) -> bool {
        site.is_filled_by(site.sent) && (!site.rules.looks_into(site.field) || self.descend(site))
    }

    fn descend(&mut self, site: &Site<'_, 'p>) -> bool {
        if let Some(table) = site.field.table().filter(|_| site.is_one_value())
            && !(site.stored.is_unset() && site.sent.is_unset())
        {
            return self.message(site, table);
        }
        self.leaves += 1;
        match site.field.shape {
            Shape::List if site.is_field() => self.list(site),
            Shape::Map(_) if site.is_field() => self.map(site),
            _ => {
                if site.rules.checks_formats {
                    self.violations.check_format(site.field, site.sent.as_str(), site.trail);
                }
                site.is_filled_by(site.sent)
            }
        }
    }

    fn message(&mut self, site: &Site<'_, 'p>, table: &'static MessageTable) -> bool {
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
            // A path that leads only to `OUTPUT_ONLY` fields creates nothing. Nor does one to a key
            // that a `Struct` lacks, where a new message would displace the value that is there.
            let is_struct = matches!(table.well_known, Some(WellKnown::Struct | WellKnown::Value));
            if !(if is_struct { self.plan.writes_inside(start) } else { self.leaves > leaves }) {
                self.violations.truncate(refusals);
                self.plan.truncate(start);
                return false;
            }
        } else if site.is_cleared() && !is_filled {
            self.plan.truncate(start);
            self.plan.set(site.slot, &Value::Unset);
            return false;
        }
        self.plan.leave(start, site.stored.is_unset());
        true
    }

    #[inline]
    fn opened(
        &mut self,
        site: &Site<'_, 'p>,
        table: &'static MessageTable,
        stored: &dyn Fields,
        sent: &'p dyn Fields,
    ) -> bool {
        let mut rules = Rules { depth: site.rules.depth + 1, ..site.rules };
        rules.checks_required &= !site.is_cleared();
        rules.checks_immutable &= !site.stored.is_unset();
        let is_left_over = |message| {
            rules.basis == Basis::Stored
                && table.holds(flag::REQUIRED)
                && is_remnant(message, table, rules.depth)
        };
        let duty = if site.stored.is_unset() {
            Duty::All
        } else if !is_left_over(stored) {
            Duty::Masked
        } else if is_left_over(sent) {
            Duty::Filled
        } else {
            Duty::All
        };
        self.fields(&Owner {
            table,
            stored,
            sent,
            scope: site.scope,
            trail: site.trail,
            rules,
            duty,
        })
    }

    /// Updates a copy of a message without accessors, since rebuilding it can fail.
    #[inline(never)]
    fn encoded(
        &mut self,
        site: &Site<'_, 'p>,
        table: &'static MessageTable,
        like: &dyn Wire,
    ) -> bool {
        let mut copy = match (site.stored, like.decode_another(Bytes::default())) {
            (Value::Unset, Ok(default)) => decode(&*default, table),
            _ => decode(like, table),
        };
        let (sent, mut plan) = (site.sent.open_or_absent(table), Plan::new());
        let mut check = Check::new(&mut plan, self.violations);
        let stored: &dyn Fields = if site.stored.is_unset() { &Absent } else { &*copy };
        let is_filled = check.opened(site, table, stored, &*sent);
        self.leaves += check.leaves;
        if plan.write(&mut *copy) {
            match rebuild(like, copy) {
                Ok(message) => self.plan.replace(message),
                Err(error) => self.violations.report_error(site.trail, &error),
            }
        }
        is_filled
    }
}

#[inline]
fn fields_of<'a>(value: &Value<'a>) -> &'a dyn Fields {
    if let Value::Message(fields) = value { *fields } else { &Absent }
}

/// Whether `message` is what clearing it would leave: nothing but protected fields.
fn is_remnant(message: &dyn Fields, table: &MessageTable, depth: u32) -> bool {
    let is_left = |field: &Field| {
        let value = message.get(field);
        let inner =
            field.table().filter(|_| field.is_single() && !field.in_oneof() && depth < MAX_DEPTH);
        !value.fills(field.shape)
            || inner
                .is_some_and(|inner| is_remnant(&*value.open_or_absent(inner), inner, depth + 1))
    };
    table.holds(flag::PROTECTED)
        && table.fields.iter().all(|field| field.is(flag::PROTECTED) || is_left(field))
}
