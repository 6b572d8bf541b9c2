//! Any body is refused, or gives a message that can be decoded, written and read again.
#![no_main]

use fuzz::web::LAYER;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| http_tests::check_json(&LAYER, bytes));
