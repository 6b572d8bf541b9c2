//! The roles that options give and take away, as the runtime follows them.

use prost_aip::change::{Write, new_id};
use prost_aip::prelude::*;
use prost_aip::store;
use prost_types::Timestamp;

use crate::support::mask;
use crate::support::odd::{
    BatchUpdateLampsRequest, CreateLampRequest, DeleteLampRequest, Lamp, UpdateLampRequest,
};

fn lamp(seconds: i64) -> Lamp {
    let time = Some(Timestamp { seconds, nanos: 0 });
    Lamp { name: "lamps/a".into(), is_lit: true, delete_time: time, create_time: time }
}

fn create() -> CreateLampRequest {
    CreateLampRequest { lamp: Some(lamp(1)), lamp_id: "a".into(), ..Default::default() }
}

#[test]
fn a_field_of_another_name_takes_a_role() {
    let trial = CreateLampRequest { dry_run: true, ..create() }.with_request_id();
    assert!(matches!(trial.plan_create(new_id).unwrap().write(), Write::CheckAbsent(_)));
    assert_eq!((store::request_id(&trial).len(), trial.idempotency_key.len()), (36, 36));
}

#[test]
fn times_that_are_not_the_servers_are_the_clients() {
    let stored = create().plan_create(new_id).unwrap().into_resource();
    assert_eq!((&stored, store::is_deleted(&stored)), (&lamp(1), None));
    let update = UpdateLampRequest { lamp: Some(lamp(2)), ..Default::default() };
    assert_eq!(update.plan_update(Some(stored.clone())).unwrap().into_resource(), lamp(2));
    let delete = DeleteLampRequest { name: "lamps/a".into() };
    assert!(matches!(delete.plan_delete(Some(stored)).unwrap().write(), Write::Remove(_)));

    let untimed = CreateLampRequest { lamp: Some(Lamp::default()), ..create() };
    assert_eq!(
        untimed.plan_create(new_id).unwrap_err().violations()[0].field(),
        "lamp.delete_time"
    );
}

#[test]
fn a_batch_hands_its_mask_to_one_of_another_name() {
    let requests = vec![UpdateLampRequest { lamp: Some(lamp(1)), ..Default::default() }];
    let batch = BatchUpdateLampsRequest {
        requests,
        update_mask: mask("is_lit"),
        return_fields: "name".into(),
        allow_missing: false,
    };
    assert_eq!(batch.into_requests().unwrap()[0].lamp_mask, mask("is_lit"));
}

#[test]
fn every_error_of_a_batch_has_the_domain_of_the_api() {
    let requests = vec![UpdateLampRequest::default()];
    let batch = BatchUpdateLampsRequest { requests, ..Default::default() };
    assert_eq!(batch.validate_request().unwrap_err().domain(), "odd.example.com");
    assert_eq!(batch.into_requests().unwrap_err().domain(), "odd.example.com");
}

#[test]
fn an_upsert_is_validated_as_a_create_whatever_its_mask() {
    let upsert = |lamp| UpdateLampRequest {
        lamp: Some(lamp),
        lamp_mask: mask("nope"),
        allow_missing: Some(true),
    };
    assert_eq!(upsert(lamp(1)).plan_update(None).unwrap().into_resource(), lamp(1));
    let error = upsert(Lamp { delete_time: None, ..lamp(1) }).plan_update(None).unwrap_err();
    assert_eq!(error.violations()[0].field(), "lamp.delete_time");
}

#[test]
fn a_batch_does_not_overrule_a_switch_that_a_request_has_turned_off() {
    let split = |allow_missing| {
        let requests =
            vec![UpdateLampRequest { lamp: Some(lamp(1)), lamp_mask: None, allow_missing }];
        BatchUpdateLampsRequest { requests, allow_missing: true, ..Default::default() }
            .into_requests()
    };
    assert_eq!(split(None).unwrap()[0].allow_missing, Some(true));
    assert_eq!(split(Some(false)).unwrap_err().reason(), "BATCH_MISMATCH");
}

#[test]
fn a_request_that_looks_like_a_page_has_a_token() {
    let (tokens, mut request) =
        (prost_aip::PageTokens::new([1; 32]), crate::support::odd::ScanRequest::default());
    request.next_page_token = tokens.seal(&request, b"here").unwrap();
    assert_eq!(tokens.open_request(&request).unwrap().unwrap(), b"here");
}
