//! What a user committed in format 2 still compiles, and still does its job.

#[allow(missing_docs, dead_code, clippy::pedantic, reason = "prost's and tonic's output")]
mod generated {
    pub mod second {
        include!(concat!(env!("OUT_DIR"), "/second.rs"));
        include!("../format2/second.aip.rs");
    }
    pub mod google {
        pub mod longrunning {
            include!(concat!(env!("OUT_DIR"), "/google.longrunning.rs"));
        }
        pub mod rpc {
            include!(concat!(env!("OUT_DIR"), "/google.rpc.rs"));
        }
    }
}

use generated::second::{
    BatchCreateJarsRequest, BatchGetJarsRequest, CreateJarRequest, DeleteJarRequest, Jar, JarName,
    Lid, SealJarRequest, SearchLidsRequest, UndeleteJarRequest, jars_operations,
};
use prost_aip::prelude::*;
use prost_aip::{ListQuery, PageTokens};

const PATH: &str = "racks/r/jars/j";

fn create(parent: &str) -> CreateJarRequest {
    CreateJarRequest { parent: parent.into(), jar: Some(Jar { id: "j".into(), ..Jar::default() }) }
}

#[test]
fn names() {
    let error = JarName::from_parent("crates/c", "j").unwrap_err();
    assert!(error.to_string().ends_with("`from_box_row_jar`"), "{error}");
}

#[test]
fn changes() {
    let jar = create("racks/r").plan_create(String::new).unwrap().into_resource();
    assert_eq!(jar.path, PATH);
    let jar =
        DeleteJarRequest { path: PATH.into() }.plan_delete(Some(jar)).unwrap().into_resource();
    assert!(jar.delete_time.is_some());
    let undelete = UndeleteJarRequest { path: PATH.into() };
    let jar = undelete.plan_undelete(Some(jar)).unwrap().into_resource();
    let sealed = SealJarRequest { path: PATH.into() }.plan_edit(Some(jar), |jar| {
        jar.is_sealed = true;
        Ok::<_, prost_aip::Error>(())
    });
    assert!(sealed.unwrap().into_resource().is_sealed);
}

#[test]
fn batches() {
    let get = BatchGetJarsRequest { paths: vec![PATH.into()] };
    assert_eq!(get.batch_names().unwrap()[0].jar(), "j");
    let batch = BatchCreateJarsRequest { parent: "racks/r".into(), requests: vec![create("")] };
    assert_eq!(batch.into_requests().unwrap(), [create("racks/r")]);
}

#[test]
fn paging() {
    let (lids, tokens) = ([2, 3, 1].map(|id| Lid { id }), PageTokens::new([1; 32]));
    let pager = SearchLidsRequest { max_page_size: 2, ..Default::default() }
        .paginate_blocking(|request| ListQuery::new(&request, &tokens)?.respond(lids));
    let pages: Vec<_> = pager.pages().map(|page| page.unwrap().lids).collect();
    assert_eq!(pages, [vec![Lid { id: 1 }, Lid { id: 2 }], vec![Lid { id: 3 }]]);
}

#[test]
fn operations() {
    let mut operation = jars_operations::SEAL_JAR.running("o", &());
    operation.metadata.as_mut().unwrap().type_url = "another".into();
    let error = jars_operations::SEAL_JAR.read(&operation).unwrap().metadata().unwrap_err();
    assert_eq!(error.domain(), "second");
}
