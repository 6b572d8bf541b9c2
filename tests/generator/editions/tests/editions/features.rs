//! What each feature does to prost's types and to the wire.

use edition_tests::features::{Mixed, Ping, Pong, mixed, pong};
use prost::Message;
use prost_aip::{Filter, mask};

/// What `change` adds to the encoding. The two required fields are always there.
fn encoded(change: impl FnOnce(&mut Mixed)) -> Vec<u8> {
    let mut mixed = Mixed::default();
    change(&mut mixed);
    let mut encoded = mixed.encode_to_vec();
    assert_eq!(encoded.split_off(encoded.len() - 2), [15 << 3 | 3, 15 << 3 | 4]);
    let required = encoded.windows(2).position(|pair| pair == [3 << 3, 0]).unwrap();
    encoded.drain(required..required + 2);
    encoded
}

#[test]
fn only_a_field_with_presence_sends_its_zero() {
    assert_eq!(encoded(|it| it.implicit = 0), [0; 0]);
    assert_eq!(encoded(|it| it.explicit = Some(0)), [2 << 3, 0]);
}

#[test]
fn a_getter_gives_the_default() {
    let mixed = Mixed::default();
    assert_eq!((mixed.defaulted(), mixed.closed()), ("a \"b\"", mixed::Closed::Two));
}

#[test]
fn a_list_is_packed_unless_it_is_expanded() {
    assert_eq!(encoded(|it| it.packed = vec![1, -1]), [6 << 3 | 2, 2, 2, 1]);
    assert_eq!(encoded(|it| it.expanded = vec![1, -1]), [7 << 3, 2, 7 << 3, 1]);
}

#[test]
fn a_message_is_delimited_unless_it_says_otherwise_or_is_in_a_map() {
    let group = |number: u8| [number << 3 | 3, number << 3 | 4];
    assert_eq!(encoded(|it| it.delimited = Some(Ping::default())), group(8));
    assert_eq!(encoded(|it| it.pings = vec![Ping::default()]), group(10));
    assert_eq!(encoded(|it| it.choice = Some(mixed::Choice::Chosen(Ping::default()))), group(12));
    assert_eq!(encoded(|it| it.prefixed = Some(Ping::default())), [9 << 3 | 2, 0]);
    let one = Ping { count: 1, pong: None };
    let entry = [11 << 3 | 2, 4, 2 << 3 | 2, 2, 2 << 3, 1];
    assert_eq!(encoded(|it| it.by_name = [(String::new(), one)].into()), entry);
}

#[test]
fn masks_and_filters_reach_through_groups() {
    let inner = Ping { count: 7, pong: None };
    let reply = Some(pong::Reply::Ping(Box::new(inner)));
    let outer = Ping { count: 1, pong: Some(Box::new(Pong { reply })) };
    let patch = Mixed { delimited: Some(outer), wrapped: Some(3), ..Mixed::default() };
    let mut stored = Mixed::default();
    mask!(Mixed: delimited.pong.ping.count, wrapped).update(&mut stored, &patch).unwrap();
    let filter = "delimited.pong.ping.count = 7 AND delimited.count = 0 AND wrapped = 3";
    assert!(Filter::<Mixed>::parse(filter).unwrap().matches(&stored));
}
