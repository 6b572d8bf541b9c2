//! The HTTP layer against plain gRPC. Client and server share one thread and talk over loopback.

use std::convert::Infallible;
use std::net::{Ipv4Addr, SocketAddr};

use http::Request;
use http_body_util::{BodyExt, Full};
use http_tests::api::books_client::BooksClient;
use http_tests::api::books_server::{Books, BooksServer};
use http_tests::api::{Author, Book, GetBookRequest};
use http_tests::{Answer, DESCRIPTORS};
use hyper::body::Bytes;
use hyper_util::rt::TokioIo;
use prost_aip_http::HttpLayer;
use tokio::net::TcpStream;
use tokio::runtime::Runtime;
use tonic::body::Body;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;
use tonic::{Response, Status};
use tower::{Layer, ServiceExt, service_fn};

use crate::report::{Goal, Report};

const NAME: &str = "shelves/fiction/books/dune-messiah";

struct AnyBook;

#[tonic::async_trait]
impl Books for AnyBook {
    async fn get_book(
        &self,
        request: tonic::Request<GetBookRequest>,
    ) -> Result<Response<Book>, Status> {
        let author =
            |name: &str| Author { given_name: name.into(), birth_year: 1920, ..Author::default() };
        Ok(Response::new(Book {
            name: request.into_inner().name,
            title: "Dune Messiah".into(),
            page_count: 412,
            in_print: true,
            author: Some(author("Frank")),
            editors: vec![author("Ann"), author("Bob")],
            tags: vec!["scifi".into(), "classic".into()],
            labels: [("env".into(), "prod".into()), ("team".into(), "fiction".into())].into(),
            print_time: Some(prost_types::Timestamp { seconds: 1_700_000_000, nanos: 0 }),
            ..Book::default()
        }))
    }
}

fn serve(runtime: &Runtime, layer: Option<HttpLayer>) -> SocketAddr {
    let _entered = runtime.enter();
    let incoming =
        TcpIncoming::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap().with_nodelay(Some(true));
    let (address, books) = (incoming.local_addr().unwrap(), BooksServer::new(AnyBook));
    let mut server = Server::builder().accept_http1(layer.is_some());
    match layer {
        Some(layer) => {
            runtime.spawn(server.layer(layer).add_service(books).serve_with_incoming(incoming))
        }
        None => runtime.spawn(server.add_service(books).serve_with_incoming(incoming)),
    };
    address
}

fn grpc_get(runtime: &Runtime, address: SocketAddr) -> impl FnMut() -> Book {
    let mut client = runtime.block_on(BooksClient::connect(format!("http://{address}"))).unwrap();
    move || {
        let request = GetBookRequest { name: NAME.into(), read_mask: None };
        runtime.block_on(client.get_book(request)).unwrap().into_inner()
    }
}

fn http_get(runtime: &Runtime, address: SocketAddr) -> impl FnMut() -> serde_json::Value {
    let stream = runtime.block_on(TcpStream::connect(address)).unwrap();
    stream.set_nodelay(true).unwrap();
    let handshake = hyper::client::conn::http1::handshake(TokioIo::new(stream));
    let (mut client, connection) = runtime.block_on(handshake).unwrap();
    runtime.spawn(connection);
    move || {
        runtime.block_on(async {
            let request = Request::get(format!("/v1/{NAME}")).header("host", "localhost");
            client.ready().await.unwrap();
            let response = client.send_request(request.body(Body::empty()).unwrap()).await.unwrap();
            serde_json::from_slice(&response.collect().await.unwrap().to_bytes()).unwrap()
        })
    }
}

/// A Get without a network, of the last of `count` routes that share their first segments.
fn routed_get(runtime: &Runtime, count: usize) -> impl FnMut() {
    let mut layer = HttpLayer::for_rpcs(DESCRIPTORS, |rpc| rpc.ends_with(".WatchBooks")).unwrap();
    for index in 1..count {
        let template = format!("/v1/{{name=shelves/*/kind{index:05}/*}}");
        layer = layer.add_binding("web.v1.Books.GetBook", "GET", &template, "").unwrap();
    }
    let path = format!("/v1/shelves/s/kind{:05}/k", count - 1);
    let service = layer.layer(service_fn(async |_| {
        let Answer { head, frames, trailers } = Answer::default();
        let body =
            Full::new(Bytes::from(frames)).with_trailers(std::future::ready(Some(Ok(trailers))));
        Ok::<_, Infallible>(head.map(|()| body))
    }));
    move || {
        let request = Request::get(&path).body(Body::empty()).unwrap();
        let Ok(response) = runtime.block_on(service.clone().oneshot(request));
        assert_eq!(response.status(), 200);
    }
}

pub fn measure(report: &mut Report) {
    let ids = ["http: a Get over HTTP", "http: a Get over gRPC", "http: match a route"];
    if !ids.iter().any(|id| report.wants(id)) {
        return;
    }
    let runtime = &tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let plain = serve(runtime, None);
    let layered = serve(runtime, Some(HttpLayer::new(DESCRIPTORS).unwrap()));
    let (mut http, mut through) = (http_get(runtime, layered), grpc_get(runtime, layered));
    let mut baseline = grpc_get(runtime, plain);
    assert_eq!(through(), baseline());
    assert_eq!(http()["name"], baseline().name);

    report.ratio(ids[0], "time / gRPC without the layer", Goal::AtMost(1.5), http, &mut baseline);
    report.ratio(ids[1], "time / gRPC without the layer", Goal::AtMost(1.05), through, baseline);
    let (many, few) = (routed_get(runtime, 10_000), routed_get(runtime, 10));
    report.ratio(ids[2], "time, 10000 routes / 10", Goal::AtMost(1.1), many, few);
}
