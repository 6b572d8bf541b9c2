//! Real clients follow a job, over gRPC and HTTP on loopback.

use std::net::{Ipv4Addr, SocketAddr};
use std::process::Command;

use job_tests::press::DESCRIPTORS;
use job_tests::press::press_client::PressClient;
use prost_aip::lro::OperationsClient;
use prost_aip_http::HttpLayer;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Endpoint, Server};

use crate::support::*;

on_both!(our_own_wait_follows_a_job, the_five_methods_answer_over_http);

fn serve(replica: &Replica) -> SocketAddr {
    let incoming = TcpIncoming::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    let address = incoming.local_addr().unwrap();
    let (wait, path) =
        ("google.longrunning.Operations.WaitOperation", "/v1/{name=operations/**}:wait");
    let layer = HttpLayer::new(DESCRIPTORS).unwrap().add_binding(wait, "POST", path, "*").unwrap();
    let router =
        Server::builder().accept_http1(true).layer(layer).add_routes(replica.routes.clone());
    tokio::spawn(router.serve_with_incoming(incoming.with_nodelay(Some(true))));
    address
}

async fn our_own_wait_follows_a_job(db: &Database) {
    let replica = Setup::USUAL.start(db).await;
    let endpoint = Endpoint::from_shared(format!("http://{}", serve(&replica))).unwrap();
    let link = InterceptedService::new(endpoint.connect().await.unwrap(), User("ann"));
    let (mut press, mut operations) = (PressClient::new(link.clone()), OperationsClient::new(link));

    let request = CopyBooksRequest { parent: SHELF.into(), copies: 3, pause_millis: 10 };
    let mut operation = press.copy_books_operation(request).await.unwrap();
    assert!(!operation.is_done());
    operation.until_done(&mut operations).await.unwrap();
    assert_eq!(operation.metadata().unwrap().unwrap().steps, 3);
    let request = CopyBooksRequest { parent: SHELF.into(), copies: 2, pause_millis: 10 };
    let operation = press.copy_books_operation(request).await.unwrap();
    assert_eq!(operation.wait(&mut operations).await.unwrap().count, 2);

    let request = PrintBooksRequest { parent: SHELF.into(), ..Default::default() };
    let operation = press.print_books_operation(request).await.unwrap();
    operation.cancel(&mut operations).await.unwrap();
    assert_eq!(code(operation.wait(&mut operations).await), Code::Cancelled);
}

/// The status and the body. `line` is the method and the path.
async fn http(address: SocketAddr, user: &str, line: &str, body: &str) -> (u16, Value) {
    let (mut stream, mut answer) = (TcpStream::connect(address).await.unwrap(), String::new());
    let request = format!(
        "{line} HTTP/1.0\r\nhost: {address}\r\nuser: {user}\r\ncontent-type: application/json\r\n\
         content-length: {}\r\n\r\n{body}",
        body.len()
    );
    stream.write_all(request.as_bytes()).await.unwrap();
    stream.read_to_string(&mut answer).await.unwrap();
    let (head, body) = answer.split_once("\r\n\r\n").unwrap();
    (head[9..12].parse().unwrap(), serde_json::from_str(body).unwrap())
}

async fn the_five_methods_answer_over_http(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let address = serve(&replica);
    let ann = async |line: &str, body: &str| {
        let (status, body) = http(address, "ann", line, body).await;
        assert_eq!(status, 200, "{line}: {body}");
        body
    };
    let started = ann("POST /v1/shelves/a/books:print", r#"{"pin": "sesame"}"#).await;
    let name = started["name"].as_str().unwrap();
    let (get, wait) = (format!("GET /v1/{name}"), format!("POST /v1/{name}:wait"));
    let progress = "type.googleapis.com/press.Progress";
    assert_eq!(started, json!({"name": name, "metadata": {"@type": progress}}));
    assert_eq!(ann(&get, "").await, started);
    assert_eq!(ann(&wait, r#"{"timeout": "0.01s"}"#).await, started);

    replica.attempt().await.finish("dune");
    let sample = json!({"name": "shelves/a/books/dune"});
    let response =
        json!({"@type": "type.googleapis.com/press.Receipt", "count": 1, "sample": sample});
    let metadata = json!({"@type": progress, "steps": 1});
    let done = json!({"name": name, "metadata": metadata, "done": true, "response": response});
    assert_eq!(ann(&wait, "{}").await, done);

    let second = ann("POST /v1/shelves/a/books:print", "{}").await;
    let page = ann("GET /v1/operations?pageSize=1", "").await;
    assert_eq!(page["operations"], json!([second]));
    let next = format!("GET /v1/operations?pageToken={}", page["nextPageToken"].as_str().unwrap());
    assert_eq!(ann(&next, "").await, json!({"operations": [done]}));
    assert_eq!(
        ann("GET /v1/operations?filter=done%3Dtrue", "").await,
        json!({"operations": [done]})
    );

    let second = second["name"].as_str().unwrap();
    assert_eq!(ann(&format!("POST /v1/{second}:cancel"), "{}").await, json!({}));
    let error = &ann(&format!("GET /v1/{second}"), "").await["error"];
    assert_eq!(error["code"], 1);
    assert_eq!(error["details"][0]["reason"], "OPERATION_CANCELLED");

    assert_eq!(http(address, "nobody", &get, "").await.0, 401);
    assert_eq!(http(address, "bob", &get, "").await.0, 404);
    assert_eq!(ann(&format!("DELETE /v1/{name}"), "").await, json!({}));
    assert_eq!(http(address, "ann", &get, "").await.0, 404);
}

/// It gets an empty environment, so no proxy and no credentials.
#[tokio::test]
#[ignore = "needs scripts/install-python"]
async fn googles_python_clients_follow_a_job() {
    let (db, folder) = (Database::sqlite(), tempfile::TempDir::new().unwrap());
    let replica = Setup { callers: Callers::Anyone, ..Setup::USUAL }.start(&db).await;
    let descriptors = folder.path().join("descriptors.bin");
    std::fs::write(&descriptors, DESCRIPTORS).unwrap();
    let mut python =
        Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../../.tools/venv/bin/python"));
    python.env_clear().arg(concat!(env!("CARGO_MANIFEST_DIR"), "/python/test_operations.py"));
    python.arg(serve(&replica).port().to_string()).arg(descriptors);
    let output = tokio::task::spawn_blocking(move || python.output()).await.unwrap().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(db.count("copies").await, 6);
}
