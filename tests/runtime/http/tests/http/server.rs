//! The layer on tonic's server, over loopback.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use http_tests::api::books_client::BooksClient;
use http_tests::api::books_server::{Books, BooksServer};
use http_tests::api::{Book, GetBookRequest, UpdateBookRequest};
use prost_aip::prelude::*;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::codegen::BoxStream;
use tonic::service::{InterceptorLayer, LayerExt, Routes};
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Endpoint, Server};
use tonic::{Request, Response, Status};
use tonic_web::GrpcWebLayer;
use tower::{Layer, ServiceBuilder, ServiceExt};
use tower_http::cors::CorsLayer;

use crate::support::{layer, request};

type Feed = mpsc::Sender<Result<Book, Status>>;

/// Holds one book. A watch, and a Get of `books/slow`, wait for what the test feeds them.
struct OneBook {
    stored: Mutex<Book>,
    feeds: mpsc::UnboundedSender<Feed>,
}

impl OneBook {
    fn open_feed(&self) -> mpsc::Receiver<Result<Book, Status>> {
        let (feed, receiver) = mpsc::channel(1);
        self.feeds.send(feed).unwrap();
        receiver
    }
}

#[tonic::async_trait]
impl Books for OneBook {
    async fn get_book(&self, request: Request<GetBookRequest>) -> Result<Response<Book>, Status> {
        assert!(request.remote_addr().unwrap().ip().is_loopback());
        if request.get_ref().name == "books/slow" {
            self.open_feed().recv().await;
        }
        Ok(Response::new(self.stored.lock().unwrap().clone()))
    }

    async fn update_book(
        &self,
        request: Request<UpdateBookRequest>,
    ) -> Result<Response<Book>, Status> {
        let mut stored = self.stored.lock().unwrap();
        request.get_ref().apply_update(&mut stored)?;
        Ok(Response::new(stored.clone()))
    }

    async fn watch_books(
        &self,
        _: Request<GetBookRequest>,
    ) -> Result<Response<BoxStream<Book>>, Status> {
        Ok(Response::new(Box::pin(ReceiverStream::new(self.open_feed()))))
    }
}

fn routes() -> (Routes, mpsc::UnboundedReceiver<Feed>) {
    let book =
        Book { name: "books/b".into(), in_print: true, password: "p".into(), ..Book::default() };
    let (feeds, opened) = mpsc::unbounded_channel();
    (Routes::new(BooksServer::from_arc(Arc::new(OneBook { stored: book.into(), feeds }))), opened)
}

/// A macro, since the bounds on a layer are long.
macro_rules! serve {
    ($layer:expr, $routes:expr) => {{
        let incoming = TcpIncoming::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
        let address = incoming.local_addr().unwrap();
        let router = Server::builder().accept_http1(true).layer($layer).add_routes($routes);
        tokio::spawn(router.serve_with_incoming(incoming.with_nodelay(Some(true))));
        address
    }};
}

/// `headers` are lines that each end in CRLF.
async fn start(address: SocketAddr, line: &str, headers: &str, body: &str) -> TcpStream {
    let mut stream = TcpStream::connect(address).await.unwrap();
    let fixed = format!(
        "host: {address}\r\ncontent-type: application/json\r\ncontent-length: {}",
        body.len()
    );
    stream
        .write_all(format!("{line} HTTP/1.1\r\n{headers}{fixed}\r\n\r\n{body}").as_bytes())
        .await
        .unwrap();
    stream
}

async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(60), future).await.expect("it never happened")
}

async fn read_until(stream: &mut TcpStream, end: &str) -> String {
    let mut text = Vec::new();
    while !text.ends_with(end.as_bytes()) {
        text.push(soon(stream.read_u8()).await.unwrap());
    }
    String::from_utf8(text).unwrap()
}

async fn fetch(address: SocketAddr, line: &str, headers: &str, body: &str) -> String {
    let mut stream = start(address, line, &format!("connection: close\r\n{headers}"), body).await;
    let mut response = String::new();
    soon(stream.read_to_string(&mut response)).await.unwrap();
    response
}

#[track_caller]
fn assert_response(response: &str, status: u16, part: &str) {
    assert!(
        response.starts_with(&format!("HTTP/1.1 {status}")) && response.contains(part),
        "{response}"
    );
}

