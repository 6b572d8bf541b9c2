//! The law that a valid stored message stays valid, over a series of updates.

use prost_aip::Mask;
use prost_aip::prelude::*;
use update_tests::schema::{Behavior, Field, Shape};

use crate::cases::Case;
use crate::engine::{seeds, to_root, update};
use crate::model::fills_required;
use crate::node::{Entries, Node, inner_fields, is_protected};

/// Whether it is what clearing a message leaves: protected values, and nothing else.
fn is_remnant(entries: &Entries, field: &Field) -> bool {
    let stays = |inner: &Field| match entries.get(&inner.name) {
        Some(_) if is_protected(inner) => true,
        Some(Node::Message(inside)) => inner.shape != Shape::Oneof && is_remnant(inside, inner),
        other => other.is_none(),
    };
    !entries.is_empty() && inner_fields(field).iter().all(stays)
}

/// For each message in `node` that lacks a `REQUIRED` field, whether it is a remnant.
fn incomplete(node: &Node, field: &Field) -> Vec<bool> {
    match node {
        Node::Text(_) => Vec::new(),
        Node::List(list) => list.iter().flat_map(|it| incomplete(it, field)).collect(),
        Node::Map(map) => map.values().flat_map(|it| incomplete(it, field)).collect(),
        Node::Message(entries) => {
            let fields = inner_fields(field);
            let writable = fields.iter().filter(|it| !it.is(Behavior::OutputOnly));
            let inside = writable.filter_map(|it| Some(incomplete(entries.get(&it.name)?, it)));
            let own = (!fills_required(fields, entries)).then(|| is_remnant(entries, field));
            inside.flatten().chain(own).collect()
        }
    }
}

#[test]
fn only_a_message_that_holds_nothing_but_protected_values_may_lack_a_required_field() {
    let mut remnants = 0;
    for mut case in seeds().map(Case::new) {
        to_root(&case.stored, &case.field).validate_request().unwrap();
        for _ in 0..4 {
            let mask = Mask::from_paths(&case.paths).unwrap();
            let after = update(&case, &mask).unwrap_or_else(|_| case.stored.clone());
            let found = incomplete(&after, &case.field);
            assert!(!found.contains(&false), "{after:?}: {}", case.describe());
            let is_valid = to_root(&after, &case.field).validate_request().is_ok();
            assert_eq!(is_valid, found.is_empty(), "{}", case.describe());
            remnants += found.len();
            case.follow(after);
        }
    }
    assert!(remnants > 0);
}
