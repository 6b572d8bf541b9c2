//! The rules of an update, for messages and their fields.
//!
//! Each step returns whether the update leaves something in its place.

use prost::bytes::Bytes;

use super::plan::{Room, Slot};
use super::site::{Basis, Check, Duty, Owner, Rules, Site, rule};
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

    #[inline(always)]
    fn fields(&mut self, owner: &Owner<'_, 'p>) -> bool {
        let Some(branch) = owner.scope.sole_branch().filter(|_| owner.duty != Duty::All) else {
            return self.all_fields(owner);
        };
        let mut is_filled = false;
        for (field, inside) in branch.fields() {
            is_filled |= self.visit(owner, field, Scope::of(&inside));
        }
        is_filled
    }

    #[inline(never)]
    fn all_fields(&mut self, owner: &Owner<'_, 'p>) -> bool {
        let mut is_filled = false;
        for field in owner.table.fields.iter().filter(|field| owner.visits(field)) {
            is_filled |= self.visit(owner, field, owner.scope.field(field, &mut Branches::new()));
        }
        is_filled
    }

    #[inline(always)]
    fn visit(
        &mut self,
        owner: &Owner<'_, 'p>,
        field: &'static Field,
        scope: Scope<'_, 'p>,
    ) -> bool {
        if field.in_oneof() {
            self.oneof(owner, field)
        } else if owner.rules.basis == Basis::Stored && is_free(field) && scope.is_whole() {
            self.free_scalar(owner, field)
        } else {
            owner.rules.looks_at(field) && self.field(owner, field, scope)
        }
    }

    /// Most fields are scalars that no rule is about, as long as they are not both required and empty.
    #[inline(never)]
    fn free_scalar(&mut self, owner: &Owner<'_, 'p>, field: &'static Field) -> bool {
        let sent = &owner.sent.get(field);
        let is_filled = sent.fills(field.shape);
        if !is_filled && field.is(flag::REQUIRED) {
            return self.field(owner, field, Scope::WHOLE);
        }
        self.replace(Slot::Field(field.number), &owner.stored.get(field), sent, field, owner.rules);
        is_filled
    }

    #[inline(never)]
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
        if field.is(flag::STICKY | flag::PATCH | flag::CREATED) || scope.is_empty() {
            return self.with_behaviors(site, owner.duty);
        }
        let is_filled = self.place(site);
        if field.is(flag::REQUIRED) {
            self.check_required(site, owner.duty, is_filled);
        }
        is_filled
    }

    #[inline(never)]
    fn with_behaviors(&mut self, site: &Site<'_, 'p>, duty: Duty) -> bool {
        let (field, room, mut site) = (site.field, &mut Branches::new(), *site);
        if field.is(flag::STICKY) && is_left_out(field, site.sent) {
            site.scope = site.scope.named(room);
        }
        site.rules = site.rules.with_if(rule::BY_VALUE, field.is(flag::IMMUTABLE));
        // A patch or a new resource that is held as data need not be complete.
        site.rules = site.rules.without_if(rule::REQUIRED, field.is(flag::PATCH | flag::CREATED));
        let (writes, refusals) = (self.plan.length(), self.violations.count());

        let is_filled = if site.scope.is_empty() {
            site.stored.fills(field.shape) || site.rules.basis == Basis::Unknown
        } else {
            self.place(&site)
        };
        self.check_required(&site, duty, is_filled);
        if self.plan.length() > writes && self.violations.count() == refusals {
            self.refuse_if_immutable(field, site.trail, site.rules);
        }
        is_filled
    }

    fn check_required(&mut self, site: &Site<'_, 'p>, duty: Duty, is_filled: bool) {
        let Site { field, scope, sent, .. } = *site;
        if !field.is(flag::REQUIRED) || !site.rules.have(rule::REQUIRED) {
            return;
        }
        // A message that stays only for its protected fields does not count.
        let is_missing = if scope.is_whole() { !sent.fills(field.shape) } else { !is_filled };
        let is_missing = (is_missing && !field.in_oneof())
            || (is_filled && !scope.is_empty() && is_blank_mask(field, sent));
        if is_missing
            && duty.covers(site.stored.fills(field.shape), scope.is_empty() || scope.is_whole())
        {
            self.violations.report_missing(site.trail);
        }
    }

    #[inline]
    fn refuse_if_immutable(&mut self, field: &Field, trail: &Trail<'_>, rules: Rules) {
        if field.is(flag::IMMUTABLE) && rules.have(rule::IMMUTABLE) {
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
        if owner.rules.have(rule::REQUIRED)
            && !may_be_stored
            && owner.duty.covers(held.is_some(), is_masked)
        {
            required()
                .for_each(|it| self.violations.report_missing(&Trail::Field(owner.trail, it)));
        }
        false
    }

    #[inline(always)]
    pub fn place(&mut self, site: &Site<'_, 'p>) -> bool {
        if site.field.table().is_none() && site.is_one_value() {
            self.scalar(site)
        } else {
            self.nested(site)
        }
    }

    #[inline(always)]
    fn scalar(&mut self, site: &Site<'_, 'p>) -> bool {
        let is_new = if site.rules.basis == Basis::Stored {
            self.replace(site.slot, site.stored, site.sent, site.field, site.rules)
        } else {
            site.rules.have(rule::FORMATS)
        };
        if is_new && site.field.is(flag::FORMAT) {
            self.violations.check_format(site.field, site.sent.as_str(), site.trail);
        }
        site.is_filled_by(site.sent)
    }

    /// Takes the patch's value whole. Returns whether it is a new one.
    #[inline(always)]
    fn replace(
        &mut self,
        slot: Slot<'_, 'p>,
        stored: &Value<'_>,
        sent: &Value<'p>,
        field: &Field,
        rules: Rules,
    ) -> bool {
        self.leaves += 1;
        let equality = Equality { ignore: 0, by_value: rules.have(rule::BY_VALUE) };
        let is_same = equality.holds(stored, sent, field, rules.depth)
            || (sent.is_unset() && matches!(slot, Slot::Field(_)) && !stored.fills(field.shape));
        if !is_same {
            self.plan.set(slot, sent);
        }
        !is_same
    }

    /// A message, a list or a map.
    #[inline(always)]
    fn nested(&mut self, site: &Site<'_, 'p>) -> bool {
        if site.rules.basis != Basis::Stored {
            site.is_filled_by(site.sent)
                && (!site.rules.looks_into(site.field) || self.descend(site))
        } else if site.scope.is_whole() {
            self.whole(site)
        } else {
            self.descend(site)
        }
    }

    #[inline(never)]
    fn whole(&mut self, site: &Site<'_, 'p>) -> bool {
        if site.may_keep_protected() {
            return self.descend(site);
        }
        let is_new = self.replace(site.slot, site.stored, site.sent, site.field, site.rules);
        self.copied(site, is_new)
    }

    /// Checks a value that is taken whole from the patch, and clears its `OUTPUT_ONLY` fields.
    pub fn copied(&mut self, site: &Site<'_, 'p>, is_new: bool) -> bool {
        let rules = site.rules.of_copy(is_new);
        self.place(&Site { stored: site.sent, scope: Scope::WHOLE, rules, ..*site })
    }

    #[inline(always)]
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
            _ => false,
        }
    }

    #[inline(never)]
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

    #[inline(always)]
    fn opened(
        &mut self,
        site: &Site<'_, 'p>,
        table: &'static MessageTable,
        stored: &dyn Fields,
        sent: &'p dyn Fields,
    ) -> bool {
        let rules = (site.rules.one_level_down())
            .without_if(rule::REQUIRED, site.is_cleared())
            .without_if(rule::IMMUTABLE, site.stored.is_unset());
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
        let (sent, mut room) = (site.sent.open_or_absent(table), Room::new());
        let mut check = Check::new(&mut room, self.violations);
        let stored: &dyn Fields = if site.stored.is_unset() { &Absent } else { &*copy };
        let is_filled = check.opened(site, table, stored, &*sent);
        self.leaves += check.leaves;
        if check.plan.write(&mut *copy) {
            match rebuild(like, copy) {
                Ok(message) => self.plan.replace(message),
                Err(error) => self.violations.report_error(site.trail, &error),
            }
        }
        is_filled
    }
}

