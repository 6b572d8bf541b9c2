//! Any path is routed or refused, and a name that is captured is the path's own.
#![no_main]

use fuzz::web::{LAYER, send};
use http_tests::api::GetBookRequest;
use prost::Message;

const STARTS: [&str; 6] = ["", "/v1/", "/v1/books/", "/v1/files/", "/v1/shelves/", "/v1/typed/"];

libfuzzer_sys::fuzz_target!(|text: &str| {
    for (start, method) in STARTS.iter().flat_map(|start| [(start, "GET"), (start, "POST")]) {
        let path = format!("{start}{text}");
        let Some(call) = send(&LAYER, method, &path, "") else { continue };
        if call.head.uri.path().ends_with("/GetBook")
            && !start.is_empty()
            && !path.contains(['?', '#'])
        {
            let name = GetBookRequest::decode(call.messages().remove(0)).unwrap().name;
            assert_eq!(name.split('/').count() + 2, path.split('/').count());
            assert!(path.contains('%') || path == format!("/v1/{name}"));
        }
    }
});
