//! The manual's rules of an update, written plainly and slowly, for a stored message that is valid.

use std::collections::BTreeSet;

use update_tests::schema::{Behavior, Field, Shape};

use crate::node::{
    Entries, Node, at, elements, inner_fields, is_protected, is_secret, is_sticky, keys,
};
use crate::reach::Reach;

#[derive(Default)]
pub struct Model {
    pub reasons: BTreeSet<&'static str>,
    /// Look-alikes in a list met in a way that it has no plain answer for. The laws cover those.
    pub is_unsure: bool,
}

/// What lies above a place.
#[derive(Clone, Copy, Default)]
pub struct Above {
    /// A message that was unset, or an element of a list that is replaced.
    is_free: bool,
    is_cleared: bool,
}

/// All that a client can write and read back, for telling which elements are alike.
pub fn likeness(node: &Node, field: &Field) -> Node {
    let is_left_over = |field: &Field, node: &Node| {
        *node == Node::Message(Entries::new())
            && field.shape != Shape::Oneof
            && holds_protected(field, &mut BTreeSet::new())
    };
    node.edit(field, &mut |field, node| {
        (!is_protected(field) && !is_left_over(field, &node)).then_some(node)
    })
    .sorted(field)
}

fn holds_protected(field: &Field, seen: &mut BTreeSet<Option<usize>>) -> bool {
    seen.insert(field.message)
        && inner_fields(field).iter().any(|it| is_protected(it) || holds_protected(it, seen))
}

/// What a client reads.
pub fn as_read(node: &Node, field: &Field) -> Node {
    node.without(field, is_secret).sorted(field)
}

/// Whether it has no `IMMUTABLE` field that a client could read.
pub fn is_changeable(node: &Node, field: &Field) -> bool {
    let readable = node.without(field, |it| is_secret(it) || it.is(Behavior::OutputOnly));
    readable == readable.without(field, |it| it.is(Behavior::Immutable))
}

impl Model {
    pub fn field(
        &mut self,
        field: &Field,
        (stored, sent): (Option<&Node>, Option<&Node>),
        reach: &Reach<'_>,
        above: Above,
    ) -> Option<Node> {
        let reach = &if is_sticky(field) && sent.is_none() { reach.named() } else { reach.clone() };
        if reach.is_empty() || field.is(Behavior::OutputOnly) {
            return stored.cloned();
        }
        let result = match field.shape {
            Shape::List => self.list(field, (stored, sent), reach, above),
            Shape::Map => self.map(field, (stored, sent), reach, above),
            Shape::Oneof if sent.is_none() && reach.is_whole => None,
            _ => self.value(field, (stored, sent), reach, above),
        };
        let sorted = |node: Option<&Node>| node.map(|it| it.sorted(field));
        if field.is(Behavior::Immutable)
            && !above.is_free
            && sorted(result.as_ref()) != sorted(stored)
        {
            self.reasons.insert("IMMUTABLE_FIELD");
        }
        // What stays only for its protected fields fills nothing.
        let is_emptied = reach.is_whole && sent.is_none() && field.shape != Shape::Oneof;
        if field.is(Behavior::Required) && is_emptied && result.is_some() && !above.is_cleared {
            self.reasons.insert("REQUIRED_FIELD_MISSING");
        }
        result
    }

    fn value(
        &mut self,
        field: &Field,
        (stored, sent): (Option<&Node>, Option<&Node>),
        reach: &Reach<'_>,
        above: Above,
    ) -> Option<Node> {
        if field.message.is_none() {
            return sent.cloned();
        }
        if stored.is_none() && (sent.is_none() || !reach.leads_to_writable()) {
            return None;
        }
        let is_cleared = sent.is_none() && reach.is_whole;
        let above = Above { is_free: above.is_free || stored.is_none(), is_cleared };
        let entries = self.message(inner_fields(field), (stored, sent), reach, above);
        (!is_cleared || !entries.is_empty()).then_some(Node::Message(entries))
    }

