//! Carries the fields that prost drops from a stored encoding over to a new one.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap, VecDeque};

use prost::bytes::Bytes;

use super::removed::RemovedFields;
use super::wire::{KEY, VALUE, key_of, part, records, write};
use crate::error::{Code, Error};
use crate::message::canonical::Canonical;
use crate::message::dynamic::Dynamic;
use crate::message::encoding::WireType;
use crate::message::table::{Field, MAX_DEPTH, MessageTable, Shape};
use crate::message::{Message, flag};

/// Gives `new` with the fields of `stored` that an `R` does not have, at any depth. Both are encodings of
/// an `R`. The result is `None` if there are no such fields, apart from the `removed` ones.
///
/// prost drops these fields, so without this an older server would strip what a newer one stored. One is
/// left out only if `new` no longer has the message, map entry or list element that held it.
/// [`RemovedFields`] has an example.
///
/// # Errors
///
/// `FAILED_PRECONDITION` in the two cases where the outcome cannot be known:
///
/// - A list element has such fields and `new` may have changed it. Nothing tells which of the new
///   elements it has become. A change to its `INPUT_ONLY` fields does not count, since a refusal would
///   tell a wrong guess from a right one.
/// - `new` clears a oneof whose member may have displaced such a field, which would then come back.
pub fn keep_unknown_fields<R: Message>(
    stored: &[u8],
    new: &[u8],
    removed: &RemovedFields<R>,
) -> Result<Option<Vec<u8>>, Error> {
    let level = Level { table: R::TABLE, depth: 0, is_secret: false, removed: removed.fields() };
    if !level.has_unknown(stored) {
        return Ok(None);
    }
    level.graft(stored, new).map(Some).map_err(|Field { name, oneof, .. }| {
        let message = if oneof.is_empty() {
            format!("an element of `{name}` has fields that this server does not know, and changing it would lose them")
        } else {
            format!("`{oneof}` may have a member that this server does not know, and clearing `{name}` would bring it back")
        };
        Error::new(Code::FailedPrecondition, "UNKNOWN_STORED_FIELDS", message).in_domain(R::TABLE.domain)
    })
}

/// An error is the list, or the member of a oneof, that is at fault.
type Grafted<T> = Result<T, &'static Field>;

/// The payloads of each field's records, by its number.
type Payloads<'a> = BTreeMap<u32, Vec<&'a [u8]>>;

fn payloads(encoded: &[u8]) -> Payloads<'_> {
    let mut payloads = Payloads::new();
    for (record, _) in records(encoded) {
        payloads.entry(record.number).or_default().push(record.payload);
    }
    payloads
}

/// One type of message, at one depth in the resource.
#[derive(Clone, Copy)]
struct Level<'r> {
    table: &'static MessageTable,
    depth: u32,
    /// Whether it lies inside an `INPUT_ONLY` field.
    is_secret: bool,
    removed: &'r [(&'static str, u32)],
}

/// The places of the stored and the new elements that are equal as far as a client can tell.
#[derive(Default)]
struct LookAlikes {
    olds: Vec<usize>,
    news: Vec<usize>,
}

