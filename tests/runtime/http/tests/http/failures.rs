//! The failures that the layer reports itself, to the client and to `tracing`.

use std::fmt::Write as _;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bytes::Bytes;
use http::Request;
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
use http_tests::Answer;
use http_tests::api::Book;
use http_tests::api::shapes_server::{Shapes, ShapesServer};
use serde_json::Value;
use tokio_stream::StreamExt;
use tonic::Status;
use tonic::body::Body;
use tower::{BoxError, Layer, ServiceExt, service_fn};
use tracing::{Event, Metadata, field, span};

use crate::support::{answered, layer, request, run};

const GET: &str = "GET /v1/books/b";

/// The HTTP status, the code's name, the reason and the domain.
fn summary(body: &Value) -> String {
    let (error, info) = (&body["error"], &body["error"]["details"][0]);
    let texts = [&error["status"], &info["reason"], &info["domain"]];
    format!("{} {}", error["code"], texts.map(|it| it.as_str().unwrap_or("-")).join(" "))
}

async fn summary_of(response: http::Response<Body>) -> String {
    let body = response.into_body().collect().await.unwrap().to_bytes();
    summary(&serde_json::from_slice(&body).unwrap())
}

fn unwritable() -> Book {
    let attachment = prost_types::Any { type_url: "a/no.Such".into(), value: Vec::new() };
    Book { attachment: Some(attachment), ..Book::default() }
}

#[test]
fn an_answer_that_cannot_be_sent_on_has_an_error_info() {
    let expected = "500 INTERNAL INVALID_RESPONSE web.example.com";
    assert_eq!(summary(&answered(GET, Answer::message(unwritable())).json()), expected);
    let empty = Answer { frames: Vec::new(), ..Answer::default() };
    assert_eq!(summary(&answered(GET, empty).json()), expected);
    let stream = Answer::stream(&[Book::default(), unwritable()], &Status::ok(""));
    assert_eq!(summary(&answered("GET /v1/books/b:watch", stream).json()[1]), expected);

    let head = http::Response::builder().status(503).body(()).unwrap();
    let plain = answered(GET, Answer { head, ..Answer::default() });
    assert_eq!(summary(&plain.json()), "503 UNAVAILABLE HTTP_ERROR web.example.com");
}

