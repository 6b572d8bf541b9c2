//! Awkward and clashing names reach the right RPC.

use client_tests::both::awkward::v1::clash_client::ClashClient;
use client_tests::both::awkward::v1::x_ray_api_client::XRayApiClient;
use client_tests::both::awkward::v1::{self as api, S, T};
use tonic::service::interceptor::InterceptedService;
use tonic::service::Routes;
use tonic::{GrpcMethod, Request, Status};

use crate::routing::readable;

type Refuse = fn(Request<()>) -> Result<Request<()>, Status>;

/// Refuses each call with the name of its RPC.
fn mirror() -> InterceptedService<Routes, Refuse> {
    InterceptedService::new(Routes::default(), |request| {
        Err(Status::aborted(request.extensions().get::<GrpcMethod>().unwrap().method()))
    })
}

#[tokio::test]
#[expect(deprecated, reason = "our methods are deprecated with their RPCs")]
async fn keywords_and_the_names_of_type_parameters_work() {
    let mut client = XRayApiClient::new(mirror());
    assert_eq!(
        client.type_pager(T::default()).items().next().await.unwrap().unwrap_err().message(),
        "Type"
    );
    let mut old = client.list_old_pager(api::Self_::default()).pages();
    assert_eq!(old.next().await.unwrap().unwrap_err().message(), "ListOld");
    assert_eq!(client.move_operation(api::Option {}).await.unwrap_err().message(), "Move");
    assert_eq!(
        readable(&api::x_ray_api_routing::r#type(T { self_: "me".into(), ..T::default() })),
        "self=me"
    );
    assert_eq!(readable(&api::plan_a_b_routing::list(T::default())), "none");
}

#[tokio::test]
async fn a_name_that_is_taken_gets_an_underscore() {
    let mut client = ClashClient::new(mirror());
    let mut books = client.list_books_pager_(T::default()).items();
    assert_eq!(books.next().await.unwrap().unwrap_err().message(), "ListBooks");
    assert_eq!(client.list_books_pager(S {}).await.unwrap_err().message(), "ListBooksPager");
    assert_eq!(client.delete_operation_(S {}).await.unwrap_err().message(), "Delete");
    assert_eq!(client.delete_operation(S {}).await.unwrap_err().message(), "DeleteOperation");
    assert_eq!(readable(&api::clash_routing_::delete(S {})), "none");
    assert_eq!(api::clash_operations_::DELETE.resume("o").name(), "o");
}
