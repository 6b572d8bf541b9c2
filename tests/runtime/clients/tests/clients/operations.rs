//! Starting, reading, resuming and packing typed operations.

use std::time::Duration;

use client_tests::client_only::shop::v1::shop_client::ShopClient;
use client_tests::client_only::shop::v1::{shop_operations, ShelfRequest};
use client_tests::client_only::{shared::v1::Progress, shop::v1::Export};
use client_tests::server_only as server;
use prost::Message;
use prost_aip::lro::{Operation, OperationsClient};
use prost_types::Any;
use server::google::longrunning::{operation, Operation as Untyped};
use server::shop::v1::shop_operations::{CLEAR_SHELF, EXPORT_BOOKS};
use tonic::{Code, Request, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::server::{running, FakeShop, Loopback, OPERATION};

const SHORT: Duration = Duration::from_millis(1);
const ALL: server::shared::v1::Progress = server::shared::v1::Progress { percent: 100 };

pub fn exported() -> Untyped {
    EXPORT_BOOKS.succeeded(OPERATION, &ALL, &server::shop::v1::Export { uri: "gs://books".into() })
}

fn shelf() -> ShelfRequest {
    ShelfRequest { shelf: "shelves/s".into() }
}

/// The operation that a client has when the server's first reply is `reply`.
async fn started(reply: Untyped) -> Operation<Export, Progress> {
    let mut client = ShopClient::new(FakeShop::scripted([Ok(reply)]).routes());
    client.export_books_operation(shelf()).await.unwrap()
}

#[tokio::test]
async fn an_operation_is_started_and_waited_for_with_routing_headers() {
    let shop = FakeShop::scripted([Ok(running(0)), Ok(running(50)), Ok(exported())]);
    let server = Loopback::serve(&shop);
    let channel = server.channel();
    let task = tokio::spawn(async move {
        let mut request = Request::new(shelf());
        request.metadata_mut().insert("trace", "1".parse().unwrap());
        let operation = ShopClient::new(channel.clone()).export_books_operation(request).await?;
        assert_eq!((operation.name(), operation.is_done()), (OPERATION, false));
        assert_eq!(operation.metadata()?, Some(Progress { percent: 0 }));
        assert!(operation.result().is_none());
        operation.with_backoff(SHORT, SHORT).wait(&mut OperationsClient::new(channel)).await
    });
    assert_eq!(task.await.unwrap().unwrap().uri, "gs://books");

    let calls = shop.calls();
    let routes: Vec<_> = calls
        .iter()
        .map(|call| (call.method, call.header("x-goog-request-params").unwrap()))
        .collect();
    let poll = ("GetOperation", "name=operations%2F1");
    assert_eq!(routes, [("ExportBooks", "shelf=shelves%2Fs"), poll, poll]);
    assert_eq!(calls[0].header("trace"), Some("1"));
}

#[tokio::test]
async fn a_refused_start_is_the_servers_status() {
    let shop = FakeShop::scripted([Err(Status::not_found("no shelf"))]);
    let status = ShopClient::new(shop.routes()).export_books_operation(shelf()).await.unwrap_err();
    assert_eq!((status.code(), status.message()), (Code::NotFound, "no shelf"));
}

#[tokio::test]
async fn a_finished_operation_is_not_polled() {
    let shop = FakeShop::default();
    let mut operations = OperationsClient::new(shop.routes());
    let mut operation = started(exported()).await;
    operation.refresh(&mut operations).await.unwrap();
    assert_eq!(operation.wait(&mut operations).await.unwrap().uri, "gs://books");
    assert!(shop.calls().is_empty());
}

#[tokio::test]
async fn a_name_resumes_an_operation_through_an_interceptor() {
    let shop = FakeShop::scripted([Ok(running(30)), Ok(exported())]);
    let service = tonic::service::interceptor::InterceptedService::new(
        shop.routes(),
        |mut request: Request<()>| {
            request.metadata_mut().insert("tenant", "ann".parse().unwrap());
            Ok(request)
        },
    );
    let mut operations = OperationsClient::new(service);
    let mut operation = shop_operations::EXPORT_BOOKS.resume(OPERATION);
    assert_eq!(operation.metadata(), Ok(None));
    for (percent, is_done) in [(30, false), (100, true)] {
        operation.refresh(&mut operations).await.unwrap();
        assert_eq!(
            (operation.metadata(), operation.is_done()),
            (Ok(Some(Progress { percent })), is_done)
        );
    }
    assert_eq!(operation.result().unwrap().unwrap().uri, "gs://books");
    assert_eq!(shop.calls()[1].header("tenant"), Some("ann"));
}

#[tokio::test]
async fn an_unknown_or_empty_name_is_an_error() {
    let shop = FakeShop::default();
    let mut operations = OperationsClient::new(shop.routes());
    let status = EXPORT_BOOKS.resume("").wait(&mut operations).await.unwrap_err();
    assert!(status.message().contains("no name") && shop.calls().is_empty(), "{status}");
    let status = EXPORT_BOOKS.resume("a&b=\n").wait(&mut operations).await.unwrap_err();
    assert_eq!(status.code(), Code::NotFound);
    assert_eq!(shop.calls()[0].header("x-goog-request-params"), Some("name=a%26b%3D%0A"));
}

#[tokio::test(start_paused = true)]
async fn a_cancelled_operation_ends_with_cancelled() {
    let shop = FakeShop::scripted([Ok(running(0))]);
    let mut operations = OperationsClient::new(shop.routes());
    let mut operation = started(running(0)).await;
    operation.cancel(&mut operations).await.unwrap();
    operation.until_done(&mut operations).await.unwrap();
    assert_eq!(operation.result().unwrap().unwrap_err().code(), Code::Cancelled);
}

#[tokio::test]
async fn a_failed_operation_is_its_status_with_details() {
    let details = ErrorDetails::with_bad_request_violation("shelf", "is locked");
    let failure = Status::with_error_details(Code::FailedPrecondition, "locked", details);
    let operation = started(EXPORT_BOOKS.failed(OPERATION, &ALL, failure)).await;
    let status = operation.result().unwrap().unwrap_err();
    assert_eq!((status.code(), status.message()), (Code::FailedPrecondition, "locked"));
    assert_eq!(
        status.get_details_bad_request().unwrap().field_violations[0].description,
        "is locked"
    );

    let error = prost_aip::Error::new(prost_aip::Code::DataLoss, "DISK_FULL", "full");
    let status =
        started(EXPORT_BOOKS.failed(OPERATION, &ALL, error)).await.result().unwrap().unwrap_err();
    assert_eq!(status.get_details_error_info().unwrap().reason, "DISK_FULL");
}

#[tokio::test(start_paused = true)]
async fn an_operations_own_unavailable_is_not_retried() {
    let shop =
        FakeShop::scripted([Ok(EXPORT_BOOKS.failed(OPERATION, &ALL, Status::unavailable("disk")))]);
    let status = EXPORT_BOOKS
        .resume(OPERATION)
        .wait(&mut OperationsClient::new(shop.routes()))
        .await
        .unwrap_err();
    assert_eq!((status.code(), shop.calls().len()), (Code::Unavailable, 1));
}

#[tokio::test]
async fn an_error_with_the_code_ok_is_still_a_failure() {
    let operation = started(EXPORT_BOOKS.failed(OPERATION, &ALL, Status::ok("odd"))).await;
    assert_eq!(operation.result().unwrap().unwrap_err().code(), Code::Unknown);
}

#[tokio::test]
async fn another_type_is_an_error_though_its_bytes_would_decode() {
    let operation = started(CLEAR_SHELF.succeeded(OPERATION, &(), &())).await;
    assert_eq!(operation.metadata().unwrap_err().reason(), "OPERATION_TYPE_MISMATCH");
    let status = operation.result().unwrap().unwrap_err();
    assert_eq!(status.code(), Code::Internal);
    assert_eq!(operation.metadata().unwrap_err().domain(), "shop.v1");
    assert_eq!(status.get_details_error_info().unwrap().domain, "shop.v1");
    assert!(
        status.message().contains("google.protobuf.Empty")
            && status.message().contains("shop.v1.Export"),
        "{status}"
    );
}

#[tokio::test]
async fn a_response_is_known_by_the_last_segment_of_its_type_url() {
    let outcome = async |type_url: &str, value: &[u8]| {
        let any = Any { type_url: type_url.into(), value: value.into() };
        let reply = Untyped { result: Some(operation::Result::Response(any)), ..exported() };
        started(reply)
            .await
            .result()
            .unwrap()
            .map_err(|status| status.get_details_error_info().unwrap().reason)
    };
    assert_eq!(outcome("example.com/types/shop.v1.Export", &[]).await, Ok(Export::default()));
    assert_eq!(
        outcome("example.com/my.shop.v1.Export", &[]).await.unwrap_err(),
        "OPERATION_TYPE_MISMATCH"
    );
    assert_eq!(
        outcome("example.com/shop.v1.Export", &[0xff]).await.unwrap_err(),
        "MALFORMED_OPERATION"
    );
}

#[tokio::test]
async fn only_an_empty_response_may_be_left_out() {
    let bare = Untyped { name: OPERATION.into(), done: true, ..Default::default() };
    assert_eq!(started(bare.clone()).await.result().unwrap().unwrap_err().code(), Code::Internal);
    let mut client = ShopClient::new(FakeShop::scripted([Ok(bare)]).routes());
    assert!(matches!(client.clear_shelf_operation(shelf()).await.unwrap().result(), Some(Ok(()))));
}

#[test]
fn a_server_packs_what_any_client_can_read() {
    let any = |name, value| Any { type_url: format!("type.googleapis.com/{name}"), value };
    let response = any("shop.v1.Export", Export { uri: "gs://books".into() }.encode_to_vec());
    let expected = Untyped {
        name: OPERATION.into(),
        metadata: Some(any("shared.v1.Progress", ALL.encode_to_vec())),
        done: true,
        result: Some(operation::Result::Response(response)),
    };
    assert_eq!(exported(), expected);
    assert_eq!(EXPORT_BOOKS.read(&expected).unwrap().metadata(), Ok(Some(ALL)));
    assert_eq!(running(100), Untyped { done: false, result: None, ..expected });
}

#[tokio::test]
async fn a_stopped_server_gives_one_error_and_the_wait_goes_on_after_its_restart() {
    let shop = FakeShop::scripted([Ok(running(0)), Ok(running(50)), Ok(exported())]);
    let mut server = Loopback::serve(&shop);
    let channel = server.channel();
    let operation = ShopClient::new(channel.clone()).export_books_operation(shelf()).await.unwrap();
    let mut operation = operation.with_backoff(SHORT, SHORT).with_retries(2);
    let mut operations = OperationsClient::new(channel);
    operation.refresh(&mut operations).await.unwrap();

    server.stop();
    operation.until_done(&mut operations).await.unwrap_err();
    assert_eq!(operation.metadata(), Ok(Some(Progress { percent: 50 })));
    server.start();
    assert_eq!(operation.wait(&mut operations).await.unwrap().uri, "gs://books");
}

#[tokio::test]
async fn a_wait_outlasts_a_restart() {
    let mut server = Loopback::serve(&FakeShop::scripted([Ok(exported())]));
    server.stop();
    let (channel, mut polls) = (server.channel(), 0);
    let service = tonic::service::interceptor::InterceptedService::new(channel, |request| {
        polls += 1;
        if polls == 3 {
            server.start();
        }
        Ok(request)
    });
    let operation = EXPORT_BOOKS.resume(OPERATION).with_backoff(SHORT, SHORT);
    assert_eq!(
        operation.wait(&mut OperationsClient::new(service)).await.unwrap().uri,
        "gs://books"
    );
    assert!(polls >= 3);
}
