//! Any response is an error, or has the same JSON as its usual encoding.
#![no_main]

use fuzz::web::LAYER;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| http_tests::check_wire(&LAYER, bytes));
