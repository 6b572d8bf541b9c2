//! What a user committed in format 3 still compiles, and still does its job.

#[allow(missing_docs, dead_code, clippy::pedantic, reason = "prost's and tonic's output")]
mod third {
    include!(concat!(env!("OUT_DIR"), "/third.rs"));
    include!("../format3/third.aip.rs");
}

use prost_aip::change::Write;
use prost_aip::prelude::*;
use prost_aip::{Mask, store};
use third::{BatchUpdateUrnsRequest, Tag, UpdateTagRequest, UpdateUrnRequest, Urn};

#[test]
fn the_index_of_names() {
    let mask = Mask::<Urn>::parse("age,glaze,createTime,theNameOfItsFirstOwner").unwrap();
    assert_eq!(mask.paths(), ["age", "createTime", "glaze", "the_name_of_its_first_owner"]);
}

#[test]
fn roles_and_shared_fields() {
    let urn = Some(Urn { name: "urns/a".into(), deleted: true, ..Urn::default() });
    let requests = vec![UpdateUrnRequest { urn, allow_missing: Some(true), ..Default::default() }];
    let batch = BatchUpdateUrnsRequest { requests, validate_only: Some(true) };
    let request = batch.into_requests().unwrap().remove(0);
    let request = UpdateUrnRequest { request_id: "r".into(), ..request };
    assert_eq!(store::request_id(&request), "r");

    let change = request.plan_update(None).unwrap();
    let Write::CheckAbsent(urn) = change.write() else { panic!("{change:?}") };
    assert!(urn.uid.is_some() && urn.create_time.is_some() && urn.update_time.is_some());
    assert_eq!((urn.deleted, store::is_deleted(urn)), (false, Some(false)));
}

#[test]
fn identity() {
    let tag = |name: &str, text: &str| Tag { name: name.into(), text: text.into() };
    let mut stored = tag("a", "old");
    let request =
        UpdateTagRequest { name: "a".into(), tag: Some(tag("b", "new")), update_mask: None };
    request.apply_update(&mut stored).unwrap();
    assert_eq!(stored, tag("a", "new"));
}
