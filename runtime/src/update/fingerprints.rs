//! Digests of parts of a list's element, by which `pairing` knows it again.

use std::collections::HashMap;
use std::hash::Hash;

use crate::mask::{Branches, Scope};
use crate::message::Value;
use crate::message::digest::Digest;
use crate::message::flag::{self, Flags};
use crate::message::table::{Field, MAX_DEPTH};

/// Finds the fields that have the behavior `wanted`. What has one of `hidden` does not count.
pub(super) struct Finder {
    digest: Digest,
    wanted: Flags,
    hidden: Flags,
    found: HashMap<u64, u64>,
}

impl Finder {
    pub fn new(digest: &Digest, wanted: Flags, hidden: Flags) -> Self {
        Self { digest: digest.with(hidden, true), wanted, hidden, found: HashMap::new() }
    }

    /// The digests of the place and the value of each one in `element`.
    pub fn find(mut self, element: Value<'_>, field: &Field, depth: u32) -> HashMap<u64, u64> {
        self.search(element, field, 0, depth);
        self.found
    }

    fn search(&mut self, value: Value<'_>, field: &Field, place: u64, depth: u32) {
        let Some(table) = field.table_holding(self.wanted).filter(|_| depth < MAX_DEPTH) else {
            return;
        };
        match value {
            Value::List(list) => {
                for index in 0..list.count() {
                    let position = if field.is(flag::UNORDERED_LIST) { 0 } else { index };
                    self.search(
                        list.element(index),
                        field,
                        self.digest.mix((place, position)),
                        depth,
                    );
                }
            }
            Value::Map(map) => {
                for (key, value) in map.entries() {
                    self.search(value, field, self.digest.mix((place, key)), depth);
                }
            }
            _ => {
                let (message, hidden) = (value.open_or_absent(table), self.hidden);
                for inner in table.fields.iter().filter(|it| !it.is(hidden) && message.has(it)) {
                    let (value, place) =
                        (message.get(inner), self.digest.mix((place, inner.number)));
                    if inner.is(self.wanted) {
                        // The elements of an unordered list share their places.
                        let sum = self.found.entry(place).or_default();
                        *sum = sum.wrapping_add(self.digest.of(value, inner, depth + 1));
                    } else {
                        self.search(value, inner, place, depth + 1);
                    }
                }
            }
        }
    }
}

/// Digests what a read under some paths would give.
pub(super) struct Projector {
    digest: Digest,
    has_left_out: bool,
}

impl Projector {
    pub fn new(by_value: bool) -> Self {
        Self { digest: Digest::default().with(flag::INPUT_ONLY, by_value), has_left_out: false }
    }

    /// Whether any value so far had something outside its scope.
    pub fn has_left_out(&self) -> bool {
        self.has_left_out
    }

    /// Zero if the read would give nothing. A mask's depth bounds the recursion.
    pub fn digest(
        &mut self,
        value: Value<'_>,
        field: &Field,
        scope: Scope<'_, '_>,
        depth: u32,
    ) -> u64 {
        if scope.is_empty() || scope.is_whole() {
            let digest = self.digest.of(value, field, depth);
            self.has_left_out |= scope.is_empty() && digest != 0;
            return if scope.is_whole() { digest } else { 0 };
        }
        let mut sum = 0_u64;
        match (value, field.table()) {
            (Value::List(list), _) => {
                let room = &mut Branches::new();
                let scope = scope.element(room);
                for index in 0..list.count() {
                    let position = if field.is(flag::UNORDERED_LIST) { 0 } else { index };
                    let part = self.digest(list.element(index), field, scope, depth);
                    sum = sum.wrapping_add(self.digest.mix((position, part)));
                }
            }
            (Value::Map(map), _) => {
                for (key, value) in map.entries() {
                    let part =
                        self.digest(value, field, scope.entry(&key, &mut Branches::new()), depth);
                    // Under `*` an entry stays even if it is empty.
                    let stays = part != 0 || scope.wildcards().next().is_some();
                    sum = sum.wrapping_add(self.placed(&key, part, stays));
                }
            }
            (_, Some(table)) => {
                let message = value.open_or_absent(table);
                for inner in
                    table.fields.iter().filter(|it| !it.is(flag::INPUT_ONLY) && message.has(it))
                {
                    let part = self.digest(
                        message.get(inner),
                        inner,
                        scope.field(inner, &mut Branches::new()),
                        depth + 1,
                    );
                    sum = sum.wrapping_add(self.placed(inner.number, part, part != 0));
                }
            }
            (_, None) => {}
        }
        sum
    }

    fn placed(&self, place: impl Hash, part: u64, stays: bool) -> u64 {
        if stays { self.digest.mix((place, part)) } else { 0 }
    }
}

/// A sort of value by which an edited element can be known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Clue {
    /// `OUTPUT_ONLY` and `IMMUTABLE` values, at any depth.
    Protected,
    /// The element's own fields that the update leaves alone.
    OutsideMask,
    UnderMask,
}

impl Clue {
    /// A digest of the place and the value of each. No secret is among them.
    pub fn values(
        self,
        digest: &Digest,
        element: Value<'_>,
        field: &Field,
        scope: Scope<'_, '_>,
        depth: u32,
    ) -> Vec<u64> {
        if self == Self::Protected {
            let finder = Finder::new(digest, flag::OUTPUT_ONLY | flag::IMMUTABLE, flag::INPUT_ONLY);
            return finder
                .find(element, field, depth)
                .into_iter()
                .map(|it| digest.mix(it))
                .collect();
        }
        let Some(table) = field.table() else { return Vec::new() };
        let (message, digest) =
            (element.open_or_absent(table), digest.with(flag::PROTECTED, false));
        let is_clue = |inner: &&'static Field| {
            let is_outside = scope.field(inner, &mut Branches::new()).is_empty();
            !inner.is(flag::PROTECTED)
                && message.has(inner)
                && is_outside == (self == Self::OutsideMask)
        };
        let value = |inner: &Field| {
            digest.mix((inner.number, digest.of(message.get(inner), inner, depth + 1)))
        };
        table.fields.iter().filter(is_clue).map(value).collect()
    }
}