fn endpoint(address: SocketAddr) -> Endpoint {
    format!("http://{address}").parse().unwrap()
}

#[tokio::test]
async fn both_protocols_share_a_port_and_a_patch_changes_only_its_keys() {
    let address = serve!(layer(), routes().0);
    let body = r#"{"inPrint":false,"password":"","labels":{"myKey":"a","my_key":"b"}}"#;
    assert_response(&fetch(address, "PATCH /v1/books/b", "", body).await, 200, "myKey");
    assert_response(
        &fetch(address, "PATCH /v1/books/b?updateMask=labels.myKey", "", "").await,
        200,
        "",
    );
    assert_response(&fetch(address, "PATCH /v1/books/b", "", "{}").await, 200, "");
    assert_response(
        &fetch(address, "PATCH /v1/books/b?updateMask=nope", "", "").await,
        400,
        "INVALID_FIELD_MASK",
    );
    assert_response(&fetch(address, "GET /v1/operations/o", "", "").await, 501, "UNIMPLEMENTED");

    let channel = endpoint(address).connect().await.unwrap();
    let book = BooksClient::new(channel.clone()).get_book(GetBookRequest::default()).await.unwrap();
    let labels = [("my_key".into(), "b".into())].into();
    assert_eq!(
        book.into_inner(),
        Book { name: "books/b".into(), password: "p".into(), labels, ..Book::default() }
    );
    let over_http2 = channel.oneshot(request("GET /v1/books/b", &[])).await.unwrap();
    assert_eq!(over_http2.headers()["content-type"], "application/json");
}

