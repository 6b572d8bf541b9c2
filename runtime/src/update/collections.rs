//! The rules of an update, for lists and maps.

use super::check::Check;
use super::pairing::pair;
use super::plan::{Slot, Write};
use super::site::{Basis, Site};
use crate::error::trail::Trail;
use crate::mask::{Branch, Branches, Scope, Step};
use crate::message::{Key, Value, flag};

const UNPAIRED: &str = "UNPAIRED_ELEMENTS";

impl<'p> Check<'_, 'p> {
    #[inline(never)]
    pub fn list(&mut self, site: &Site<'_, 'p>) -> bool {
        let (count, is_whole) = (site.sent.count(), site.scope.is_whole());
        if !is_whole && site.stored.count() != count {
            return self.refuse_wildcard(site, "the same number of elements");
        }
        let room = &mut Branches::new();
        let scope = site.scope.element(room);
        let pairs = match pair(site, scope) {
            Ok(pairs) => pairs,
            Err(cause) => {
                self.violations.report(site.trail, UNPAIRED, cause);
                return true;
            }
        };

        let start = self.plan.enter(site.slot);
        let keeps_order = site.field.is(flag::UNORDERED_LIST) || !is_whole;
        let stays = |(index, from): (usize, &Option<usize>)| {
            from.is_some_and(|from| keeps_order || from == index)
        };
        let moves = pairs
            .as_ref()
            .filter(|pairs| site.stored.count() != count || !pairs.iter().enumerate().all(stays));
        if let Some(pairs) = moves {
            *self.plan.add() = Write::Rearrange(self.plan.orders.len(), *site.sent);
            self.plan.orders.push(pairs.clone());
        }
        let mut rules = site.rules;
        // Only `*` says that two elements are one, so only then can one of its fields change.
        rules.waives_immutable |= !site.scope.has_wildcard();
        for index in 0..count {
            let from = pairs.as_ref().map_or(Some(index), |pairs| pairs[index]);
            let slot = Slot::Index(from.filter(|_| moves.is_none()).unwrap_or(index));
            let stored = &from.map_or(Value::Unset, |from| site.stored.element(from));
            let (sent, trail) = (&site.sent.element(index), &Trail::Index(site.trail, index));
            let element = &Site { slot, stored, sent, scope, trail, rules, ..*site };
            match from {
                Some(_) => self.place(element),
                None => self.sent_only(element, Scope::WHOLE, Basis::New),
            };
        }
        self.plan.leave(start, false);
        count > 0
    }

    #[inline(never)]
    pub fn map(&mut self, site: &Site<'_, 'p>) -> bool {
        let Site { field, stored, sent, ref scope, ref rules, .. } = *site;
        // Going by the mask's keys or by the maps', whichever are fewer, keeps `*` linear.
        let is_narrow = |it: &Branch<'_>| {
            !it.may_have(&Step::Each) && !it.is_wider_than(|| stored.count() + sent.count())
        };
        let Some(branch) = scope.sole_branch().filter(is_narrow) else {
            return self.all_entries(site);
        };

        // No rule needs to know what a scalar entry without a format replaces, unless it is immutable.
        let is_free = rules.basis == Basis::Stored
            && field.table().is_none()
            && !field.is(flag::FORMAT)
            && !rules.by_value;
        let (mut is_filled, mut found) = (false, 0);
        for child in branch.children() {
            let Step::Key(key) = child.step() else { continue };
            let sent = &sent.entry(key);
            if is_free && !sent.is_unset() {
                self.plan.assign(field, key, sent);
                is_filled = true;
            } else {
                let stored = &stored.entry(key);
                found += usize::from(!stored.is_unset());
                let scope = Scope::of(&child);
                is_filled |= self.entry(&Site { stored, sent, scope, ..*site }, &key.borrowed());
            }
        }
        is_filled || stored.count() > found
    }

    #[inline(never)]
    fn all_entries(&mut self, site: &Site<'_, 'p>) -> bool {
        let Site { stored, sent, scope, .. } = *site;
        let has_same_keys = || {
            stored.count() == sent.count()
                && !matches!(stored, Value::Map(stored) if !stored.all(&mut |key, _| !sent.entry(&key).is_unset()))
        };
        if scope.has_wildcard() && !scope.is_whole() && !has_same_keys() {
            return self.refuse_wildcard(site, "the same keys");
        }
        let mut is_filled = false;
        let sorts_keys = self.violations.sorts_keys();
        let mut visit = |key: Key<'p>, stored: &Value<'_>, sent: &Value<'p>| {
            let room = &mut Branches::new();
            let scope = scope.entry(&key, room);
            is_filled |= if scope.is_empty() {
                !stored.is_unset()
            } else {
                self.entry(&Site { stored, sent, scope, ..*site }, &key)
            };
        };
        sent.each_entry(sorts_keys, |key, sent| visit(key.clone(), &stored.entry(&key), &sent));
        if site.rules.basis == Basis::Stored {
            stored.each_entry(sorts_keys, |key, stored| {
                if sent.entry(&key).is_unset() {
                    visit(key.into_owned(), &stored, &Value::Unset);
                }
            });
        }
        is_filled
    }

    /// `site` has the entry's values and scope, and all else from its map.
    #[inline(never)]
    fn entry(&mut self, site: &Site<'_, 'p>, key: &Key<'p>) -> bool {
        let (index, writes) = (self.plan.entries.len(), self.plan.writes.len());
        self.plan.entries.push((site.field.number, key.clone()));
        let (slot, trail) = (Slot::Entry(index), &Trail::Key(site.trail, key));
        let is_filled = self.place(&Site { slot, trail, ..*site });
        if self.plan.writes.len() == writes {
            self.plan.entries.truncate(index);
        }
        is_filled
    }

    #[cold]
    fn refuse_wildcard(&mut self, site: &Site<'_, 'p>, need: &str) -> bool {
        let cause = format!(
            "a path with \"*\" updates element by element, so the patch needs {need} as the stored value"
        );
        self.violations.report(site.trail, UNPAIRED, &cause);
        true
    }
}