    fn message(
        &mut self,
        fields: &[Field],
        (stored, sent): (Option<&Node>, Option<&Node>),
        reach: &Reach<'_>,
        above: Above,
    ) -> Entries {
        let mut entries = Entries::new();
        let is_member = |field: &&Field| field.shape == Shape::Oneof;
        let is_stored = |field: &&Field| at(stored, &field.name).is_some();
        // The stored member comes last, since another may displace it.
        let held = fields.iter().filter(is_member).find(is_stored);
        for field in fields.iter().filter(|it| !(is_member(it) && is_stored(it))).chain(held) {
            let name = &field.name;
            if is_member(&field)
                && fields.iter().filter(is_member).any(|it| entries.contains_key(&it.name))
            {
                let is_fixed = field.is(Behavior::Immutable) && !field.is(Behavior::OutputOnly);
                if is_stored(&field) && is_fixed && !above.is_free {
                    self.reasons.insert("IMMUTABLE_FIELD");
                }
                continue;
            }
            let result =
                self.field(field, (at(stored, name), at(sent, name)), &reach.step(name), above);
            entries.extend(result.map(|node| (name.clone(), node)));
        }
        if !above.is_cleared && !fills_required(fields, &entries) {
            self.reasons.insert("REQUIRED_FIELD_MISSING");
        }
        entries
    }

    fn map(
        &mut self,
        field: &Field,
        (stored, sent): (Option<&Node>, Option<&Node>),
        reach: &Reach<'_>,
        above: Above,
    ) -> Option<Node> {
        if !reach.is_whole && reach.has_wildcard() && keys(stored) != keys(sent) {
            self.reasons.insert("UNPAIRED_ELEMENTS");
            return stored.cloned();
        }
        let all: BTreeSet<_> = keys(stored).into_iter().chain(keys(sent)).collect();
        let entry = |key: &String| {
            let (stored, sent, reach) = (at(stored, key), at(sent, key), reach.step(key));
            let result = match sent {
                _ if reach.is_empty() => stored.cloned(),
                None if reach.is_whole => None,
                _ => self.value(field, (stored, sent), &reach, above),
            };
            Some((key.clone(), result?))
        };
        Node::Map(all.into_iter().filter_map(entry).collect()).if_set()
    }

    fn list(
        &mut self,
        field: &Field,
        (stored, sent): (Option<&Node>, Option<&Node>),
        reach: &Reach<'_>,
        above: Above,
    ) -> Option<Node> {
        let (stored, sent) = (elements(stored), elements(sent));
        let is_unordered = field.is(Behavior::UnorderedList);
        let pairs: Vec<_> = if reach.is_whole {
            (0..sent.len()).map(|index| self.partner(field, stored, sent, index)).collect()
        } else if stored.len() == sent.len() {
            let is_in_step = |(a, b)| as_read(a, field) == as_read(b, field);
            self.is_unsure |=
                is_unordered && stored.len() > 1 && !stored.iter().zip(sent).all(is_in_step);
            (0..sent.len()).map(Some).collect()
        } else {
            self.reasons.insert("UNPAIRED_ELEMENTS");
            return Node::List(stored.to_vec()).if_set();
        };
        let above = Above { is_free: above.is_free || !reach.has_wildcard(), ..above };
        let mut list = Vec::new();
        for (pair, sent) in pairs.into_iter().zip(sent) {
            let sides = (pair.map(|from| &stored[from]), Some(sent));
            list.push((pair, self.value(field, sides, &reach.step("*"), above)?));
        }
        if is_unordered && list.len() == stored.len() && list.iter().all(|(pair, _)| pair.is_some())
        {
            list.sort();
        }
        Node::List(list.into_iter().map(|(_, node)| node).collect()).if_set()
    }

    /// The stored element that `sent[index]` stands for.
    fn partner(
        &mut self,
        field: &Field,
        stored: &[Node],
        sent: &[Node],
        index: usize,
    ) -> Option<usize> {
        let matching = |list: &[Node], view: fn(&Node, &Field) -> Node| -> Vec<usize> {
            (0..list.len())
                .filter(|&at| view(&list[at], field) == view(&sent[index], field))
                .collect()
        };
        let (alike, rivals) = (matching(stored, likeness), matching(sent, likeness));
        let (equal, twins) = (matching(stored, as_read), matching(sent, as_read));
        let rank = twins.iter().position(|&twin| twin == index)?;
        match alike[..] {
            [] => None,
            _ if field.message.is_none() => equal.get(rank).copied(),
            [only] if rivals.len() == 1 && is_changeable(&sent[index], field) => Some(only),
            _ => {
                // If each of them is sent back as it was read, equal ones pair in list order.
                self.is_unsure |= equal.len() != twins.len() || alike.len() != rivals.len();
                equal.get(rank).copied()
            }
        }
    }
}

pub fn fills_required(fields: &[Field], entries: &Entries) -> bool {
    let has_member =
        fields.iter().any(|it| it.shape == Shape::Oneof && entries.contains_key(&it.name));
    fields.iter().filter(|it| it.is(Behavior::Required)).all(|field| {
        entries.contains_key(&field.name) || (field.shape == Shape::Oneof && has_member)
    })
}
