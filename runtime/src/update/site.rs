//! Where the check stands: a place in the stored message and in the patch, and the rules there.

use super::plan::Slot;
use crate::error::trail::Trail;
use crate::mask::{Branches, Scope};
use crate::message::table::{Field, MessageTable, Shape};
use crate::message::{Fields, Value, flag};

/// What the stored side is. In all but the first it is the patch's own value once more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    Stored,
    /// A value that is copied whole from the patch, and has no past.
    New,
    /// A value that would be copied whole, but is stored already.
    Same,
    /// The stored message is not at hand.
    Unknown,
}

/// A resource may hold a request as data, and that may lack what such a request may.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Inside {
    Resource,
    NewResource,
    Patch,
}

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub depth: u32,
    pub basis: Basis,
    pub inside: Inside,
    pub waives_immutable: bool,
    /// Inside an `IMMUTABLE` field, another spelling of a UUID or an address is no change.
    pub by_value: bool,
}

/// Which `REQUIRED` fields of a message an update must leave filled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Duty {
    /// All, since it creates the message or refills one that was cleared.
    All,
    /// Those that it found filled, and those that the mask covers.
    Masked,
    /// Those that it found filled, since the message is there only for its protected fields.
    Filled,
    /// None, since it clears the message.
    Waived,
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

    #[inline]
    pub fn requires(&self, field: &Field) -> bool {
        field.is(flag::REQUIRED)
            && match self.rules.inside {
                Inside::Resource => true,
                Inside::NewResource => !field.is(flag::IDENTIFIER),
                Inside::Patch => false,
            }
    }

    /// Whether a field that it requires may not end up empty.
    pub fn must_fill(&self, was_filled: bool, is_masked: bool) -> bool {
        match self.duty {
            Duty::All => true,
            Duty::Masked => was_filled || is_masked,
            Duty::Filled => was_filled,
            Duty::Waived => false,
        }
    }
}

/// A field, or one element or entry of it.
#[derive(Clone, Copy)]
pub(super) struct Site<'a, 'p> {
    pub field: &'static Field,
    pub slot: Slot,
    pub stored: &'a Value<'a>,
    pub sent: &'a Value<'p>,
    pub scope: Scope<'a, 'p>,
    pub trail: &'a Trail<'a>,
    pub rules: Rules,
}

impl Site<'_, '_> {
    /// Whether it is all of a field, and not one element or entry.
    pub fn is_field(&self) -> bool {
        matches!(self.slot, Slot::Field(_))
    }

    #[inline(always)]
    pub fn is_filled_by(&self, value: &Value<'_>) -> bool {
        if self.is_field() { value.fills(self.field.shape) } else { !value.is_unset() }
    }

    pub fn is_cleared(&self) -> bool {
        self.scope.is_whole() && self.sent.is_unset()
    }

    /// Whether it is unset in the patch, and there is nothing to clear.
    #[inline(always)]
    pub fn clears_nothing(&self) -> bool {
        self.sent.is_unset()
            && if self.is_field() {
                is_left_out(self.field, self.stored)
            } else {
                self.stored.is_unset()
            }
    }

    /// Whether the patch's value can simply take the stored one's place. Protected values may outlast
    /// a replacement, but they go with a map's entry or a oneof's member.
    #[inline(always)]
    pub fn is_replaced(&self) -> bool {
        let may_keep_protected = self.field.table_holding(flag::PROTECTED).is_some()
            && self.is_filled_by(self.stored)
            && !(self.sent.is_unset() && (self.field.in_oneof() || !self.is_field()))
            && !self.clears_nothing();
        // An element of a list can only be entered.
        self.scope.is_whole() && !may_keep_protected && !matches!(self.slot, Slot::Index(_))
    }
}

/// A message that proto2 requires cannot be unset, so an empty one stands for that.
pub(super) fn is_left_out(field: &Field, sent: &Value<'_>) -> bool {
    match (field.shape, field.table()) {
        (Shape::Plain, Some(table)) => sent.open_or_absent(table).is_blank(table),
        _ => !sent.fills(field.shape),
    }
}
