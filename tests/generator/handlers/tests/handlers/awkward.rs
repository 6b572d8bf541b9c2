//! Names that are keywords, or that the generated code uses itself.

use handler_tests::front::http_desk_client::HttpDeskClient;
use handler_tests::front::http_desk_server::HttpDeskServer;
use handler_tests::front::idle_server::IdleServer;
use handler_tests::front::{self, http_desk_store, idle_store_};
use prost_aip_sqlx::Anyone;
use tonic::{Code, Request};

use crate::support::{builder, code};

#[tokio::test]
async fn each_rpc_reaches_its_own_handler() {
    let store = builder().0.build(Anyone).unwrap();
    http_desk_store::check(&store).unwrap();
    let request = Request::new(front::Request::default());
    let direct = http_desk_store::HttpDeskHandlers::store_(&store, request).await;
    assert_eq!(code(direct), Code::Unimplemented);

    let mut client = HttpDeskClient::new(HttpDeskServer::new(store));
    for (status, rpc) in [
        (client.store(front::Request::default()).await.unwrap_err(), "Store"),
        (client.check(front::Status {}).await.unwrap_err(), "Check"),
        (client.r#type(front::T {}).await.unwrap_err(), "Type"),
        (client.self_(front::Default {}).await.unwrap_err(), "Self"),
        (client.handle(()).await.unwrap_err(), "Handle"),
        (client.rt(String::new()).await.unwrap_err(), "Rt"),
    ] {
        assert_eq!(status.code(), Code::Unimplemented);
        assert!(status.message().contains(rpc), "{status}");
    }
}

#[tokio::test]
async fn a_store_is_a_service_without_rpcs_too() {
    let store = builder().0.build(Anyone).unwrap();
    idle_store_::check(&store).unwrap();
    drop(IdleServer::new(store));
}
