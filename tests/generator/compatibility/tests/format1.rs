//! What a user committed in format 1 still compiles, and still does its job.

#[allow(
    missing_docs,
    dead_code,
    deprecated,
    clippy::pedantic,
    clippy::large_enum_variant,
    reason = "prost's and tonic's output"
)]
mod generated {
    pub mod frozen {
        include!(concat!(env!("OUT_DIR"), "/frozen.rs"));
        include!("../format1/frozen.aip.rs");
    }
    pub mod google {
        pub mod longrunning {
            include!(concat!(env!("OUT_DIR"), "/google.longrunning.rs"));
        }
        pub mod rpc {
            include!(concat!(env!("OUT_DIR"), "/google.rpc.rs"));
            include!("../format1/google.rpc.aip.rs");
        }
    }
}

use generated::frozen::{
    CreateThingRequest, GetThingRequest, ListThingsRequest, Thing, ThingName, ThingNameParts,
    UpdateThingRequest, things_operations, things_routing,
};
use prost_aip::prelude::*;
use prost_aip::{ListQuery, PageTokens};

fn thing(id: &str) -> Thing {
    let request = CreateThingRequest {
        parent: Some("boxes/b".into()),
        thing: Some(Thing { title: Some(id.into()), size: Some(2), ..Thing::default() }),
        thing_id: Some(id.into()),
        request_ids: vec!["f47ac10b-58cc-4372-a567-0e02b2c3d479".into()],
    };
    request.into_resource(String::new).unwrap()
}

#[test]
fn names() {
    assert_eq!(ThingName::new("b", "t").unwrap().parent().r#box(), "b");
    assert_eq!(
        ThingName::parse("pairs/a~b").unwrap().parts(),
        ThingNameParts::LeftRight { left: "a", right: "b" }
    );
    assert!(ThingName::from_gone().parent().is_root());
    assert_eq!(thing("t").parse_name().unwrap().unwrap().thing(), "t");
}

#[test]
fn standard_methods() {
    let mut stored = thing("t");
    assert_eq!(stored.size, None);
    let new = Thing {
        weight: -3,
        status: Some(generated::google::rpc::Status::default()),
        ..stored.clone()
    };
    assert!(
        UpdateThingRequest::from_diff(&stored, new.clone())
            .unwrap()
            .apply_update(&mut stored)
            .unwrap()
    );
    assert_eq!(stored, new);
    assert_eq!(mask!(Thing: status.code, source.file_name, note.score).paths().len(), 3);
    assert_eq!(
        Thing { v4: Some("x".into()), ..new }.validate_request().unwrap_err().violations()[0]
            .field(),
        "v4"
    );
}

#[test]
fn paging() {
    let (things, tokens) = ([thing("a"), thing("b"), thing("c")], PageTokens::new([1; 32]));
    let request = ListThingsRequest {
        max_results: Some(1),
        filter: Some("title != b".into()),
        ..Default::default()
    };
    let pager =
        request.paginate_blocking(|request| ListQuery::new(&request, &tokens)?.respond(&things));
    assert_eq!(pager.items().map(Result::unwrap).collect::<Vec<_>>(), [thing("a"), thing("c")]);
}

#[test]
fn clients() {
    let request =
        things_routing::get_thing(GetThingRequest { name: thing("t").name, read_mask: None });
    assert_eq!(request.metadata().get("x-goog-request-params").unwrap(), "box=boxes%2Fb");
    let operation = things_operations::CREATE_THING.succeeded("o", &(), &thing("t"));
    assert_eq!(
        things_operations::CREATE_THING.read(&operation).unwrap().result().unwrap().unwrap(),
        thing("t")
    );
}
