//! The export, which is a job.

use orders::google::longrunning::GetOperationRequest;
use orders::google::longrunning::operations_client::OperationsClient as RawClient;
use orders::v1::ExportOrdersRequest;
use prost_aip::lro::OperationsClient;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tonic::Code;

use crate::support::*;

#[tokio::test]
async fn an_export_has_the_callers_orders_on_sqlite() {
    an_export_has_the_callers_orders(None).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_export_has_the_callers_orders_on_postgres() {
    an_export_has_the_callers_orders(Some(&postgres().await.0)).await;
}

fn of_all() -> ExportOrdersRequest {
    ExportOrdersRequest {
        parent: "customers/-".into(),
        request_id: request_id(1),
        validate_only: false,
    }
}

async fn an_export_has_the_callers_orders(database: Option<&str>) {
    let server = Server::start_with_keys(database);
    let ann = &mut server.client_of("ann");
    add_ann(ann).await;
    // More than one read's worth.
    for _ in 0..101 {
        ann.create_order(order_of("Teapot, \"blue\"")).await.unwrap();
    }

    for (caller, count) in [("ann", 101), ("staff", 101), ("bob", 0)] {
        let mut client = server.client_of(caller);
        let mut export = client.export_orders_operation(of_all()).await.unwrap();
        export.until_done(&mut OperationsClient::new(server.channel_of(caller))).await.unwrap();
        let csv = export.result().unwrap().unwrap().csv;
        assert!(csv.starts_with("name,product,quantity,state\n"), "{csv}");
        assert_eq!(csv.matches(",\"Teapot, \"\"blue\"\"\",1,OPEN\n").count(), count);
        assert_eq!(export.metadata().unwrap().unwrap().order_count.try_into(), Ok(count));
        assert_eq!(client.export_orders_operation(of_all()).await.unwrap().name(), export.name());

        let other = if caller == "bob" { "ann" } else { "bob" };
        let request = GetOperationRequest { name: export.name().into() };
        let peek = RawClient::new(server.channel_of(other)).get_operation(request).await;
        assert_eq!(code(peek), Code::NotFound);
    }

    let of_ann = ExportOrdersRequest { parent: "customers/ann".into(), ..Default::default() };
    assert_eq!(code(server.client_of("bob").export_orders(of_ann).await), Code::NotFound);
}

#[tokio::test]
async fn an_export_is_waited_for_over_http() {
    let [server] = Server::start(None);
    let export = server.client().export_orders_operation(of_all()).await.unwrap();

    let mut stream = tokio::net::TcpStream::connect(&server.address).await.unwrap();
    let request = format!(
        "POST /v1/{}:wait HTTP/1.1\r\nhost: orders\r\nconnection: close\r\n\
         content-type: application/json\r\ncontent-length: 2\r\n\r\n{{}}",
        export.name()
    );
    stream.write_all(request.as_bytes()).await.unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).await.unwrap();
    assert!(answer.contains(r#""csv":"name,product,quantity,state\n""#), "{answer}");
}
