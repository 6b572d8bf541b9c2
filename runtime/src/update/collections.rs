//! The rules of an update, for lists and maps.

use super::pairing::Lists;
use super::plan::Slot;
use super::site::{Basis, Check, Site, rule};
use crate::error::trail::Trail;
use crate::mask::{Branch, Branches, Scope, Step};
use crate::message::{Key, Value, flag};
use crate::validate::Violations;

const UNPAIRED: &str = "UNPAIRED_ELEMENTS";

impl<'p> Check<'_, 'p> {
    #[inline(never)]
    pub fn list(&mut self, site: &Site<'_, 'p>) -> bool {
        let (count, is_whole) = (site.sent.count(), site.scope.is_whole());
        if !is_whole && site.stored.count() != count {
            return self.refuse_wildcard(site, "the same number of elements");
        }
        let is_unordered = site.field.is(flag::UNORDERED_LIST);
        let is_only_reached = site.scope.wildcards().all(Branch::is_only_reached);
        let is_by_position =
            site.rules.basis != Basis::Stored || !(is_whole || is_unordered || is_only_reached);
        let room = &mut Branches::new();
        let scope = site.scope.element(room);
        let pairs = match Lists::of(site) {
            lists if is_by_position || lists.are_in_step() => Ok(None),
            lists if is_whole => lists.pair_equals().map(Some),
            lists if is_only_reached => lists.pair_all(scope).map(Some),
            lists => {
                lists.pair_projected(scope).map_or_else(|| lists.pair_all(scope), Ok).map(Some)
            }
        };
        let pairs = match pairs {
            Ok(pairs) => pairs,
            Err(cause) => {
                self.violations.report(site.trail, UNPAIRED, cause);
                return true;
            }
        };

        let start = self.plan.enter(site.slot);
        let keeps_order = is_unordered || !is_whole;
        let stays = |(index, from): (usize, &Option<usize>)| {
            from.is_some_and(|from| keeps_order || from == index)
        };
        let moves = pairs
            .as_deref()
            .filter(|pairs| site.stored.count() != count || !pairs.iter().enumerate().all(stays));
        if let Some(pairs) = moves {
            self.plan.rearrange(pairs, *site.sent);
        }
        // Only `*` says that two elements are one, so only then can one of its fields change.
        let rules = site.rules.without_if(rule::IMMUTABLE, site.scope.wildcards().next().is_none());
        for index in 0..count {
            let from = pairs.as_ref().map_or(Some(index), |pairs| pairs[index]);
            let element = &Site {
                slot: Slot::Index(from.filter(|_| moves.is_none()).unwrap_or(index)),
                stored: &from.map_or(Value::Unset, |from| site.stored.element(from)),
                sent: &site.sent.element(index),
                trail: &Trail::Index(site.trail, index),
                field: site.field,
                scope,
                rules,
            };
            if from.is_some() {
                self.place(element)
            } else {
                self.copied(element, true)
            };
        }
        self.plan.leave(start, false);
        count > 0
    }

    #[inline(never)]
    pub fn map(&mut self, site: &Site<'_, 'p>) -> bool {
        // Going by the mask's keys or by the maps', whichever are fewer, keeps `*` linear.
        let is_narrow = |branch: &Branch<'_>| {
            !branch.may_have(&Step::Each)
                && !branch.is_wider_than(|| site.stored.count() + site.sent.count())
        };
        let start = self.plan.enter(site.slot);
        let is_filled = match site.scope.sole_branch().filter(is_narrow) {
            Some(branch) => self.named_entries(site, branch),
            None => self.all_entries(site),
        };
        self.plan.leave(start, false);
        is_filled
    }

    #[inline]
    fn named_entries(&mut self, site: &Site<'_, 'p>, branch: Branch<'p>) -> bool {
        let (mut is_filled, mut found) = (false, 0);
        // No rule needs to know what a scalar entry without a format replaces, unless it is immutable.
        let is_free = site.rules.basis == Basis::Stored
            && site.field.table().is_none()
            && !site.field.is(flag::FORMAT)
            && !site.rules.have(rule::BY_VALUE);
        for child in branch.children() {
            let Step::Key(key) = child.step() else { continue };
            let sent = &site.sent.entry(key);
            if is_free && !sent.is_unset() {
                self.plan.assign(key, sent);
                (self.leaves, is_filled) = (self.leaves + 1, true);
                continue;
            }
            let stored = &site.stored.entry(key);
            found += usize::from(!stored.is_unset());
            is_filled |= self.entry(site, &key.borrowed(), stored, sent, Scope::of(&child));
        }
        is_filled || site.stored.count() > found
    }

    #[inline(never)]
    fn all_entries(&mut self, site: &Site<'_, 'p>) -> bool {
        let has_wildcard = site.scope.wildcards().next().is_some();
        if has_wildcard && !site.scope.is_whole() && !have_same_keys(site.stored, site.sent) {
            return self.refuse_wildcard(site, "the same keys");
        }
        let mut is_filled = false;
        let mut visit = |check: &mut Self, key: Key<'p>, stored: Value<'_>, sent: Value<'p>| {
            let room = &mut Branches::new();
            let scope = site.scope.entry(&key, room);
            is_filled |= if scope.is_empty() {
                !stored.is_unset()
            } else {
                check.entry(site, &key, &stored, &sent, scope)
            };
        };
        if let Value::Map(sent) = *site.sent {
            let length = self.plan.length();
            Violations::in_key_order(
                self,
                sent,
                |check| check.plan.truncate(length),
                |check, key, sent| {
                    let stored = site.stored.entry(&key);
                    visit(check, key, stored, sent);
                },
            );
        }
        if let (Value::Map(stored), Basis::Stored) = (*site.stored, site.rules.basis) {
            let length = self.plan.length();
            Violations::in_key_order(
                self,
                stored,
                |check| check.plan.truncate(length),
                |check, key, stored| {
                    if site.sent.entry(&key).is_unset() {
                        visit(check, key.into_owned(), stored, Value::Unset);
                    }
                },
            );
        }
        is_filled
    }

    #[inline(always)]
    fn entry(
        &mut self,
        map: &Site<'_, 'p>,
        key: &Key<'p>,
        stored: &Value<'_>,
        sent: &Value<'p>,
        scope: Scope<'_, 'p>,
    ) -> bool {
        let (slot, trail) = (Slot::Key(key), &Trail::Key(map.trail, key));
        self.place(&Site { slot, stored, sent, scope, trail, field: map.field, rules: map.rules })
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

fn have_same_keys(stored: &Value<'_>, sent: &Value<'_>) -> bool {
    stored.count() == sent.count()
        && !matches!(stored, Value::Map(stored) if !stored.all(&mut |key, _| !sent.entry(&key).is_unset()))
}