/// A message that proto2 requires cannot be unset, so an empty one stands for that.
fn is_left_out(field: &Field, sent: &Value<'_>) -> bool {
    match (field.shape, field.table()) {
        (Shape::Plain, Some(table)) => sent.open_or_absent(table).is_blank(table),
        _ => !sent.fills(field.shape),
    }
}

#[inline]
fn is_free(field: &Field) -> bool {
    let has_rule = field.is(flag::PROTECTED
        | flag::IDENTITY
        | flag::FORMAT
        | flag::UPDATE_MASK
        | flag::READ_MASK);
    !has_rule && field.is_single() && field.table().is_none()
}

#[inline]
fn fields_of<'a>(value: &Value<'a>) -> &'a dyn Fields {
    if let Value::Message(fields) = value { *fields } else { &Absent }
}

/// Whether `message` is what clearing it would leave: nothing but protected fields.
#[inline(always)]
fn is_remnant(message: &dyn Fields, table: &MessageTable, depth: u32) -> bool {
    if !table.holds(flag::PROTECTED) {
        return false;
    }
    for field in table.fields.iter().filter(|field| !field.is(flag::PROTECTED)) {
        let value = &message.get(field);
        let inner =
            field.table().filter(|_| field.is_single() && !field.in_oneof() && depth < MAX_DEPTH);
        if value.fills(field.shape)
            && !inner.is_some_and(|inner| holds_remnant(value, inner, depth + 1))
        {
            return false;
        }
    }
    true
}

#[inline(never)]
fn holds_remnant(value: &Value<'_>, table: &'static MessageTable, depth: u32) -> bool {
    is_remnant(&*value.open_or_absent(table), table, depth)
}
