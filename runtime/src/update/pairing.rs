//! Finds which stored element each element of a patch's list stands for.
//!
//! Two elements are alike if they are equal apart from their protected fields. A secret that is sent is
//! never compared with a stored one, or the outcome would tell a client whether it had guessed it.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::fingerprints::{Found, Part};
use super::site::{Basis, Rules, Site};
use crate::mask::{Branch, Scope};
use crate::message::digest::Digest;
use crate::message::equality::Equality;
use crate::message::{Value, flag};

/// How many stored elements may be tried in vain, for the whole list and for each element of it.
const MAX_MISSES: (usize, usize) = (1 << 20, 16);

const TOO_ALIKE: &str =
    "too many elements differ only in immutable fields; send all of those fields";
const AMBIGUOUS: &str = "it drops one of several elements that look alike but hold different input-only \
    values, so it is not clear which; send those values, or the output-only fields that tell them apart";

/// For each sent element, the index of its stored one, unless it is new.
type Pairs = Vec<Option<usize>>;

/// `None` if the elements pair by position. `scope` is that of each element.
pub(super) fn pair<'a>(
    site: &Site<'a, 'a>,
    scope: Scope<'_, '_>,
) -> Result<Option<Pairs>, &'static str> {
    let Site { field, stored, sent, rules: Rules { depth, basis, by_value, .. }, .. } = *site;
    let is_named = !site.scope.wildcards().all(Branch::is_only_reached);
    // A `*` that the client did not write must not move a protected value to another element.
    let is_by_position = is_named || field.table_holding(flag::PROTECTED).is_none();
    let as_read = Equality { ignore: flag::INPUT_ONLY, by_value };
    let is_in_step = |at| as_read.holds(&stored.element(at), &sent.element(at), field, depth);
    if basis != Basis::Stored
        || (is_by_position && !site.scope.is_whole() && !field.is(flag::UNORDERED_LIST))
        || (stored.count() == sent.count() && (0..sent.count()).all(is_in_step))
    {
        return Ok(None);
    }

    let [stored, sent]: [Vec<_>; 2] = [*stored, *sent].map(|list: Value<'a>| {
        (0..list.count()).map(|at| Part { value: list.element(at), field, depth }).collect()
    });
    let (pairs, is_taken) = (vec![None; sent.len()], vec![false; stored.len()]);
    let mut pairing =
        Pairing { stored, sent, pairs, is_taken, digest: Digest::default(), by_value };
    if site.scope.is_whole() {
        let queues = pairing.pair_alike()?;
        queues.values().try_for_each(|queue| pairing.check_choice(queue))?;
    } else {
        if !(is_named && pairing.pair_projected(scope)) {
            pairing.pair_in_place(is_in_step);
            pairing.pair_alike()?;
        }
        pairing.pair_edited(scope);
    }
    Ok(Some(pairing.pairs))
}

struct Pairing<'a> {
    stored: Vec<Part<'a>>,
    sent: Vec<Part<'a>>,
    pairs: Pairs,
    /// For each stored element.
    is_taken: Vec<bool>,
    digest: Digest,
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
    /// One for each `IMMUTABLE` value, after its place. They are sorted.
    immutable: Vec<(u64, u64)>,
}

impl Likeness {
    fn immutable(&self) -> impl Iterator<Item = &u64> {
        self.immutable.iter().map(|(_, key)| key)
    }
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

impl Pairing<'_> {
    fn join(&mut self, sent: usize, stored: usize) {
        (self.pairs[sent], self.is_taken[stored]) = (Some(stored), true);
    }

    fn free_stored(&self) -> Vec<usize> {
        (0..self.stored.len()).filter(|&at| !self.is_taken[at]).collect()
    }

    fn free_sent(&self) -> Vec<usize> {
        (0..self.sent.len()).filter(|&at| self.pairs[at].is_none()).collect()
    }

    fn pair_in_place(&mut self, is_same: impl Fn(usize) -> bool) {
        (0..self.sent.len()).filter(|&at| is_same(at)).for_each(|at| self.join(at, at));
    }

