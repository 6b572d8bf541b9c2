//! Which RPCs count as standard, and what their less usual shapes do.

use conformance::shapes::v1::{
    Bucket, CreateBucketRequest, DeleteBucketRequest, DeleteRevisionRequest, GetBucketRequest,
    MasklessRequest, NamedQueueRequest, NearMissRequest, Options, OrphanRequest, OtherIdRequest,
    PatchBucketRequest, PutBucketRequest, Queue, UpdateBucketRequest, UpdateNeighbourRequest,
    UpdateOptionsRequest, WithoutIdRequest,
};
use prost_aip::prelude::*;
use prost_aip::{Code, CreateRequest, TargetRequest};

use crate::samples::{NAME, blamed, book, paths, stored};

const BUCKET: &str = "projects/p/buckets/b";

/// Whether a type implements a trait: the inherent constant wins if it does.
macro_rules! implements {
    ($request:ty: $bound:path) => {{
        struct Probe<T>(T);
        #[allow(dead_code)]
        trait Otherwise {
            const HOLDS: bool = false;
        }
        impl<T> Otherwise for Probe<T> {}
        #[allow(dead_code)]
        impl<T: $bound> Probe<T> {
            const HOLDS: bool = true;
        }
        Probe::<$request>::HOLDS
    }};
}

fn bucket(name: &str, description: &str, days: i32) -> Bucket {
    Bucket { name: name.into(), description: description.into(), days, etag: Vec::new() }
}

#[test]
fn the_target_may_be_the_only_field_that_refers_to_the_type() {
    assert_eq!(GetBucketRequest { bucket: BUCKET.into() }.target_name().unwrap().bucket(), "b");
    assert_eq!(blamed(GetBucketRequest::default().target_name()), ["bucket"]);
}

#[test]
fn a_delete_is_for_its_namesake_or_else_for_what_it_refers_to() {
    assert_eq!(DeleteBucketRequest { name: BUCKET.into() }.target_name().unwrap().project(), "p");
    assert_eq!(
        DeleteRevisionRequest { queue: "queues/q".into() }.target_name().unwrap().queue(),
        "q"
    );
}

#[test]
fn streams_other_verbs_and_resources_as_requests_are_custom() {
    let found = [
        implements!(GetBucketRequest: TargetRequest),
        implements!(NearMissRequest: TargetRequest),
        implements!(Queue: CreateRequest),
    ];
    assert_eq!(found, [true, false, false]);
    assert_eq!(blamed(Queue::default().validate_request()), ["name"]);
}

#[test]
fn a_long_running_create_counts_by_its_response_and_may_name_its_id_for_the_kind() {
    let request =
        CreateBucketRequest { parent: "projects/p".into(), resource: None, bucket_id: "b".into() };
    assert_eq!(request.into_resource(String::new).unwrap().name, BUCKET);
}

#[test]
fn create_does_not_guess() {
    let found = [
        implements!(OtherIdRequest: CreateRequest),
        implements!(OrphanRequest: CreateRequest),
        implements!(NamedQueueRequest: CreateRequest),
    ];
    assert_eq!(found, [false; 3]);
    let request =
        WithoutIdRequest { parent: "projects/p".into(), bucket: None, request_id: "r".into() };
    assert_eq!(request.into_resource(|| "b".into()).unwrap().name, BUCKET);
}

#[test]
fn a_request_with_its_own_name_ignores_that_of_its_patch() {
    let request = UpdateBucketRequest {
        name: BUCKET.into(),
        bucket: Some(bucket("other", "d", 0)),
        update_mask: paths(&["*"]),
    };
    let mut stored = bucket(BUCKET, "", 3);
    request.apply_update(&mut stored).unwrap();
    assert_eq!(
        (request.target_name().unwrap().as_str(), &stored),
        (BUCKET, &bucket(BUCKET, "d", 0))
    );
    assert_eq!(blamed(request.apply_update(&mut bucket("other", "", 0))), ["name"]);
    assert_eq!(blamed(UpdateBucketRequest::default().validate_request()), ["name", "update_mask"]);
    assert_eq!(UpdateBucketRequest::from_diff(&stored, bucket("", "e", 0)).unwrap().name, BUCKET);
}

#[test]
fn a_mask_may_be_a_string_called_field_mask() {
    let mut stored = bucket(BUCKET, "old", 3);
    let request = PatchBucketRequest::from_diff(&stored, bucket(BUCKET, "", 4)).unwrap();
    assert_eq!(request.field_mask.as_deref(), Some("days,description"));
    request.apply_update(&mut stored).unwrap();
    assert_eq!(stored, bucket(BUCKET, "", 4));
}

#[test]
fn without_a_mask_field_only_put_replaces() {
    let (mut put, mut patched) = (bucket(BUCKET, "old", 3), bucket(BUCKET, "old", 3));
    PutBucketRequest { bucket: Some(bucket(BUCKET, "", 4)) }.apply_update(&mut put).unwrap();
    MasklessRequest { bucket: Some(bucket(BUCKET, "", 4)) }.apply_update(&mut patched).unwrap();
    assert_eq!((put, patched), (bucket(BUCKET, "", 4), bucket(BUCKET, "old", 4)));
}

#[test]
fn an_etag_may_be_bytes() {
    let request =
        MasklessRequest { bucket: Some(Bucket { etag: vec![1], ..bucket(BUCKET, "", 4) }) };
    let mut stored = Bucket { etag: vec![2], ..bucket(BUCKET, "", 3) };
    assert_eq!(request.apply_update(&mut stored).unwrap_err().code(), Code::Aborted);
    stored.etag = vec![1];
    assert!(request.apply_update(&mut stored).unwrap() && stored.etag.is_empty());
}

#[test]
fn masks_work_on_a_message_that_is_no_resource() {
    let request = UpdateOptionsRequest {
        options: Some(Options { name: "new".into(), verbose: false }),
        update_mask: paths(&["name"]),
    };
    let mut stored = Options { name: "old".into(), verbose: true };
    assert!(request.apply_update(&mut stored).unwrap());
    assert_eq!(stored, Options { name: "new".into(), verbose: true });
    let error = UpdateOptionsRequest { update_mask: paths(&["x"]), ..request }
        .apply_update(&mut stored)
        .unwrap_err();
    assert_eq!(error.domain(), "shapes.v1");
}

#[test]
fn the_resource_may_be_in_another_package_of_the_run() {
    let request = UpdateNeighbourRequest {
        book: Some(book(|b| (b.name, b.rating) = (NAME.into(), 1))),
        update_mask: None,
    };
    let mut stored = stored();
    request.apply_update(&mut stored).unwrap();
    assert_eq!((stored.rating, request.target_name().unwrap().book()), (1, "dune"));
}
