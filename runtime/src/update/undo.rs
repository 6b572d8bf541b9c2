//! Makes an update all or nothing.

use smallvec::SmallVec;

use super::immutable::keep_immutable;
use super::merge::merge;
use crate::error::Error;
use crate::error::trail::Trail;
use crate::mask::{Branch, Mask, Step};
use crate::message::equality::Equality;
use crate::message::flag;
use crate::message::table::{Field, Kind, MessageTable};
use crate::message::{Fields, Message, Value};
use crate::validate;
use crate::validate::rule;

/// What could make an update fail.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Risk {
    None,
    /// Only a `REQUIRED` field that the patch leaves empty.
    Required,
    Any,
}

/// The risks of a mask, worked out once, so that most updates need no backup.
#[derive(Clone, Copy)]
pub(super) struct Risks {
    any: bool,
    /// A bit for each top-level field of the mask, in order, that has [`Risk::Required`].
    required: u32,
}

impl Risks {
    #[inline]
    pub fn of(root: Branch<'_>, table: &MessageTable) -> Self {
        let mut risks = Self { any: root.is_whole(), required: 0 };
        for (position, (field, inside)) in (0..).zip(root.fields()) {
            match (Risk::of_field(field, inside, table), 1_u32.checked_shl(position)) {
                (Risk::None, _) => {}
                (Risk::Required, Some(bit)) => risks.required |= bit,
                _ => risks.any = true,
            }
        }
        risks
    }

    #[inline]
    fn are_cleared_by(self, root: Branch<'_>, patch: &dyn Fields) -> bool {
        let (mut fields, mut required) = (root.fields(), self.required);
        while required != 0
            && let Some((field, inside)) = fields.next()
        {
            if required & 1 == 1 && !fills_required(field, inside, patch) {
                return false;
            }
            required >>= 1;
        }
        !self.any
    }
}

impl Risk {
    fn of_fields(branch: Branch<'_>, table: &MessageTable) -> Self {
        branch.fields().fold(Self::None, |risk, (field, inside)| {
            risk.max(Self::of_field(field, inside, table))
        })
    }

    #[inline]
    fn of_field(field: &Field, branch: Branch<'_>, outer: &MessageTable) -> Self {
        if field.is(flag::IMMUTABLE)
            || (field.in_oneof()
                && outer.members(field.oneof).any(|member| member.is(flag::IMMUTABLE)))
        {
            return Self::Any;
        }
        let inside = match field.kind {
            Kind::Message(table) | Kind::Foreign(table) if branch.is_whole() => {
                Self::of_replacing(table)
            }
            Kind::Message(table) if field.is_single() => Self::of_fields(branch, table),
            Kind::Message(_) | Kind::Foreign(_) => Self::Any,
            _ => Self::None,
        };
        if field.is(flag::REQUIRED) { inside.max(Self::Required) } else { inside }
    }

    fn of_replacing(table: &MessageTable) -> Self {
        if table.holds(flag::PROTECTED) {
            Self::Any
        } else if table.holds(flag::REQUIRED) {
            Self::Required
        } else {
            Self::None
        }
    }
}

/// Whether the patch plainly fills all that is required of `field` under `branch`.
#[inline]
fn fills_required(field: &Field, branch: Branch<'_>, patch: &dyn Fields) -> bool {
    let sent = &patch.get(field);
    // A path through a required map can remove its last key.
    let may_be_emptied = || !sent.fills(field.shape) || !(branch.is_whole() || field.is_single());
    if field.is(flag::REQUIRED) && may_be_emptied() {
        return false;
    }
    field.table_holding(flag::REQUIRED).is_none() || fills_required_inside(branch, sent)
}

fn fills_required_inside(branch: Branch<'_>, sent: &Value<'_>) -> bool {
    match sent {
        _ if branch.is_whole() => rule::within(sent, 0),
        Value::Message(sent) => {
            branch.fields().all(|(field, inside)| fills_required(field, inside, *sent))
        }
        _ => false,
    }
}

impl<M: Message> Mask<M> {
    /// Replaces what the mask names in `stored` with what `patch` has there.
    ///
    /// `OUTPUT_ONLY` fields, the resource's name and `etag` keep their stored values. An empty mask
    /// changes nothing.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if an `IMMUTABLE` field would change, a `REQUIRED` one would be empty, or
    /// `*` meets elements that do not pair up. Then `stored` is as it was.
    #[inline]
    pub fn update(&self, stored: &mut M, patch: &M) -> Result<(), Error> {
        update(self.root(), Risks::of(self.root(), M::TABLE), stored, patch)
    }
}

#[inline]
fn update<M: Message>(
    root: Branch<'_>,
    risks: Risks,
    stored: &mut M,
    patch: &M,
) -> Result<(), Error> {
    if risks.are_cleared_by(root, patch) {
        merge(root, stored, patch, M::TABLE, &Trail::Root, 0)
    } else {
        update_or_undo(root, stored, patch, &Trail::Root)
            .map(drop)
            .map_err(|error| error.in_domain(M::TABLE.domain))
    }
}

/// The old values of the top-level fields that an update could touch.
pub(crate) struct Backup<M> {
    fields: SmallVec<[&'static Field; 16]>,
    before: M,
}

impl<M: Message> Backup<M> {
    fn take(root: Branch<'_>, stored: &M) -> Self {
        let is_named = |field: &'static Field| root.child(&Step::Field(field)).is_some();
        let is_touched = |field: &&'static Field| {
            root.is_whole() || is_named(field) || M::TABLE.members(field.oneof).any(is_named)
        };
        let mut backup = Self {
            fields: M::TABLE.fields.iter().filter(is_touched).collect(),
            before: M::default(),
        };
        copy(&backup.fields, stored, &mut backup.before);
        backup
    }

    pub fn differs_from(&self, after: &M) -> bool {
        let (before, after): (&dyn Fields, &dyn Fields) = (&self.before, after);
        self.fields
            .iter()
            .any(|field| !Equality::default().holds(before.get(field), after.get(field), field, 0))
    }
}

fn copy(fields: &[&Field], from: &dyn Fields, to: &mut dyn Fields) {
    for field in fields {
        to.set(field, from.get(field));
    }
}

/// Errors name their fields from `trail` on.
pub(crate) fn update_or_undo<M: Message>(
    root: Branch<'_>,
    stored: &mut M,
    patch: &M,
    trail: &Trail<'_>,
) -> Result<Backup<M>, Error> {
    let backup = Backup::take(root, stored);
    let outcome = merge(root, stored, patch, M::TABLE, trail, 0)
        .and_then(|()| {
            backup
                .fields
                .iter()
                .try_for_each(|field| keep_immutable(&backup.before, stored, field, trail, 0))
        })
        .and_then(|()| validate::updated(root, stored, patch, M::TABLE, trail));
    if outcome.is_err() {
        copy(&backup.fields, &backup.before, stored);
    }
    outcome.map(|()| backup)
}