    /// Pairs by what `scope` covers of each element, unless the patch has more than that. Such
    /// elements were read under the same paths, so they are like none that is stored.
    fn pair_projected(&mut self, scope: Scope<'_, '_>) -> bool {
        let digest = self.digest.with(flag::INPUT_ONLY, self.by_value);
        let read = |list: &[Part<'_>]| {
            let mut has_more = false;
            let keys: Vec<_> =
                list.iter().map(|it| it.projected(&digest, scope, &mut has_more)).collect();
            (keys, has_more)
        };
        let (sent, false) = read(&self.sent) else { return false };
        let (stored, _) = read(&self.stored);
        self.pair_in_place(|at| stored[at] == sent[at]);
        let mut free: HashMap<u64, Vec<usize>> = HashMap::new();
        for at in self.free_stored().into_iter().rev() {
            free.entry(stored[at]).or_default().push(at);
        }
        for at in self.free_sent() {
            if let Some(from) = free.get_mut(&sent[at]).and_then(Vec::pop) {
                self.join(at, from);
            }
        }
        true
    }

    /// Pairs the rest by the values that they share with just one stored element, and failing that
    /// in order.
    fn pair_edited(&mut self, scope: Scope<'_, '_>) {
        let digest = &self.digest.clone();
        self.pair_by_clues(|it| {
            it.find(digest, flag::OUTPUT_ONLY | flag::IMMUTABLE, flag::INPUT_ONLY)
        });
        self.pair_by_clues(|it| it.own_fields(digest, scope, false));
        self.pair_by_clues(|it| it.own_fields(digest, scope, true));
        self.free_sent()
            .into_iter()
            .zip(self.free_stored())
            .for_each(|(at, from)| self.join(at, from));
    }

    fn pair_by_clues(&mut self, clues: impl Fn(Part<'_>) -> Found) {
        // `None` for a clue that several hold.
        let mut holders = HashMap::new();
        for from in self.free_stored() {
            for clue in clues(self.stored[from]) {
                holders.entry(clue).and_modify(|holder| *holder = None).or_insert(Some(from));
            }
        }
        for at in self.free_sent() {
            let mut found =
                clues(self.sent[at]).into_iter().filter_map(|clue| *holders.get(&clue)?);
            if let Some(from) =
                found.next().filter(|&from| !self.is_taken[from] && found.all(|it| it == from))
            {
                self.join(at, from);
            }
        }
    }

    fn pair_alike(&mut self) -> Result<HashMap<u64, Queue>, &'static str> {
        let [stored, sent]: [Vec<_>; 2] = [&self.stored, &self.sent]
            .map(|list| list.iter().map(|&it| self.likeness(it)).collect());
        let mut queues: HashMap<u64, Queue> = HashMap::new();
        for (index, it) in stored.iter().enumerate() {
            for key in [it.class, it.exact].iter().chain(&it.hints).chain(it.immutable()) {
                queues.entry(*key).or_default().members.push(index);
            }
        }
        let size = |key: &u64| queues.get(key).map_or(0, |queue| queue.members.len());
        let sent_with = tally(sent.iter().flat_map(|it| [it.class, it.exact]));
        let is_unmatched = |it: &&Likeness| size(&it.exact) < sent_with[&it.exact];
        let not_as_read: HashSet<u64> =
            sent.iter().filter(is_unmatched).map(|it| it.class).collect();

        // Exact matches come first, and then the smaller a queue is, the better it tells.
        let (mut tries, mut added) = (Vec::new(), HashMap::new());
        for (index, it) in sent.iter().enumerate().rev() {
            let is_unknown = it.hints.iter().all(|key| size(key) == 0);
            // Where look-alikes are added, they are those that bring a secret of their own.
            let rivals = if is_unknown { it.class } else { it.exact };
            let added = added.entry(rivals).or_insert(0);
            let is_added = [it.class, rivals].iter().all(|key| size(key) + *added < sent_with[key])
                && !self.secrets(self.sent[index]).is_empty();
            *added += usize::from(is_added);
            let rank = (is_unknown, is_added, index);
            // A client that drops the protected fields does not mean the element that has none.
            if !it.hints.is_empty()
                || size(&it.class) > sent_with[&it.class]
                || !not_as_read.contains(&it.class)
            {
                tries.push((0, rank, it.exact));
            }
            if it.immutable().all(|key| size(key) > 0) {
                let widest = it.immutable().min_by_key(|key| size(key)).unwrap_or(&it.class);
                let narrower = it.hints.iter().filter(|key| (1..size(widest)).contains(&size(key)));
                tries.extend(narrower.chain([widest]).map(|key| (size(key), rank, *key)));
            }
        }
        tries.sort_by_key(|&(size, rank, _)| (size, rank));

        let mut joined = Vec::new();
        let mut misses_left = MAX_MISSES.0 + MAX_MISSES.1 * sent.len();
        for (_, (.., index), key) in tries {
            let Some(queue) = queues.get_mut(&key).filter(|_| self.pairs[index].is_none()) else {
                continue;
            };
            queue.next +=
                queue.members[queue.next..].iter().take_while(|&&it| self.is_taken[it]).count();
            for &member in &queue.members[queue.next..] {
                // Another `IMMUTABLE` value makes another element.
                let has = |value| stored[member].immutable.binary_search(value).is_ok();
                if !self.is_taken[member] && sent[index].immutable.iter().all(has) {
                    self.join(index, member);
                    queue.takers.push(index);
                    joined.push((stored[member].exact, index, member));
                    break;
                }
                misses_left = misses_left.checked_sub(1).ok_or(TOO_ALIKE)?;
            }
        }
        self.keep_order(joined);
        Ok(queues)
    }

