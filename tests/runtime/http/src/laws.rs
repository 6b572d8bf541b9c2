//! What must hold of the transcoder for any input. The fuzz targets and a seeded test share it.

use bytes::Bytes;
use http::Request;
use http_body_util::Full;
use prost::Message;
use prost_aip_http::HttpLayer;
use tonic::body::Body;

use crate::generated::web::v1::Book;
use crate::recorder::{Answer, Exchange, run};

fn archive(layer: &HttpLayer, json: &[u8], answer: &[u8]) -> Exchange {
    let request = Request::post("/v1/books/b:archive").header("content-type", "application/json");
    let request = request.body(Body::new(Full::new(Bytes::copy_from_slice(json))));
    run(layer, request.unwrap(), Answer::encoded(answer))
}

/// A body is refused, or gives a book that prost decodes and that the layer can write and read again.
///
/// # Panics
///
/// If that does not hold.
pub fn check_json(layer: &HttpLayer, json: &[u8]) {
    let exchange = archive(layer, json, b"");
    let Some(call) = exchange.call else { return assert!(exchange.status.is_client_error()) };
    let book = Book::decode(call.messages().remove(0)).unwrap();
    let written = archive(layer, b"", &book.encode_to_vec());
    assert_eq!(written.status, 200);
    assert_eq!(archive(layer, &written.body.unwrap(), b"").status, 200);
}

/// A response gives 500, or the same JSON as it does once prost has decoded and encoded it.
///
/// # Panics
///
/// If that does not hold.
pub fn check_wire(layer: &HttpLayer, encoded: &[u8]) {
    let ours = archive(layer, b"", encoded);
    assert!(ours.status == 200 || ours.status == 500);
    let json = String::from_utf8(ours.body.unwrap().into()).unwrap();
    let parsed = serde_json::from_str::<serde_json::Value>(&json);
    assert!(parsed.err().is_none_or(|error| error.to_string().contains("recursion limit")));
    // prost takes a negative zero for the default, and leaves it out.
    let Some(book) = Book::decode(encoded).ok().filter(|_| !json.contains("-0.0")) else { return };
    let tidy = archive(layer, b"", &book.encode_to_vec());
    if ours.status == 200 {
        assert_eq!(tidy.body.unwrap(), json);
    }
}
