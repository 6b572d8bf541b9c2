//! A user of `prost-aip-http`, whose service refuses the one call that it expects.

use http::{Request, Response};
use prost_aip_http::HttpLayer;
use tonic::{Status, body::Body};
use tower::{Layer, ServiceExt, service_fn};

const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

async fn refuse(request: Request<Body>) -> Result<Response<Body>, Status> {
    assert_eq!(request.uri().path(), "/notes.v1.Notes/GetNote");
    Ok(Status::permission_denied("not yours").into_http())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let service = HttpLayer::new(DESCRIPTORS)?.layer(service_fn(refuse));
    let response = service.oneshot(Request::get("/v1/users/ann/notes/milk").body(Body::empty())?);
    assert_eq!(response.await?.status(), 403);
    println!("the HTTP layer works");
    Ok(())
}
