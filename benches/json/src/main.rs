//! Prints the rows of `docs/internals/performance.md` about JSON.
//!
//! The layer's transcoding is the time of a call through it, less that of a call with the same method
//! and empty messages. So it includes scanning the body for its limits, and reading the path's
//! variables and the query, which the baseline is spared.

use std::convert::Infallible;
use std::hint::black_box;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use bytes::Bytes;
use http::{HeaderMap, HeaderValue, Method, Request, Response, Uri};
use http_body_util::{BodyExt, Full};
use prost::Message;
use prost_aip_http::HttpLayer;
use serde::Serialize;
use tonic::body::Body;
use tower::{Layer, Service, service_fn};

#[allow(missing_docs, dead_code, clippy::all, clippy::pedantic, reason = "generated")]
mod api {
    include!(concat!(env!("OUT_DIR"), "/shop.v1.rs"));
    include!(concat!(env!("OUT_DIR"), "/shop.v1.serde.rs"));
}

use api::{Author, Book, CreateBookRequest, GetBookRequest, ListBooksRequest, ListBooksResponse};

const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
const SAMPLES: usize = 1001;

fn book(index: i32) -> Book {
    let author = |name: &str| Author { given_name: name.into(), birth_year: 1920 };
    let time = |nanos| Some(pbjson_types::Timestamp { seconds: 1_700_000_000, nanos });
    Book {
        name: format!("shelves/fiction/books/dune-{index}"),
        title: "Dune Messiah".into(),
        page_count: 412 + index,
        in_print: true,
        state: api::book::State::InStock.into(),
        author: Some(author("Frank")),
        editors: vec![author("Ann"), author("Bob")],
        tags: vec!["scifi".into(), "classic".into()],
        labels: [("env".into(), "prod".into()), ("team".into(), "fiction".into())].into(),
        copies_sold: 20_000_000,
        price: 9.99,
        create_time: time(0),
        update_time: time(123_456_000),
        uid: "0b1c6f0e-7d52-4c1a-9f3e-5a8d2b7c4e61".into(),
    }
}

/// Nothing here waits.
fn finish<T>(future: impl Future<Output = T>) -> T {
    match std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => panic!("a call had to wait"),
    }
}

/// One call through the layer, to a service that answers with the bytes `answer`.
fn call(method: Method, uri: &'static str, json: &[u8], answer: &[u8]) -> impl FnMut() -> Bytes {
    let length = u32::try_from(answer.len()).unwrap().to_be_bytes();
    let frame = Bytes::from([&[0], &length[..], answer].concat());
    let inner = service_fn(move |request: Request<Body>| {
        drop(black_box(request));
        let mut trailers = HeaderMap::new();
        trailers.insert("grpc-status", HeaderValue::from_static("0"));
        let body = Full::new(frame.clone()).with_trailers(std::future::ready(Some(Ok(trailers))));
        let mut response = Response::new(body);
        response.headers_mut().insert("content-type", tonic::metadata::GRPC_CONTENT_TYPE);
        std::future::ready(Ok::<_, Infallible>(response))
    });
    let mut service = HttpLayer::new(DESCRIPTORS).unwrap().layer(inner);
    let (uri, json) = (Uri::from_static(uri), Bytes::copy_from_slice(json));
    move || {
        let mut request = Request::new(Full::new(json.clone()));
        (*request.method_mut(), *request.uri_mut()) = (method.clone(), uri.clone());
        request.headers_mut().insert("content-type", HeaderValue::from_static("application/json"));
        let Ok(response) = finish(service.call(request));
        assert_eq!(response.status(), 200);
        finish(response.collect()).unwrap().to_bytes()
    }
}

/// What a generated gateway does with a request and the answer to it.
fn generated<Answer: Message + Default + Serialize>(
    request: &impl Message,
    answer: &[u8],
) -> Vec<u8> {
    black_box(request.encode_to_vec());
    serde_json::to_vec(&Answer::decode(answer).unwrap()).unwrap()
}

fn time<T>(rounds: u32, work: &mut impl FnMut() -> T) -> f64 {
    let start = Instant::now();
    for _ in 0..rounds {
        black_box(work());
    }
    start.elapsed().as_secs_f64() * 1e6 / f64::from(rounds)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Each sample runs the three right after each other, so that a busy moment slows them all.
fn row(
    id: &str,
    rounds: u32,
    mut layer: impl FnMut() -> Bytes,
    mut idle: impl FnMut() -> Bytes,
    mut baseline: impl FnMut() -> Vec<u8>,
) {
    let books = |json: &[u8]| serde_json::from_slice::<serde_json::Value>(json).unwrap();
    let same_times = String::from_utf8(baseline()).unwrap().replace("+00:00", "Z");
    assert_eq!(books(&layer()), books(same_times.as_bytes()));

    let samples: Vec<_> = (0..SAMPLES)
        .map(|_| [time(rounds, &mut layer), time(rounds, &mut idle), time(rounds, &mut baseline)])
        .collect();
    let [whole, idle, base] = [0, 1, 2].map(|it| median(samples.iter().map(|s| s[it]).collect()));
    let ratio = median(samples.iter().map(|[whole, idle, base]| (whole - idle) / base).collect());
    let missed = if ratio <= 1.0 { "" } else { ": MISSED" };
    println!("| {id} | {whole:.1} | {idle:.1} | {base:.1} | {ratio:.2} | at most 1{missed} |");
}

fn main() {
    println!("| Work | Call, µs | Empty call, µs | prost and pbjson, µs | Ratio | Goal |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let (one, json) = (book(0).encode_to_vec(), serde_json::to_vec(&book(0)).unwrap());
    let parent = || "shelves/fiction".to_owned();
    let idle = |method, json: &'static [u8]| call(method, "/v1/shelves/fiction/idle", json, b"");

    let get = call(Method::GET, "/v1/shelves/fiction/books/dune-0", b"", &one);
    row("a Get", 20, get, idle(Method::GET, b""), || {
        generated::<Book>(&GetBookRequest { name: "shelves/fiction/books/dune-0".into() }, &one)
    });

    let create = call(Method::POST, "/v1/shelves/fiction/books?bookId=dune-0", &json, &one);
    row("a Create", 20, create, idle(Method::POST, b"{}"), || {
        let book = Some(serde_json::from_slice(&json).unwrap());
        let request = CreateBookRequest { parent: parent(), book, book_id: "dune-0".into() };
        generated::<Book>(&request, &one)
    });

    let page =
        ListBooksResponse { books: (0..50).map(book).collect(), next_page_token: "n".into() };
    let page = page.encode_to_vec();
    let list = call(Method::GET, "/v1/shelves/fiction/books?pageSize=50", b"", &page);
    row("a List of 50", 2, list, idle(Method::GET, b""), || {
        generated::<ListBooksResponse>(&ListBooksRequest { parent: parent(), page_size: 50 }, &page)
    });
}
