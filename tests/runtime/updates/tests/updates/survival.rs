//! Which stored `INPUT_ONLY` and `OUTPUT_ONLY` values an update must keep. It never merges anything.

use std::collections::BTreeSet;

use update_tests::schema::{Behavior, Field, Shape};

use crate::cases::Case;
use crate::model::{as_read, is_changeable, likeness};
use crate::node::{Node, at, elements, inner_fields, is_secret, is_sticky};
use crate::reach::Reach;

fn texts(node: &Node) -> Vec<&String> {
    match node {
        Node::Text(text) => vec![text],
        Node::List(list) => list.iter().flat_map(texts).collect(),
        Node::Message(entries) | Node::Map(entries) => entries.values().flat_map(texts).collect(),
    }
}

/// The texts in its `INPUT_ONLY` and `OUTPUT_ONLY` fields, each of which is unique.
pub fn tokens(node: &Node, field: &Field) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    node.edit(field, &mut |field, node| {
        if is_secret(field) || field.is(Behavior::OutputOnly) {
            found.extend(texts(&node).into_iter().cloned());
        }
        Some(node)
    });
    found
}

/// Whether the client neither replaced `token`, nor named it, nor removed or changed what held it.
pub fn is_kept_under(case: &Case, token: &str) -> bool {
    let reach = Reach::of(&case.paths).step(&case.field.name);
    Search { token }.value(&case.field, &case.stored, Some(&case.patch), &reach)
}

struct Search<'t> {
    token: &'t str,
}

impl Search<'_> {
    fn is_in(&self, node: &Node) -> bool {
        texts(node).iter().any(|text| *text == self.token)
    }

    fn value(&self, field: &Field, stored: &Node, sent: Option<&Node>, reach: &Reach<'_>) -> bool {
        let fields = inner_fields(field);
        let holder = |it: &'static Field| {
            Some((it, at(Some(stored), &it.name).filter(|it| self.is_in(it))?))
        };
        let Some((field, stored)) = fields.iter().find_map(holder) else {
            return sent == Some(stored);
        };
        let is_chosen = |it: &Field| {
            it.shape == Shape::Oneof
                && it.name != field.name
                && !it.is(Behavior::OutputOnly)
                && at(sent, &it.name).is_some()
                && !reach.step(&it.name).is_empty()
        };
        let is_displaced = field.shape == Shape::Oneof && fields.iter().any(is_chosen);
        !is_displaced && self.field(field, stored, at(sent, &field.name), &reach.step(&field.name))
    }

    fn field(&self, field: &Field, stored: &Node, sent: Option<&Node>, reach: &Reach<'_>) -> bool {
        let reach = &if is_sticky(field) && sent.is_none() { reach.named() } else { reach.clone() };
        match stored {
            _ if reach.is_empty() || field.is(Behavior::OutputOnly) => true,
            Node::List(list) => self.list(field, list, elements(sent), reach),
            Node::Map(map) => {
                let (key, stored) = map.iter().find(|(_, it)| self.is_in(it)).unwrap();
                let (sent, reach) = (at(sent, key), reach.step(key));
                reach.is_empty()
                    || ((sent.is_some() || !reach.is_whole)
                        && self.value(field, stored, sent, &reach))
            }
            _ if field.shape == Shape::Oneof && sent.is_none() && reach.is_whole => false,
            _ => self.value(field, stored, sent, reach),
        }
    }

    fn list(&self, field: &Field, stored: &[Node], sent: &[Node], reach: &Reach<'_>) -> bool {
        let index = stored.iter().position(|it| self.is_in(it)).unwrap();
        let keeps = |sent: &Node| self.value(field, &stored[index], Some(sent), &reach.step("*"));
        if !reach.is_whole {
            let is_unordered = field.is(Behavior::UnorderedList);
            // A shorter one is in an element of an unordered list that cannot have been the partner.
            return if is_unordered {
                sent.iter().all(keeps)
            } else {
                sent.get(index).is_none_or(keeps)
            };
        }
        let is_same = |view: fn(&Node, &Field) -> Node| {
            move |it: &&Node| view(it, field) == view(&stored[index], field)
        };
        let alike: Vec<_> = sent.iter().filter(is_same(likeness)).collect();
        let is_sent_back = sent.iter().filter(is_same(as_read)).count()
            >= stored.iter().filter(is_same(as_read)).count();
        // Another `IMMUTABLE` value makes another element.
        let are_all_sent = alike.iter().filter(|it| is_changeable(it, field)).count()
            >= stored.iter().filter(is_same(likeness)).count();
        (is_sent_back || are_all_sent) && alike.into_iter().all(keeps)
    }
}