    /// Stored elements that read the same go to their takers in list order, whichever took one first.
    fn keep_order(&mut self, mut joined: Vec<(u64, usize, usize)>) {
        let mut members: Vec<_> =
            joined.iter().map(|&(exact, _, member)| (exact, member)).collect();
        members.sort_unstable();
        joined.sort_unstable();
        joined
            .into_iter()
            .zip(members)
            .for_each(|((_, index, _), (_, member))| self.join(index, member));
    }

    fn likeness(&self, element: Part<'_>) -> Likeness {
        let digest = &self.digest;
        let without =
            |ignore| digest.mix((ignore, element.digest(&digest.with(ignore, self.by_value))));
        let class = without(flag::PROTECTED);
        let keys = |wanted, hidden| -> Vec<_> {
            let found = element.find(digest, wanted, hidden).into_iter();
            found.map(|it| (it.0, digest.mix((class, it)))).collect()
        };
        let immutable = keys(flag::IMMUTABLE, flag::INPUT_ONLY | flag::OUTPUT_ONLY);
        let mut hints: Vec<_> =
            keys(flag::OUTPUT_ONLY, flag::INPUT_ONLY).into_iter().map(|it| it.1).collect();
        hints.extend((!immutable.is_empty()).then(|| digest.mix(&immutable)));
        Likeness { class, exact: without(flag::INPUT_ONLY), hints, immutable }
    }

    /// Refuses if the queue's takers chose among elements that differ in a secret which one leaves out.
    fn check_choice(&self, queue: &Queue) -> Result<(), &'static str> {
        let mut choices: Vec<_> =
            queue.members.iter().copied().filter(|&it| !self.is_taken[it]).collect();
        if choices.is_empty() || queue.takers.is_empty() {
            return Ok(());
        }
        choices.extend(queue.takers.iter().filter_map(|&taker| self.pairs[taker]));
        let holders = tally(choices.iter().flat_map(|&choice| self.secrets(self.stored[choice])));
        let differing: HashSet<u64> = holders
            .iter()
            .filter(|(_, count)| **count < choices.len())
            .map(|((place, _), _)| *place)
            .collect();
        let sends_all = |&taker: &usize| {
            let sent = self.secrets(self.sent[taker]);
            differing.iter().all(|place| sent.contains_key(place))
        };
        if queue.takers.iter().all(sends_all) { Ok(()) } else { Err(AMBIGUOUS) }
    }

    fn secrets(&self, element: Part<'_>) -> Found {
        element.find(&self.digest, flag::INPUT_ONLY, 0)
    }
}

fn tally<T: Hash + Eq>(items: impl Iterator<Item = T>) -> HashMap<T, usize> {
    let mut counts = HashMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}