#[tokio::test]
async fn a_stream_is_sent_as_it_comes_and_ends_with_its_client() {
    let (routes, mut feeds) = routes();
    let mut stream = start(serve!(layer(), routes), "GET /v1/books/b:watch", "", "").await;
    let feed = soon(feeds.recv()).await.unwrap();
    assert_response(&read_until(&mut stream, "[").await, 200, "application/json");
    for title in ["A", "B"] {
        feed.send(Ok(Book { title: title.into(), ..Book::default() })).await.unwrap();
        read_until(&mut stream, &format!(r#"{{"title":"{title}"}}"#)).await;
    }
    drop(stream);
    soon(feed.closed()).await;
}

#[tokio::test]
async fn a_client_that_goes_away_cancels_the_call() {
    let (routes, mut feeds) = routes();
    let stream = start(serve!(layer(), routes), "GET /v1/books/slow", "", "").await;
    let feed = soon(feeds.recv()).await.unwrap();
    assert!(!feed.is_closed());
    drop(stream);
    soon(feed.closed()).await;
}

#[tokio::test]
async fn a_timeout_is_a_504() {
    let (routes, _feeds) = routes();
    let address = serve!(layer(), routes.clone());
    for timeout in ["1n", "30m"] {
        let header = format!("grpc-timeout: {timeout}\r\n");
        assert_response(
            &fetch(address, "GET /v1/books/slow", &header, "").await,
            504,
            "DEADLINE_EXCEEDED",
        );
    }
    let address = serve!(layer().timeout(Duration::from_millis(20)), routes);
    assert_response(&fetch(address, "GET /v1/books/slow", "", "").await, 504, "DEADLINE_EXCEEDED");
}

#[tokio::test]
async fn an_interceptor_inside_guards_both_protocols() {
    let guard = InterceptorLayer::new(|request: Request<()>| {
        match request.metadata().get("authorization") {
            Some(_) => Ok(request),
            None => Err(Status::unauthenticated("who are you?")),
        }
    });
    let address = serve!(ServiceBuilder::new().layer(layer()).layer(guard), routes().0);
    assert_response(&fetch(address, "GET /v1/books/b", "", "").await, 401, "who are you?");
    assert_response(
        &fetch(address, "GET /v1/books/b", "authorization: a\r\n", "").await,
        200,
        "books/b",
    );
    let mut client = BooksClient::new(endpoint(address).connect().await.unwrap());
    assert_eq!(
        client.get_book(GetBookRequest::default()).await.unwrap_err().message(),
        "who are you?"
    );
}

#[tokio::test]
async fn over_a_channel_it_is_a_proxy() {
    let incoming = TcpIncoming::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    let proxy = layer().layer(endpoint(incoming.local_addr().unwrap()).connect_lazy());
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let router = Server::builder().add_routes(routes().0);
    let backend =
        tokio::spawn(router.serve_with_incoming_shutdown(incoming, async { drop(stopped.await) }));

    let incoming = TcpIncoming::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    let address = incoming.local_addr().unwrap();
    tokio::spawn(Server::builder().accept_http1(true).serve_with_incoming(proxy, incoming));
    assert_response(
        &fetch(address, "PATCH /v1/books/b", "", r#"{"title":"T"}"#).await,
        200,
        r#""title":"T""#,
    );

    drop(stop);
    soon(backend).await.unwrap().unwrap();
    // The first call after that may still meet the closing connection.
    fetch(address, "GET /v1/books/b", "", "").await;
    assert_response(&fetch(address, "GET /v1/books/b", "", "").await, 503, "SERVICE_UNAVAILABLE");
}

#[tokio::test]
async fn over_a_channel_a_timeout_is_always_a_504() {
    let (routes, _feeds) = routes();
    let channel = endpoint(serve!(tower::layer::util::Identity::new(), routes)).connect_lazy();
    let own = layer().timeout(Duration::from_millis(20));
    let mut calls = tokio::task::JoinSet::new();
    for _ in 0..50 {
        let asking = request("GET /v1/books/slow", &[("grpc-timeout", "20m")]);
        calls.spawn(layer().layer(channel.clone()).oneshot(asking));
        calls.spawn(own.layer(channel.clone()).oneshot(request("GET /v1/books/slow", &[])));
    }
    for response in soon(calls.join_all()).await {
        assert_eq!(response.unwrap().status(), 504);
    }
}

#[tokio::test]
async fn tonic_web_goes_around_each_service_and_leaves_other_routes_alone() {
    let books = BooksServer::new(OneBook {
        stored: Book { title: "Dune".into(), ..Book::default() }.into(),
        feeds: mpsc::unbounded_channel().0,
    });
    let router = Routes::new(GrpcWebLayer::new().named_layer(books))
        .into_axum_router()
        .route("/health", axum::routing::get(async || "fine"));
    let address = serve!(layer().pass_unmatched(true), Routes::from(router));
    assert_response(&fetch(address, "GET /health", "", "").await, 200, "fine");
    assert_response(&fetch(address, "GET /nowhere", "", "").await, 404, "UNKNOWN_PATH");
    assert_response(&fetch(address, "GET /v1/books/b", "", "").await, 200, r#"{"title":"Dune"}"#);

    // Of two content types, the first counts.
    let web = "content-type: application/grpc-web\r\n";
    let mut stream = start(address, "POST /web.v1.Books/GetBook", web, "\0\0\0\0\0").await;
    assert_response(&read_until(&mut stream, "Dune").await, 200, "application/grpc-web");
}

#[tokio::test]
async fn it_composes_with_axum_routes_and_cors() {
    let router =
        routes().0.into_axum_router().route("/health", axum::routing::get(async || "fine"));
    let (http, cors) = (layer().pass_unmatched(true), CorsLayer::permissive());
    let routes = Routes::from(router);
    let outside =
        serve!(ServiceBuilder::new().layer(cors.clone()).layer(http.clone()), routes.clone());
    let inside = serve!(ServiceBuilder::new().layer(http).layer(cors), routes.clone());
    let origin = "origin: https://app.example.com\r\naccess-control-request-method: PATCH\r\n";
    for address in [outside, inside] {
        assert_response(&fetch(address, "GET /health", "", "").await, 200, "fine");
        assert_response(&fetch(address, "GET /nowhere", "", "").await, 404, "UNKNOWN_PATH");
        assert_response(&fetch(address, "POST /v1/books/b", "", "").await, 405, "allow: DELETE");
        for line in ["OPTIONS /v1/books/b", "PATCH /v1/books/b"] {
            assert_response(
                &fetch(address, line, origin, "").await,
                200,
                "access-control-allow-origin: *",
            );
        }
    }
    assert_response(
        &fetch(serve!(layer(), routes), "GET /health", "", "").await,
        404,
        "UNKNOWN_PATH",
    );
}
