//! Where the check stands: a place in the stored message and in the patch, and the rules there.

use super::plan::{Plan, Room, Slot};
use crate::error::trail::Trail;
use crate::mask::{Branches, Scope};
use crate::message::table::{Field, MessageTable};
use crate::message::{Fields, Value, flag};
use crate::validate::Violations;

/// What the check has found so far.
pub(super) struct Check<'c, 'p> {
    pub plan: Plan<'c, 'p>,
    pub violations: &'c mut Violations,
    /// How many places it has come to that the patch may write.
    pub leaves: usize,
}

impl<'c, 'p> Check<'c, 'p> {
    #[inline]
    pub fn new(room: &'c mut Room<'p>, violations: &'c mut Violations) -> Self {
        Self { plan: Plan::new(room), violations, leaves: 0 }
    }
}

impl AsMut<Violations> for Check<'_, '_> {
    fn as_mut(&mut self) -> &mut Violations {
        self.violations
    }
}

/// What the stored side is. In the last two it is the patch's own value once more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    Stored,
    /// A value that is copied whole from the patch, and has no past.
    Copy,
    /// The stored message is not at hand.
    Unknown,
}

/// The rules that can be on or off in a place.
pub(super) mod rule {
    pub const REQUIRED: u8 = 1;
    pub const FORMATS: u8 = 1 << 1;
    pub const IMMUTABLE: u8 = 1 << 2;
    /// Inside an `IMMUTABLE` field, another spelling of a UUID or an address is no change.
    pub const BY_VALUE: u8 = 1 << 3;
}

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub depth: u32,
    pub basis: Basis,
    on: u8,
}

impl Rules {
    #[inline]
    pub fn new(basis: Basis) -> Self {
        Self { depth: 0, basis, on: rule::REQUIRED | rule::FORMATS | rule::IMMUTABLE }
    }

    #[inline]
    pub fn have(self, rule: u8) -> bool {
        self.on & rule != 0
    }

    #[inline]
    pub fn with_if(self, rule: u8, condition: bool) -> Self {
        Self { on: if condition { self.on | rule } else { self.on }, ..self }
    }

    #[inline]
    pub fn without_if(self, rule: u8, condition: bool) -> Self {
        Self { on: if condition { self.on & !rule } else { self.on }, ..self }
    }

    /// For a value that is copied whole from the patch.
    #[inline]
    pub fn of_copy(self, is_new: bool) -> Self {
        let on = self.on & !(rule::FORMATS | rule::IMMUTABLE);
        Self { basis: Basis::Copy, on, ..self }.with_if(rule::FORMATS, is_new)
    }

    #[inline]
    pub fn one_level_down(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    /// Where nothing is compared with a stored value, most fields have nothing to check.
    #[inline]
    pub fn looks_at(self, field: &Field) -> bool {
        self.basis == Basis::Stored
            || field.is(flag::REQUIRED | flag::OUTPUT_ONLY)
            || self.looks_into(field)
    }

    #[inline]
    pub fn looks_into(self, field: &Field) -> bool {
        let protected = if self.basis == Basis::Unknown { 0 } else { flag::PROTECTED };
        field.is(flag::FORMAT) || field.table_holding(flag::CHECKED | protected).is_some()
    }
}

/// Which `REQUIRED` fields of a message an update must leave filled, beside those that it found so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Duty {
    /// All, since it creates the message.
    All,
    /// Those that the mask covers.
    Masked,
    /// No others, since the message was cleared and stays only for its protected fields.
    Filled,
}

impl Duty {
    #[inline]
    pub fn covers(self, was_filled: bool, is_masked: bool) -> bool {
        was_filled || self == Self::All || (self == Self::Masked && is_masked)
    }
}

/// A message.
pub(super) struct Owner<'a, 'p> {
    pub table: &'static MessageTable,
    pub stored: &'a dyn Fields,
    pub sent: &'p dyn Fields,
    pub scope: Scope<'a, 'p>,
    pub trail: &'a Trail<'a>,
    pub rules: Rules,
    pub duty: Duty,
}

impl Owner<'_, '_> {
    pub fn visits(&self, field: &'static Field) -> bool {
        self.duty == Duty::All || self.reaches(field)
    }

    pub fn reaches(&self, field: &'static Field) -> bool {
        self.scope.is_whole() || !self.scope.field(field, &mut Branches::new()).is_empty()
    }

    /// Whether leaving `field` out of the patch clears it.
    pub fn would_clear(&self, field: &'static Field) -> bool {
        let (room, more_room) = (&mut Branches::new(), &mut Branches::new());
        let scope = self.scope.field(field, room);
        let scope = if field.is(flag::STICKY) { scope.named(more_room) } else { scope };
        scope.is_whole() && !field.is(flag::OUTPUT_ONLY)
    }
}

/// A field, or one element or entry of it.
#[derive(Clone, Copy)]
pub(super) struct Site<'a, 'p> {
    pub field: &'static Field,
    pub slot: Slot<'a, 'p>,
    pub stored: &'a Value<'a>,
    pub sent: &'a Value<'p>,
    pub scope: Scope<'a, 'p>,
    pub trail: &'a Trail<'a>,
    pub rules: Rules,
}

impl Site<'_, '_> {
    /// Whether it is all of a field, and not one element or entry.
    #[inline]
    pub fn is_field(&self) -> bool {
        matches!(self.slot, Slot::Field(_))
    }

    /// Whether it is neither a list nor a map.
    #[inline]
    pub fn is_one_value(&self) -> bool {
        self.field.is_single() || !self.is_field()
    }

    #[inline]
    pub fn is_filled_by(&self, value: &Value<'_>) -> bool {
        if self.is_field() { value.fills(self.field.shape) } else { !value.is_unset() }
    }

    #[inline]
    pub fn is_cleared(&self) -> bool {
        self.scope.is_whole() && self.sent.is_unset()
    }

    /// Whether protected values in here may outlast a replacement. They go with a map's entry or a
    /// oneof's member.
    #[inline]
    pub fn may_keep_protected(&self) -> bool {
        self.field.table_holding(flag::PROTECTED).is_some()
            && self.is_filled_by(self.stored)
            && !(self.sent.is_unset() && (self.field.in_oneof() || !self.is_field()))
    }
}