#[test]
fn a_compressed_answer_names_its_cause() {
    let mut answer = Answer { frames: vec![1, 0, 0, 0, 0], ..Answer::default() };
    answer.head.headers_mut().insert("grpc-encoding", "gzip".parse().unwrap());
    let body = answered(GET, answer).json();
    assert_eq!(summary(&body), "500 INTERNAL COMPRESSED_RESPONSE web.example.com");
    assert!(body["error"]["message"].as_str().unwrap().contains(r#"with "gzip""#));
}

#[tokio::test]
async fn an_error_of_the_transport_has_an_error_info() {
    let failing = async |error: fn() -> BoxError| {
        let inner = service_fn(move |_| async move { Err::<http::Response<Body>, _>(error()) });
        summary_of(layer().layer(inner).oneshot(request(GET, &[])).await.unwrap()).await
    };
    let reset = failing(|| std::io::Error::from(std::io::ErrorKind::ConnectionReset).into()).await;
    assert_eq!(reset, "503 UNAVAILABLE SERVICE_UNAVAILABLE web.example.com");
    let refused = failing(|| tonic::ConnectError("refused".into()).into()).await;
    assert_eq!(refused, reset);
    let expired = failing(|| tonic::TimeoutExpired(()).into()).await;
    assert_eq!(expired, "504 DEADLINE_EXCEEDED TIMED_OUT web.example.com");
    assert_eq!(failing(|| "odd".into()).await, "500 UNKNOWN CALL_FAILED web.example.com");
    assert_eq!(failing(|| Status::cancelled("no").into()).await, "499 CANCELLED - -");
}

#[tokio::test(start_paused = true)]
async fn a_call_that_is_cancelled_at_its_deadline_timed_out() {
    let cancelled_after = async |wait| {
        // The clock jumps, so that both timers have run out when the layer next looks.
        let inner = service_fn(move |_| async move {
            tokio::time::advance(Duration::from_millis(wait)).await;
            Ok::<_, Status>(Status::cancelled("reset").into_http::<Body>())
        });
        let request = request(GET, &[("grpc-timeout", "100m")]);
        summary_of(layer().layer(inner).oneshot(request).await.unwrap()).await
    };
    assert_eq!(cancelled_after(100).await, "504 DEADLINE_EXCEEDED TIMED_OUT web.example.com");
    assert_eq!(cancelled_after(50).await, "499 CANCELLED - -");
}

struct NoShapes;
impl Shapes for NoShapes {}

#[tokio::test]
async fn a_message_over_the_servers_limit_is_a_413() {
    let line = format!("POST /v1/covers/c {}", "x".repeat(4 << 20));
    let upload = async |server| {
        summary_of(layer().layer(server).oneshot(request(&line, &[])).await.unwrap()).await
    };
    assert_eq!(
        upload(ShapesServer::new(NoShapes)).await,
        "413 INVALID_ARGUMENT REQUEST_TOO_LARGE web.v1"
    );
    let raised = ShapesServer::new(NoShapes).max_decoding_message_size(5 << 20);
    assert_eq!(upload(raised).await, "501 UNIMPLEMENTED - -");
}

#[test]
fn a_size_limit_is_the_requests_fault_only_if_the_request_is_that_large() {
    let line = format!("POST /v1/covers/c {}", "x".repeat(100));
    let status = |size| {
        let text = format!("Received message larger than max ({size} vs. 50)");
        answered(&line, Answer::error(Status::resource_exhausted(text))).status.as_u16()
    };
    assert_eq!([110, 9000].map(status), [413, 429]);
}

#[tokio::test(start_paused = true)]
async fn a_body_that_stalls_or_trickles_is_a_408() {
    let send = async |layer: prost_aip_http::HttpLayer, spaces, pause| {
        let chunks = tokio_stream::iter(0..spaces).then(move |_| async move {
            tokio::time::sleep(Duration::from_secs(pause)).await;
            Ok::<_, Status>(Frame::data(Bytes::from(" ")))
        });
        let request: Request<Body> =
            request("POST /v1/books/b:archive {}", &[]).map(|_| Body::new(StreamBody::new(chunks)));
        summary_of(layer.layer(ShapesServer::new(NoShapes)).oneshot(request).await.unwrap()).await
    };
    let (late, served) = ("408 DEADLINE_EXCEEDED BODY_TIMED_OUT web.v1", "501 UNIMPLEMENTED - -");
    assert_eq!(send(layer(), 1, 61).await, late);
    assert_eq!(send(layer(), 61, 1).await, late);
    assert_eq!(send(layer(), 59, 1).await, served);
    assert_eq!(send(layer().body_timeout(Duration::from_secs(5)), 1, 6).await, late);
    assert_eq!(send(layer().body_timeout(Duration::MAX), 1, 9000).await, served);
}

/// Writes down the layer's events on the thread of one test.
#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<(std::thread::ThreadId, String)>>>);

impl tracing::Subscriber for Log {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("prost_aip_http")
    }
    fn event(&self, event: &Event<'_>) {
        let mut line = event.metadata().level().to_string();
        event.record(&mut |field: &field::Field, value: &dyn std::fmt::Debug| {
            if field.name() != "message" {
                write!(line, " {value:?}").unwrap();
            }
        });
        self.0.lock().unwrap().push((std::thread::current().id(), line));
    }
    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }
    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

#[test]
fn the_layers_own_failures_are_logged_once_and_the_services_are_not() {
    // With a default for one thread, the other tests' threads could turn the events off.
    let log = Log::default();
    tracing::subscriber::set_global_default(log.clone()).unwrap();
    for (line, answer) in [
        ("GET /nowhere?key=secret", Answer::default()),
        (r#"PATCH /v1/books/b {"password":12345}"#, Answer::default()),
        (GET, Answer { frames: Vec::new(), ..Answer::default() }),
        (GET, Answer::error(Status::internal("the service's own"))),
        (GET, Answer::default()),
    ] {
        drop(answered(line, answer));
    }
    drop(run(&layer().pass_unmatched(true), request("GET /own", &[]), Answer::default()));

    let lines = log.0.lock().unwrap().clone().into_iter();
    let own = lines.filter(|(thread, _)| *thread == std::thread::current().id());
    assert_eq!(
        own.map(|(_, line)| line).collect::<Vec<_>>(),
        [
            r#"INFO "" 404 "UNKNOWN_PATH" "no method has the path \"/nowhere\"""#,
            r#"INFO "web.v1.Books.UpdateBook" 400 "INVALID_FIELD_VALUE" "book.password: expected a string""#,
            r#"WARN "web.v1.Books.GetBook" 500 "INVALID_RESPONSE" "the service's answer has no message""#,
        ]
    );
}

/// Calls a stream that has one message, and then stalls or `breaks`.
async fn watch(headers: &[(&str, &str)], breaks: bool) -> Value {
    let inner = service_fn(move |_| {
        let Answer { head, frames, .. } = Answer::message(Book::default());
        // Like an error of `h2`, this one has no `io::Error` among its sources.
        let error = breaks.then_some(Err(std::fmt::Error));
        let frames = std::iter::once(Ok(Frame::data(Bytes::from(frames)))).chain(error);
        let body = StreamBody::new(tokio_stream::iter(frames).chain(tokio_stream::pending()));
        std::future::ready(Ok::<_, Status>(head.map(|()| body)))
    });
    let request = request("GET /v1/books/b:watch", headers);
    let body = layer().layer(inner).oneshot(request).await.unwrap().into_body();
    serde_json::from_slice(&body.collect().await.unwrap().to_bytes()).unwrap()
}

#[tokio::test(start_paused = true)]
async fn a_stream_ends_at_its_deadline_or_with_its_connection() {
    let late = watch(&[("grpc-timeout", "5S")], false).await;
    assert_eq!(summary(&late[1]), "504 DEADLINE_EXCEEDED TIMED_OUT web.example.com");
    let broken = watch(&[], true).await;
    assert_eq!(summary(&broken[1]), "503 UNAVAILABLE SERVICE_UNAVAILABLE web.example.com");
}