impl Level<'_> {
    /// The level of the messages in `field`, if it holds any.
    fn inside(self, field: &Field) -> Option<Self> {
        let is_secret = self.is_secret || field.is(flag::INPUT_ONLY);
        Some(Self { table: field.table()?, depth: self.depth + 1, is_secret, ..self })
    }

    fn is_unknown(self, number: u32) -> bool {
        self.table.numbered(number).is_none() && !self.removed.contains(&(self.table.name, number))
    }

    fn has_unknown(self, encoded: &[u8]) -> bool {
        self.depth < MAX_DEPTH
            && records(encoded).any(|(record, _)| {
                let Some(field) = self.table.numbered(record.number) else {
                    return self.is_unknown(record.number);
                };
                let is_map = matches!(field.shape, Shape::Map(_));
                let message = || if is_map { part(record.payload, VALUE) } else { record.payload };
                self.inside(field).is_some_and(|inner| inner.has_unknown(message()))
            })
    }

    fn graft(self, stored: &[u8], new: &[u8]) -> Grafted<Vec<u8>> {
        if !self.has_unknown(stored) {
            return Ok(new.to_vec());
        }
        let (olds, news) = (payloads(stored), payloads(new));
        let mut grafted = HashMap::new();
        for field in self.table.fields {
            if let (Some(inner), Some(olds), Some(news)) =
                (self.inside(field), olds.get(&field.number), news.get(&field.number))
            {
                grafted.insert(field.number, inner.graft_field(field, olds, news)?.into_iter());
            }
        }
        let [mut out, after] = self.unknown_around(stored, &olds, &news)?;
        for (record, whole) in records(new) {
            match grafted.get_mut(&record.number).and_then(Iterator::next) {
                Some(payload) => write(record.number, record.wire_type, &payload, &mut out),
                None => out.extend(whole),
            }
        }
        out.extend(after);
        Ok(out)
    }

    /// The unknown fields that go before the known ones, and those that go after them.
    ///
    /// Any unknown field may be a member of a known oneof, and the last member on the wire is the one
    /// that counts. So they all go first when a oneof becomes set, and stay first for as long as it is.
    /// Those that follow a stored member cannot be of its oneof, since an encoder writes only one.
    fn unknown_around(
        self,
        stored: &[u8],
        olds: &Payloads<'_>,
        news: &Payloads<'_>,
    ) -> Grafted<[Vec<u8>; 2]> {
        let is_set = |member: &Field, payloads: &Payloads<'_>| {
            self.table.members(member.oneof).any(|other| payloads.contains_key(&other.number))
        };
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for (record, whole) in records(stored) {
            if let Some(member) = self.table.numbered(record.number).filter(|it| it.in_oneof()) {
                before.append(&mut after);
                if !before.is_empty() && !is_set(member, news) {
                    return Err(member);
                }
            } else if self.is_unknown(record.number) && !news.contains_key(&record.number) {
                after.extend(whole);
            }
        }
        if self.table.fields.iter().any(|field| is_set(field, news) && !is_set(field, olds)) {
            before.append(&mut after);
        }
        Ok([before, after])
    }

    /// One payload for each of `news`. This is the level of the messages in `field`.
    fn graft_field(
        self,
        field: &'static Field,
        olds: &[&[u8]],
        news: &[&[u8]],
    ) -> Grafted<Vec<Vec<u8>>> {
        match field.shape {
            Shape::Plain | Shape::Optional => {
                news.iter().map(|new| self.graft(&olds.concat(), new)).collect()
            }
            Shape::Map(_) => {
                let olds: HashMap<_, _> =
                    olds.iter().map(|entry| (key_of(entry), part(entry, VALUE))).collect();
                let graft_entry = |entry: &&[u8]| {
                    let old = olds.get(key_of(entry)).copied().unwrap_or_default();
                    let keys = records(entry).filter(|(record, _)| record.number == KEY);
                    let mut out: Vec<u8> = keys.flat_map(|(_, whole)| whole).copied().collect();
                    let value = self.graft(old, part(entry, VALUE))?;
                    write(VALUE, WireType::LengthDelimited, &value, &mut out);
                    Ok(out)
                };
                news.iter().map(graft_entry).collect()
            }
            Shape::List => {
                let pairs = std::iter::zip(self.pair(olds, news).ok_or(field)?, news);
                pairs.map(|(old, new)| self.graft(old, new)).collect()
            }
        }
    }

    /// The stored element that each of `news` is, which is empty for an added one. `None` if an element
    /// with unknown fields may have been changed rather than removed.
    ///
    /// No secret's value has a say in whether it is `None`, or a client could test guesses at it.
    fn pair<'a>(self, olds: &[&'a [u8]], news: &[&[u8]]) -> Option<Vec<&'a [u8]>> {
        let visible = |element| {
            if self.is_secret { Vec::new() } else { self.form(element, flag::INPUT_ONLY) }
        };
        let mut groups: HashMap<Vec<u8>, LookAlikes> = HashMap::new();
        for (place, old) in olds.iter().enumerate() {
            groups.entry(visible(old)).or_default().olds.push(place);
        }
        for (place, new) in news.iter().enumerate() {
            groups.entry(visible(new)).or_default().news.push(place);
        }
        let has_added = groups.values().any(|group| group.news.len() > group.olds.len());
        let has_secrets = self.is_secret || self.table.holds(flag::INPUT_ONLY);
        let mut paired = vec![&[][..]; news.len()];
        for group in groups.values() {
            if !group.olds.iter().any(|&place| self.has_unknown(olds[place])) {
                continue;
            }
            let is_in_doubt = match group.news.len().cmp(&group.olds.len()) {
                Ordering::Less => has_added || !group.news.is_empty(),
                Ordering::Equal => false,
                // Only their secrets could tell which is the added one.
                Ordering::Greater => has_secrets,
            };
            if is_in_doubt {
                return None;
            }
            let stored = group.olds.iter().map(|&place| olds[place]);
            let found = self.pair_look_alikes(stored, group.news.iter().map(|&place| news[place]));
            for (&place, old) in std::iter::zip(&group.news, found) {
                paired[place] = old;
            }
        }
        Some(paired)
    }

    /// Pairs those that have stayed as they were, then those that have moved with their secrets, and
    /// then the rest in order.
    fn pair_look_alikes<'a, 'n>(
        self,
        olds: impl Iterator<Item = &'a [u8]>,
        news: impl Iterator<Item = &'n [u8]>,
    ) -> Vec<&'a [u8]> {
        let news: Vec<_> = news.map(|new| self.form(new, 0)).collect();
        let mut paired = vec![None; news.len()];
        let mut moved: HashMap<_, VecDeque<_>> = HashMap::new();
        for (place, old) in olds.enumerate() {
            let form = self.form(old, 0);
            if news.get(place) == Some(&form) {
                paired[place] = Some(old);
            } else {
                moved.entry(form).or_default().push_back((place, old));
            }
        }
        for (pair, new) in std::iter::zip(&mut paired, &news).filter(|(pair, _)| pair.is_none()) {
            *pair = moved.get_mut(new).and_then(VecDeque::pop_front).map(|(_, old)| old);
        }
        let mut rest = moved.into_values().flatten().collect::<BTreeMap<_, _>>().into_values();
        paired.into_iter().map(|pair| pair.or_else(|| rest.next()).unwrap_or_default()).collect()
    }

    /// What this server knows of an element, apart from the fields that are flagged with `skip`.
    fn form(self, element: &[u8], skip: flag::Flags) -> Vec<u8> {
        let message = Dynamic::decode(self.table, &Bytes::copy_from_slice(element));
        let mut form = Vec::new();
        Canonical { skip_top: 0, skip }.message(&message, self.table, self.depth, &mut form);
        form
    }
}
