//! Finds which stored element each element of a patch's list stands for.
//!
//! Two elements are alike if they are equal apart from their protected fields. Secrets play no part
//! in pairing, or its outcome would tell a client whether it had guessed one.

use std::collections::{HashMap, HashSet};

use super::fingerprints::{Clue, Finder, Projector};
use super::site::{Site, rule};
use crate::mask::Scope;
use crate::message::Value;
use crate::message::digest::Digest;
use crate::message::equality::Equality;
use crate::message::flag::{self, Flags};
use crate::message::table::Field;

/// How many stored elements may be tried in vain, for the whole list and for each element of it.
const MAX_MISSES: (usize, usize) = (1 << 20, 16);

const TOO_ALIKE: &str =
    "too many elements differ only in immutable fields; send all of those fields";
const AMBIGUOUS: &str = "it drops one of several elements that look alike but hold different input-only \
    values, so it is not clear which; send those values, or the output-only fields that tell them apart";

/// For each sent element, the index of its stored one.
pub(super) type Pairs = Vec<Option<usize>>;

pub(super) struct Lists<'a> {
    stored: Value<'a>,
    sent: Value<'a>,
    field: &'static Field,
    depth: u32,
    by_value: bool,
}

/// An element as digests. Each of the last three also stands for its class.
struct Likeness {
    /// Of all but its protected fields.
    class: u64,
    /// Of all that a client can read.
    exact: u64,
    /// One for each `OUTPUT_ONLY` value, and one for all the `IMMUTABLE` ones.
    hints: Vec<u64>,
    /// One for each `IMMUTABLE` value, sorted.
    immutable: Vec<u64>,
}

/// The stored elements that share a digest, in list order.
#[derive(Default)]
struct Queue {
    members: Vec<usize>,
    /// All before this one are taken.
    next: usize,
    /// The sent elements that took one.
    takers: Vec<usize>,
}

impl<'a> Lists<'a> {
    pub fn of(site: &Site<'a, 'a>) -> Self {
        let Site { stored, sent, field, rules, .. } = *site;
        Self {
            stored: *stored,
            sent: *sent,
            field,
            depth: rules.depth,
            by_value: rules.have(rule::BY_VALUE),
        }
    }

    /// Whether each element is the stored one at its index, as a client reads it.
    pub fn are_in_step(&self) -> bool {
        self.stored.count() == self.sent.count()
            && (0..self.sent.count()).all(|at| self.is_in_step(at))
    }

    fn is_in_step(&self, index: usize) -> bool {
        let as_read = Equality { ignore: flag::INPUT_ONLY, by_value: self.by_value };
        as_read.holds(
            &self.stored.element(index),
            &self.sent.element(index),
            self.field,
            self.depth,
        )
    }

