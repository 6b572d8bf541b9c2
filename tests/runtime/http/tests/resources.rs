//! What a large request costs the server. One test, because the allocator counts for every thread.

#[path = "../../../../benches/src/allocator.rs"]
#[expect(dead_code, reason = "the number of allocations is for the benchmarks")]
mod allocator;

use std::convert::Infallible;
use std::time::{Duration, Instant};

use bytes::Bytes;
use http::{Request, StatusCode};
use http_body::Frame;
use http_body_util::{BodyExt, Full, StreamBody};
use http_tests::{Answer, DESCRIPTORS};
use prost_aip_http::HttpLayer;
use tonic::body::Body;
use tower::{Layer, ServiceExt, service_fn};

const ARCHIVE: &str = "POST /v1/books/b:archive";

/// The body comes in pieces of no announced length, and the service keeps none of the request.
async fn send(layer: HttpLayer, line: &str, body: Bytes) -> StatusCode {
    let inner = service_fn(async |mut request: Request<Body>| {
        while request.frame().await.is_some() {}
        let Answer { head, frames, trailers } = Answer::default();
        let trailers = std::future::ready(Some(Ok(trailers)));
        Ok::<_, Infallible>(head.map(|()| Full::new(Bytes::from(frames)).with_trailers(trailers)))
    });
    let pieces = (0..body.len()).step_by(16 << 10).map(move |start| {
        Ok::<_, Infallible>(Frame::data(body.slice(start..body.len().min(start + (16 << 10)))))
    });
    let (method, target) = line.split_once(' ').unwrap();
    let request = Request::builder().method(method).uri(target);
    let request = request.header("content-type", "application/json");
    let request = request.body(StreamBody::new(tokio_stream::iter(pieces))).unwrap();
    let Ok(response) = layer.layer(inner).oneshot(request).await;
    response.status()
}

fn list(element: &str, count: usize) -> String {
    format!("[{}]", vec![element; count].join(","))
}

/// An object with keys as short as so many can be.
fn object(value: &str, count: usize) -> String {
    let letter = |index: usize| {
        char::from(b"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefgh"[index % 64])
    };
    let key = |index: usize| String::from_iter([index, index >> 6, index >> 12].map(letter));
    let entries: Vec<_> = (0..count).map(|index| format!(r#""{}":{value}"#, key(index))).collect();
    format!("{{{}}}", entries.join(","))
}

fn shapes() -> Vec<(&'static str, String, String)> {
    let field = |name: &str, value: String| format!(r#"{{"{name}":{value}}}"#);
    let zeros = || field("notes", list("0", 130_000));
    let typed_last = |inner: String, _| {
        field("attachment", format!(r#"{},"@type":"a/web.v1.Book"}}"#, &inner[..inner.len() - 1]))
    };
    let nested = format!("{}{}", "[".repeat(40), "]".repeat(40));
    let tree = (0..50).fold("{}".to_owned(), |inner, _| {
        format!(r#"{{"title":"","tags":[],"pin":1,"genre":0,"price":0,"sequel":{inner}}}"#)
    });
    let archived = [
        ("digits as Values", zeros()),
        ("a ListValue of digits", field("extra", field("a", list("0", 130_000)))),
        ("a Struct of digits", field("extra", object("0", 66_000))),
        ("nested empty lists", field("notes", list(&nested, 1_600))),
        ("empty messages", field("editors", list("{}", 130_000))),
        ("negative numbers", field("genres", list("-1", 180_000))),
        ("empty strings", field("tags", list(r#""""#, 180_000))),
        ("labels", field("labels", object(r#""""#, 66_000))),
        ("one escaped string", field("title", format!(r#""\n{}""#, "a".repeat(530_000)))),
        ("bytes", field("digest", format!(r#""\/{}""#, "a".repeat(530_003)))),
        ("many paths", field("shownFields", format!(r#""{}""#, "aB,".repeat(130_000)))),
        ("one long path", field("shownFields", format!(r#""\n{}""#, "aBCDEFG.".repeat(66_000)))),
        ("deep messages", (0..98).fold(zeros(), |inner, _| field("sequel", inner))),
        ("Anys with @type last", (0..7).fold(zeros(), typed_last)),
    ];
    let import = format!("POST /v1/shelves/{}/books:import", "s".repeat(20));
    let mut shapes: Vec<_> = archived.map(|(name, body)| (name, ARCHIVE.to_owned(), body)).into();
    shapes.push(("a stream of one large message", import.clone(), list(&zeros(), 1)));
    shapes.push(("a stream of empty messages", import, list("{}", 90_000)));
    let patch = format!("{},{}", &tree[..tree.len() - 1], &zeros()[1..]);
    shapes.push(("a deep patch", "PATCH /v1/books/b".to_owned(), patch));
    shapes
}

/// The longest that a small call waits while two large ones are served, and how long those take.
async fn stall(layer: &HttpLayer) -> (Duration, Duration) {
    let body = Bytes::from(format!(r#"{{"labels":{}}}"#, object(r#""12345""#, 260_000)));
    let large = [(); 2].map(|()| tokio::spawn(send(layer.clone(), ARCHIVE, body.clone())));
    let (start, mut longest) = (Instant::now(), Duration::ZERO);
    while !large.iter().all(tokio::task::JoinHandle::is_finished) {
        let asked = Instant::now();
        tokio::time::sleep(Duration::from_millis(1)).await;
        assert_eq!(send(layer.clone(), "GET /v1/books/b", Bytes::new()).await, 200);
        longest = longest.max(asked.elapsed());
    }
    for call in large {
        assert_eq!(call.await.unwrap(), 200);
    }
    (longest, start.elapsed())
}

#[test]
fn a_large_request_takes_at_most_eight_times_its_body_and_stalls_no_other() {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    let layer = HttpLayer::new(DESCRIPTORS).unwrap();
    for (name, line, body) in shapes() {
        let size = f64::from(u32::try_from(body.len()).unwrap());
        let body = Bytes::from(body);
        let call = || runtime.block_on(send(layer.clone(), &line, body.clone()));
        let times = allocator::usage(|| assert_eq!(call(), 200, "{name}")).peak_bytes / size;
        println!("{name}: {times:.1} times {size} bytes");
        assert!(times <= 8.0, "{name}");
    }

    let (longest, whole) = runtime.block_on(stall(&layer));
    println!("a small call waited at most {longest:?}, of {whole:?}");
    assert!(longest < whole / 3);
}
