//! Any query or body is refused, or gives a message that prost decodes and that has the path's name.
#![no_main]

use fuzz::web::{LAYER, send};
use http_tests::api::{Book, UpdateBookRequest};
use prost::Message;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(call) = send(&LAYER, "GET", &format!("/v1/files/f?{text}"), "") {
        assert_eq!(Book::decode(call.messages().remove(0)).unwrap().name, "files/f");
    }
    for layer in [LAYER.clone(), LAYER.clone().ignore_unknown_fields(true)] {
        if let Some(call) = send(&layer, "PATCH", "/v1/books/b", text) {
            let request = UpdateBookRequest::decode(call.messages().remove(0)).unwrap();
            assert_eq!(request.book.unwrap().name, "books/b");
            assert!(!request.update_mask.unwrap().paths.is_empty());
        }
    }
});
