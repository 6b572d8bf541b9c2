//! Digests of parts of a list's element, by which `pairing` knows it again.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::mask::{Branches, Scope, Step};
use crate::message::Value;
use crate::message::digest::Digest;
use crate::message::flag::{self, Flags};
use crate::message::table::{Field, MAX_DEPTH};

/// Digests of values, by their places. Those are hashed without a seed, so that their order, which
/// breaks ties, is the same in every run.
pub(super) type Found = BTreeMap<u64, u64>;

/// An element, or a value somewhere inside one.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub value: Value<'a>,
    pub field: &'static Field,
    pub depth: u32,
}

impl Part<'_> {
    pub fn digest(self, digest: &Digest) -> u64 {
        digest.of(self.value, self.field, self.depth)
    }

    /// Visits its elements, its entries or its fields that are set. Each comes with the step to it,
    /// and with its index if that counts.
    fn each_inside(self, mut visit: impl FnMut(Step<'_>, usize, Part<'_>)) {
        match (self.value, self.field.table()) {
            (Value::List(list), _) => (0..list.count()).for_each(|index| {
                let position = if self.field.is(flag::UNORDERED_LIST) { 0 } else { index };
                visit(Step::Each, position, Part { value: list.element(index), ..self });
            }),
            (Value::Map(_), _) => self.value.each_entry(false, |key, value| {
                visit(Step::Key(key), 0, Part { value, ..self });
            }),
            (_, Some(table)) if self.depth < MAX_DEPTH => {
                let (message, depth) = (self.value.open_or_absent(table), self.depth + 1);
                for field in table.fields.iter().filter(|field| message.has(field)) {
                    visit(Step::Field(field), 0, Part { value: message.get(field), field, depth });
                }
            }
            _ => {}
        }
    }

    /// The fields at any depth that have the behavior `wanted`. What has one of `hidden` does not count.
    pub fn find(self, digest: &Digest, wanted: Flags, hidden: Flags) -> Found {
        let mut found = Found::new();
        self.search(&digest.with(hidden, true), (wanted, hidden), 0, &mut found);
        found
    }

    fn search(self, digest: &Digest, flags: (Flags, Flags), place: u64, found: &mut Found) {
        let (wanted, hidden) = flags;
        self.each_inside(|step, position, inner| {
            let place =
                || BuildHasherDefault::<DefaultHasher>::new().hash_one((place, &step, position));
            if inner.field.is(wanted) && !inner.field.is(hidden) {
                // The elements of an unordered list share their places.
                let sum = found.entry(place()).or_default();
                *sum = sum.wrapping_add(inner.digest(digest));
            } else if inner.field.table_holding(wanted).is_some() && !inner.field.is(hidden) {
                inner.search(digest, flags, place(), found);
            }
        });
    }

    /// A digest of what a read under `scope` would give, or zero for nothing. It sets `has_more` if it
    /// meets a value outside that scope.
    pub fn projected(self, digest: &Digest, scope: Scope<'_, '_>, has_more: &mut bool) -> u64 {
        if scope.is_whole() {
            return self.digest(digest);
        }
        if scope.is_empty() {
            *has_more |= self.digest(digest) != 0;
            return 0;
        }
        let mut sum = 0_u64;
        self.each_inside(|step, position, inner| {
            let room = &mut Branches::new();
            let inside = match &step {
                Step::Field(field) if field.is(flag::INPUT_ONLY) => return,
                Step::Field(field) => scope.field(field, room),
                Step::Key(key) => scope.entry(key, room),
                Step::Each => scope.element(room),
            };
            let part = inner.projected(digest, inside, has_more);
            // Under `*` an element or an entry stays even if it is empty.
            if part != 0 || scope.has_wildcard() {
                sum = sum.wrapping_add(digest.mix((step, position, part)));
            }
        });
        sum
    }

    /// As [`Part::find`], for its own fields that are not protected, and that `scope` reaches or not.
    pub fn own_fields(self, digest: &Digest, scope: Scope<'_, '_>, are_reached: bool) -> Found {
        let (digest, mut found) = (digest.with(flag::PROTECTED, false), Found::new());
        self.each_inside(|_, _, inner| {
            let is_outside = scope.field(inner.field, &mut Branches::new()).is_empty();
            if !inner.field.is(flag::PROTECTED) && is_outside != are_reached {
                found.insert(inner.field.number.into(), inner.digest(&digest));
            }
        });
        found
    }
}
