//! `with_request_id`.

use std::collections::HashSet;

use client_tests::with_ids::ids::v1::{OptionalIdRequest, OrderRequest};
use prost_aip::prelude::*;

#[test]
fn an_empty_id_gets_a_new_uuid4_and_nothing_else_changes() {
    let request = OrderRequest { item: "tea".into(), request_id: String::new() };
    let mut seen = HashSet::new();
    for _ in 0..1000 {
        let OrderRequest { item, request_id: id } = request.clone().with_request_id();
        assert_eq!(item, "tea");
        let shape = id.replace(|symbol| matches!(symbol, '0'..='9' | 'a'..='f'), "x");
        assert_eq!(shape, "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx");
        assert!(&id[14..15] == "4" && "89ab".contains(&id[19..20]), "{id}");
        assert!(seen.insert(id));
    }
}

#[test]
fn an_id_that_is_set_stays() {
    let request = OrderRequest { item: String::new(), request_id: "Mine".into() };
    assert_eq!(request.clone().with_request_id(), request);
    let request = OptionalIdRequest { request_id: Some("Mine".into()) };
    assert_eq!(request.clone().with_request_id(), request);
}

#[test]
fn an_optional_id_is_filled_when_unset_or_empty() {
    for request_id in [None, Some(String::new())] {
        let request = OptionalIdRequest { request_id }.with_request_id();
        assert_eq!(request.request_id.unwrap().len(), 36);
    }
}