    /// Pairs the elements that are alike. The others are new.
    pub fn pair_equals(&self) -> Result<Pairs, &'static str> {
        let (digest, mut pairs) = (Digest::default(), vec![None; self.sent.count()]);
        let mut is_taken = vec![false; self.stored.count()];
        for queue in self.pair(&digest, &mut pairs, &mut is_taken)?.values() {
            let dropped = || queue.members.iter().copied().filter(|&member| !is_taken[member]);
            if !queue.takers.is_empty() && dropped().next().is_some() {
                let choices =
                    dropped().chain(queue.takers.iter().filter_map(|&taker| pairs[taker]));
                self.check_choice(&digest, choices, &queue.takers)?;
            }
        }
        Ok(pairs)
    }

    /// Pairs lists of one length: the elements that are in step, then those alike, then the rest.
    /// `scope` is that of each element.
    pub fn pair_all(&self, scope: Scope<'_, '_>) -> Result<Pairs, &'static str> {
        let mut pairs: Pairs =
            (0..self.sent.count()).map(|at| self.is_in_step(at).then_some(at)).collect();
        let mut is_taken: Vec<_> = pairs.iter().map(Option::is_some).collect();
        self.pair(&Digest::default(), &mut pairs, &mut is_taken)?;
        Ok(self.with_the_rest(pairs, is_taken, scope))
    }

    /// Like [`Lists::pair_all`], but by what `scope` covers of each element, if the patch has no more
    /// than that. Such elements were read under the same paths, so they are like none that is stored.
    pub fn pair_projected(&self, scope: Scope<'_, '_>) -> Option<Pairs> {
        let mut reader = Projector::new(self.by_value);
        let mut read = |list: Value<'_>| {
            let digest = |at| reader.digest(list.element(at), self.field, scope, self.depth);
            ((0..list.count()).map(digest).collect::<Vec<_>>(), reader.has_left_out())
        };
        let (sent, false) = read(self.sent) else { return None };
        let (stored, _) = read(self.stored);
        let mut is_taken: Vec<_> = stored.iter().zip(&sent).map(|(a, b)| a == b).collect();
        let mut free: HashMap<u64, Vec<usize>> = HashMap::new();
        for at in (0..stored.len()).rev().filter(|&at| !is_taken[at]) {
            free.entry(stored[at]).or_default().push(at);
        }
        let find = |at: usize| if is_taken[at] { Some(at) } else { free.get_mut(&sent[at])?.pop() };
        let pairs: Pairs = (0..sent.len()).map(find).collect();
        pairs.iter().flatten().for_each(|&from| is_taken[from] = true);
        Some(self.with_the_rest(pairs, is_taken, scope))
    }

    /// Pairs the edited elements by the values that they still share with just one stored element,
    /// and failing that in order.
    fn with_the_rest(
        &self,
        mut pairs: Pairs,
        mut is_taken: Vec<bool>,
        scope: Scope<'_, '_>,
    ) -> Pairs {
        let digest = Digest::default();
        for clue in [Clue::Protected, Clue::OutsideMask, Clue::UnderMask] {
            let read = |element| clue.values(&digest, element, self.field, scope, self.depth);
            // `None` for a value that several hold.
            let mut holders: HashMap<u64, Option<usize>> = HashMap::new();
            for index in (0..is_taken.len()).filter(|&index| !is_taken[index]) {
                for value in read(self.stored.element(index)) {
                    holders.entry(value).and_modify(|holder| *holder = None).or_insert(Some(index));
                }
            }
            for (index, pair) in pairs.iter_mut().enumerate().filter(|(_, pair)| pair.is_none()) {
                let values = read(self.sent.element(index));
                let mut found = values.iter().filter_map(|value| *holders.get(value)?);
                *pair =
                    found.next().filter(|&first| !is_taken[first] && found.all(|it| it == first));
                if let Some(from) = *pair {
                    is_taken[from] = true;
                }
            }
        }
        let mut rest = (0..is_taken.len()).filter(|&index| !is_taken[index]);
        pairs.into_iter().map(|pair| pair.or_else(|| rest.next())).collect()
    }

    fn pair(
        &self,
        digest: &Digest,
        pairs: &mut Pairs,
        is_taken: &mut [bool],
    ) -> Result<HashMap<u64, Queue>, &'static str> {
        let read = |list: Value<'_>| -> Vec<_> {
            (0..list.count()).map(|index| self.likeness(digest, list.element(index))).collect()
        };
        let (stored, sent) = (read(self.stored), read(self.sent));
        let mut queues: HashMap<u64, Queue> = HashMap::new();
        for (index, it) in stored.iter().enumerate() {
            for key in [it.class, it.exact].iter().chain(&it.hints).chain(&it.immutable) {
                queues.entry(*key).or_default().members.push(index);
            }
        }
        let size = |key: &u64| queues.get(key).map_or(0, |queue| queue.members.len());
        let mut sent_with: HashMap<u64, usize> = HashMap::new();
        for key in sent.iter().flat_map(|it| [it.class, it.exact]) {
            *sent_with.entry(key).or_default() += 1;
        }

        let is_unmatched = |it: &&Likeness| size(&it.exact) < sent_with[&it.exact];
        let not_as_read: HashSet<u64> =
            sent.iter().filter(is_unmatched).map(|it| it.class).collect();
        // Where look-alikes are added, they are those that bring a secret of their own.
        let mut added: HashMap<u64, usize> = HashMap::new();
        let mut is_added = |index: usize, class: u64| {
            let surplus = sent_with[&class].saturating_sub(size(&class));
            let added = added.entry(class).or_default();
            let is_added = *added < surplus
                && !self.values(digest, self.sent.element(index), flag::INPUT_ONLY, 0).is_empty();
            *added += usize::from(is_added);
            is_added
        };

        // Exact matches come first, and then the smaller a queue is, the better it tells.
        let mut tries = Vec::new();
        for (index, it) in sent.iter().enumerate().rev() {
            let is_unknown = it.hints.iter().all(|key| size(key) == 0);
            let rank = (is_unknown, is_unknown && is_added(index, it.class), index);
            // A client that drops the protected fields does not mean the element that has none.
            if !it.hints.is_empty()
                || size(&it.class) > sent_with[&it.class]
                || !not_as_read.contains(&it.class)
            {
                tries.push((0, rank, it.exact));
            }
            if it.immutable.iter().all(|key| size(key) > 0) {
                let widest = it.immutable.iter().min_by_key(|key| size(key)).unwrap_or(&it.class);
                let narrower = it.hints.iter().filter(|key| (1..size(widest)).contains(&size(key)));
                tries.extend(narrower.chain([widest]).map(|key| (size(key), rank, *key)));
            }
        }
        tries.sort_unstable();

        let mut misses_left = MAX_MISSES.0 + MAX_MISSES.1 * sent.len();
        for (_, (.., index), key) in tries {
            let Some(queue) = queues.get_mut(&key).filter(|_| pairs[index].is_none()) else {
                continue;
            };
            queue.next +=
                queue.members[queue.next..].iter().take_while(|&&it| is_taken[it]).count();
            for &member in &queue.members[queue.next..] {
                // Another `IMMUTABLE` value makes another element.
                let has = |key| stored[member].immutable.binary_search(key).is_ok();
                if !is_taken[member] && sent[index].immutable.iter().all(has) {
                    (pairs[index], is_taken[member]) = (Some(member), true);
                    queue.takers.push(index);
                    break;
                }
                misses_left = misses_left.checked_sub(1).ok_or(TOO_ALIKE)?;
            }
        }
        Ok(queues)
    }

    fn likeness(&self, digest: &Digest, element: Value<'_>) -> Likeness {
        let without = |ignore| {
            digest.mix((
                ignore,
                digest.with(ignore, self.by_value).of(element, self.field, self.depth),
            ))
        };
        let class = without(flag::PROTECTED);
        let keys = |wanted, hidden| -> Vec<u64> {
            self.values(digest, element, wanted, hidden)
                .into_iter()
                .map(|value| digest.mix((class, value)))
                .collect()
        };
        let mut immutable = keys(flag::IMMUTABLE, flag::INPUT_ONLY | flag::OUTPUT_ONLY);
        immutable.sort_unstable();
        let mut hints = keys(flag::OUTPUT_ONLY, flag::INPUT_ONLY);
        hints.extend((!immutable.is_empty()).then(|| digest.mix(&immutable)));
        Likeness { class, exact: without(flag::INPUT_ONLY), hints, immutable }
    }

    /// Refuses if the stored elements among `choices` differ in a secret that a taker leaves out.
    fn check_choice(
        &self,
        digest: &Digest,
        choices: impl Iterator<Item = usize>,
        takers: &[usize],
    ) -> Result<(), &'static str> {
        let secrets = |element| self.values(digest, element, flag::INPUT_ONLY, 0);
        let (mut holders, mut count) = (HashMap::<_, usize>::new(), 0);
        for choice in choices {
            count += 1;
            for secret in secrets(self.stored.element(choice)) {
                *holders.entry(secret).or_default() += 1;
            }
        }
        let differing: HashSet<u64> = holders
            .into_iter()
            .filter(|(_, holders)| *holders < count)
            .map(|((place, _), _)| place)
            .collect();
        let sends_all = |&taker: &usize| {
            let sent = secrets(self.sent.element(taker));
            differing.iter().all(|place| sent.contains_key(place))
        };
        if takers.iter().all(sends_all) { Ok(()) } else { Err(AMBIGUOUS) }
    }

    fn values(
        &self,
        digest: &Digest,
        element: Value<'_>,
        wanted: Flags,
        hidden: Flags,
    ) -> HashMap<u64, u64> {
        Finder::new(digest, wanted, hidden).find(element, self.field, self.depth)
    }
}
